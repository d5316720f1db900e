"""What the sections for the broker and for etcd share: a list of addresses, a login and TLS."""

import ssl
from typing import Annotated, ClassVar, Self
from urllib.parse import urlsplit

from pydantic import BeforeValidator, WithJsonSchema, field_validator, model_validator

from daemon.settings.rules import Section
from daemon.settings.secrets import SettingsPath, read_secret
from planners.errors import InputError

_MOST_ADDRESSES = 9


def _joined(written: object) -> object:
    return ",".join(map(str, written)) if isinstance(written, list | tuple) else written


# One address, or several: as a list, or with commas between them.
Urls = Annotated[
    str,
    BeforeValidator(_joined),
    WithJsonSchema({"anyOf": [{"type": "string"}, {"type": "array", "items": {"type": "string"}}]}),
]


class ConnectionSettings(Section):
    section: ClassVar[str]
    schemes: ClassVar[tuple[str, ...]]
    secure_scheme: ClassVar[str]
    expected: ClassVar[str]

    url: Urls
    username: str | None = None
    password_file: SettingsPath | None = None
    ca_file: SettingsPath | None = None
    cert_file: SettingsPath | None = None
    key_file: SettingsPath | None = None

    @property
    def urls(self) -> list[str]:
        return self.url.split(",")

    @property
    def scheme(self) -> str:
        return urlsplit(self.urls[0]).scheme

    def check_credentials(self) -> None:
        """Raise `InputError` now for a file that every attempt to connect would fail on."""
        self.tls_context()
        if self.password_file:
            read_secret(self.password_file)

    def tls_context(self) -> ssl.SSLContext | None:
        """The server's certificate and host name are always verified."""
        if self.scheme != self.secure_scheme:
            return None
        try:
            context = ssl.create_default_context(cafile=self.ca_file)
        except OSError as error:
            raise InputError(f"{self.section}.ca_file: {self.ca_file}: {error.strerror}") from None
        try:
            if self.cert_file:
                # The empty password makes an encrypted key fail instead of prompting.
                context.load_cert_chain(self.cert_file, self.key_file, password="")
        except OSError as error:
            files = " and ".join(str(path) for path in (self.cert_file, self.key_file) if path)
            raise InputError(
                f"{self.section}.cert_file: {files}: expected a PEM certificate and its unencrypted key: {error}"
            ) from None
        return context

    @field_validator("url")
    @classmethod
    def _check_urls(cls, written: str) -> str:
        # Checked first, so that no later message can quote a password.
        if "@" in written:
            raise ValueError("keep credentials out of the address; use `username` and `password_file`")
        urls = list(dict.fromkeys(url.strip() for url in written.strip().removesuffix(",").split(",")))
        if len(urls) > _MOST_ADDRESSES:
            raise ValueError(f"{len(urls)} addresses are too many; {_MOST_ADDRESSES} at most")
        for number, parts in enumerate(map(urlsplit, urls), 1):
            which = f"address {number}: " if len(urls) > 1 else ""
            if parts.scheme not in cls.schemes or not parts.hostname or parts.path.strip("/") or parts.query:
                raise ValueError(f"{which}expected {cls.expected}")
            if parts.port == 0 and parts.scheme != "embedded":
                raise ValueError(f"{which}port 0 cannot be connected to")
            if parts.scheme != urlsplit(urls[0]).scheme:
                raise ValueError(f"{which}all addresses must start alike, or a failover could drop TLS")
        return ",".join(urls)

    @model_validator(mode="after")
    def _check_credentials_fit(self) -> Self:
        if self.scheme != self.secure_scheme and (self.ca_file or self.cert_file):
            raise ValueError(f"certificates need an {self.secure_scheme}:// address")
        if self.key_file and not self.cert_file:
            raise ValueError("`key_file` needs `cert_file`")
        if self.password_file and not self.username:
            raise ValueError("`password_file` needs `username`")
        return self
