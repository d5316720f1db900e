"""The `[phones]` section of the settings: the roster, and how people are reached."""

from typing import Annotated, Self
from urllib.parse import urlsplit

from pydantic import Field, field_validator, model_validator

from daemon.settings.console import ConsoleUrl
from daemon.settings.rules import Section
from daemon.settings.secrets import SettingsPath
from planners.files.fields import Id, NonNegative, Positive

# Those of Chrome, Firefox, Safari and Edge.
PUSH_SERVICES = (
    "https://fcm.googleapis.com",
    "https://updates.push.services.mozilla.com",
    "https://*.push.apple.com",
    "https://*.notify.windows.com",
)


class Escalation(Section):
    """Who is called when a critical alert has gone unacknowledged for so long."""

    after_s: NonNegative
    people: tuple[Id, ...] = Field(default=(), description="Ids on the roster, on duty or not")
    urls_file: SettingsPath | None = Field(default=None, description="Apprise URLs, one to a line")

    @model_validator(mode="after")
    def _check_someone(self) -> Self:
        if not self.people and self.urls_file is None:
            raise ValueError("needs `people` or `urls_file`")
        return self


class PhoneSettings(Section):
    """The roster, and how people are reached while their phones are locked."""

    roster: SettingsPath | None = Field(default=None, description="CSV or xlsx; taken at a start if it has changed")
    url: ConsoleUrl | None = Field(default=None, description="Where phones reach the console, for QR codes and pages")
    push_contact: str | None = Field(
        default=None, pattern=r"^mailto:[^@\s]+@[\w-]+(\.[\w-]+)+$", description="A mailto: address; turns on Web Push"
    )
    push_key_file: SettingsPath | None = Field(
        default=None, description="A P-256 key in PEM; by default one is made in the state folder"
    )
    push_services: tuple[str, ...] = Field(default=PUSH_SERVICES, description="The only origins that are pushed to")
    pager_file: SettingsPath | None = Field(
        default=None, description="Apprise URLs in which {pager} stands for a person's `pager` on the roster"
    )
    repeat_s: Annotated[Positive, Field(ge=0.1)] = Field(default=15, description="Between calls that go unanswered")
    escalation: tuple[Escalation, ...] = ()

    @field_validator("push_services")
    @classmethod
    def _check_services(cls, services: tuple[str, ...]) -> tuple[str, ...]:
        origins = tuple(service.lower().rstrip("/") for service in services)
        for origin in origins:
            parts = urlsplit(origin)
            secure = parts.scheme == "https" or (parts.scheme, parts.hostname) == ("http", "127.0.0.1")
            if not secure or parts.path or "*" in (parts.hostname or "*").removeprefix("*."):
                raise ValueError(f"expected an origin such as https://push.example.org, got {origin!r}")
        return origins
