"""The `[broker]` section of the settings."""

from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import Field, field_validator, model_validator

from daemon.settings.connection import ConnectionSettings, Urls
from planners.files.fields import Count

_DEFAULT_PORTS = {"mqtt": 1883, "mqtts": 8883, "embedded": 1883}


class BrokerSettings(ConnectionSettings):
    section, schemes, secure_scheme = "broker", tuple(_DEFAULT_PORTS), "mqtts"
    expected = "mqtt://HOST:PORT, mqtts://HOST:PORT or embedded://127.0.0.1:PORT"

    url: Urls = "embedded://127.0.0.1:1883"
    protocol: Literal["3.1.1", "5"] = "3.1.1"
    keepalive_s: Annotated[Count, Field(ge=1, le=65535)] = 10
    session_expiry_s: Annotated[Count, Field(ge=1)] = 86400
    max_packet_bytes: Annotated[Count, Field(ge=1024)] | None = None
    max_filters_per_subscribe: Annotated[Count, Field(ge=1)] = 8

    @property
    def addresses(self) -> list[Self]:
        """These settings once for each address."""
        return [self.model_copy(update={"url": url}) for url in self.urls]

    @property
    def host(self) -> str:
        return urlsplit(self.urls[0]).hostname or ""

    @property
    def port(self) -> int:
        port = urlsplit(self.urls[0]).port
        return _DEFAULT_PORTS[self.scheme] if port is None else port

    @property
    def where(self) -> str:
        return " or ".join(f"{each.host}:{each.port}" for each in self.addresses)

    @field_validator("protocol", mode="before")
    @classmethod
    def _accept_a_number(cls, protocol: object) -> object:
        return "5" if protocol in (5, "5.0") else protocol

    @model_validator(mode="after")
    def _check_embedded(self) -> Self:
        if self.scheme == "embedded" and (self.host != "127.0.0.1" or self.protocol != "3.1.1" or self.urls[1:]):
            raise ValueError("the embedded broker listens only on 127.0.0.1, at one port, and speaks only MQTT 3.1.1")
        return self
