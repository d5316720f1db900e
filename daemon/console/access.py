"""Who may use the console: tokens, host names and TLS."""

import hashlib
import ipaddress
import re
import ssl
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from daemon.settings.console import ConsoleSettings
from daemon.settings.secrets import read_secret
from planners.errors import InputError

# Tokens travel in headers and links, and at this length cannot be guessed over a network.
_TOKEN = re.compile(r"[!-~]{16,256}")


@dataclass(frozen=True, slots=True)
class Caller:
    """`local` is anyone on a loopback console without tokens, and may do everything.

    The other roles are `operator`, `viewer` and `radio`. One that a part makes up opens only that part's routes.
    """

    role: str
    responder: str | None = None
    name: str | None = None  # for the journal

    @property
    def may_watch(self) -> bool:
        return self.role in ("local", "operator", "viewer")

    @property
    def may_operate(self) -> bool:
        return self.role in ("local", "operator")

    def may_speak_as(self, responder: str) -> bool:
        return self.role == "local" or self.responder == responder


class Access:
    """The settings' rules, with their files read. Building one raises `InputError` if they are unsafe or unusable."""

    def __init__(self, settings: ConsoleSettings, checks: Sequence[Callable[[str], Caller | None]] = ()) -> None:
        self._checks = checks
        self._callers = _read_tokens(settings)
        self._hosts = {"localhost", settings.address[0], *settings.allowed_hosts}
        if settings.url:
            self._hosts.add(urlsplit(settings.url).hostname or "")
        exposed = sorted(host for host in self._hosts if not is_loopback(host))
        if exposed and not self._callers:
            raise InputError(
                f"http: {exposed[0]} is not loopback, so the console needs tokens: "
                "set operator_token_file, viewer_token_file or radio_token_files under [http]"
            )
        self.tls = _tls_context(settings)

    def identify(self, token: str) -> Caller | None:
        caller = self._callers.get(_digest(token))
        for check in self._checks if token else ():
            caller = caller or check(token)
        return caller or (None if self._callers else Caller("local"))

    def serves(self, host: str, own_address: str) -> bool:
        """A page that points its own DNS name at this address still sends that name, and is refused."""
        return host in self._hosts or host == own_address or is_loopback(host)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _digest(token: str) -> bytes:
    """Looking up a hash takes a time that says nothing about the token."""
    return hashlib.sha256(token.encode(errors="replace")).digest()


def _read_tokens(settings: ConsoleSettings) -> dict[bytes, Caller]:
    files: list[tuple[str, Path | None, Caller]] = [
        ("viewer_token_file", settings.viewer_token_file, Caller("viewer")),
        ("operator_token_file", settings.operator_token_file, Caller("operator")),
        *(
            (f"operator_token_files.{name}", path, Caller("operator", name=name))
            for name, path in settings.operator_token_files.items()
        ),
        *((f"radio_token_files.{id_}", path, Caller("radio", id_)) for id_, path in settings.radio_token_files.items()),
    ]
    callers: dict[bytes, Caller] = {}
    keys: dict[bytes, str] = {}
    for key, path, caller in files:
        if path is None:
            continue
        token = read_secret(path).strip()
        if not _TOKEN.fullmatch(token):
            raise InputError(
                f"http.{key}: {path} must hold 16 to 256 ASCII characters without spaces; "
                "`openssl rand -hex 16` makes a token"
            )
        digest = _digest(token)
        if keys.setdefault(digest, key) != key:
            raise InputError(f"http.{key}: has the same token as http.{keys[digest]}; each needs its own")
        callers[digest] = caller
    return callers


def _tls_context(settings: ConsoleSettings) -> ssl.SSLContext | None:
    if settings.tls_cert_file is None:
        return None
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        # Without a password given, OpenSSL would wait for one on the terminal.
        context.load_cert_chain(settings.tls_cert_file, settings.tls_key_file, password="")
    except OSError as error:
        raise InputError(
            f"http: cannot use {settings.tls_cert_file} and {settings.tls_key_file} "
            f"as a PEM certificate and its unencrypted key: {error.strerror}"
        ) from None
    return context
