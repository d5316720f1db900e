"""The `[http]` section of the settings."""

import re
from typing import Annotated, ClassVar, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, field_validator, model_validator

from daemon.settings.secrets import SettingsPath
from planners.files.fields import FileModel, Id

_ADDRESS = re.compile(r"(?:\[(?P<ipv6>[0-9a-f:.]+)\]|(?P<name>[a-z0-9_.-]+))(?::(?P<port>[0-9]{1,5}))?", re.IGNORECASE)


def split_address(address: str) -> tuple[str, int | None] | None:
    """The host and port of `HOST[:PORT]`, or None if it has another form."""
    found = _ADDRESS.fullmatch(address)
    if not found or int(found["port"] or 0) > 65535:
        return None
    return (found["ipv6"] or found["name"]).lower().removesuffix("."), int(found["port"]) if found["port"] else None


def _console_url(url: str) -> str:
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https") or not parts.hostname or parts.query or parts.fragment:
        raise ValueError(f"expected an address such as https://console.example.org:8470/, got {url!r}")
    return url.rstrip("/") + "/"


ConsoleUrl = Annotated[str, AfterValidator(_console_url)]


def origin_of(url: str) -> str | None:
    """As a browser would send it, or None if the address is not fit for a header."""
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https") or not split_address(parts.netloc):
        return None
    return f"{parts.scheme}://{parts.netloc.lower()}".removesuffix(":443" if parts.scheme == "https" else ":80")


class ConsoleSettings(FileModel):
    """Where the console listens and who may use it."""

    refuses_unknown_keys: ClassVar[bool] = True

    listen: str = Field(default="127.0.0.1:8470", description="HOST:PORT, or `off`. Beyond loopback it needs tokens")
    url: ConsoleUrl | None = Field(
        default=None, description="Where browsers reach this very daemon, so that open pages find it when it leads"
    )
    allowed_hosts: tuple[str, ...] = Field(
        default=(), description="Names by which browsers reach the console, besides its own address and localhost"
    )
    viewer_token_file: SettingsPath | None = Field(default=None, description="Its token may watch and read /metrics")
    operator_token_file: SettingsPath | None = Field(default=None, description="Its token may also make requests")
    operator_token_files: dict[Id, SettingsPath] = Field(
        default_factory=dict, description="An operator's name to their own token; the journal says who did what"
    )
    radio_token_files: dict[Id, SettingsPath] = Field(
        default_factory=dict, description="Responder id to a token that reads and speaks only as that responder"
    )
    tls_cert_file: SettingsPath | None = Field(default=None, description="PEM certificate chain; turns on HTTPS")
    tls_key_file: SettingsPath | None = Field(default=None, description="The certificate's unencrypted PEM key")

    @field_validator("listen", mode="before")
    @classmethod
    def _accept_yaml_off(cls, listen: object) -> object:
        """YAML 1.1 reads a bare `off` as false."""
        return "off" if listen is False else listen

    @field_validator("listen")
    @classmethod
    def _check_listen(cls, listen: str) -> str:
        if listen != "off":
            _host_and_port(listen)
        return listen

    @field_validator("allowed_hosts")
    @classmethod
    def _check_hosts(cls, hosts: tuple[str, ...]) -> tuple[str, ...]:
        names = []
        for host in hosts:
            if not (parts := split_address(host)):
                raise ValueError(f"expected a host name such as console.example.org, got {host!r}")
            names.append(parts[0])
        return tuple(names)

    @field_validator("url")
    @classmethod
    def _check_url(cls, url: str | None) -> str | None:
        if url and not origin_of(url):
            raise ValueError("expected a plain host name or address, and no credentials")
        return url

    @model_validator(mode="after")
    def _check_tls(self) -> Self:
        if (self.tls_cert_file is None) != (self.tls_key_file is None):
            raise ValueError("tls_cert_file and tls_key_file go together")
        return self

    @property
    def address(self) -> tuple[str, int]:
        return _host_and_port(self.listen)


def _host_and_port(listen: str) -> tuple[str, int]:
    host, port = split_address(listen) or (None, None)
    if not host or port is None:
        raise ValueError(f"expected HOST:PORT, such as 127.0.0.1:8470, or off; got {listen!r}")
    return host, port
