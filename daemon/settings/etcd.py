"""The `[etcd]` section of the settings."""

import socket
from typing import Annotated, Self

from pydantic import Field, model_validator

from daemon.settings.connection import ConnectionSettings
from planners.files.fields import Count, NonNegative, Positive


class EtcdSettings(ConnectionSettings):
    section, schemes, secure_scheme = "etcd", ("http", "https"), "https"
    expected = "http://HOST:PORT or https://HOST:PORT"

    name: Annotated[str, Field(min_length=1, max_length=100)] = Field(
        default_factory=socket.gethostname, description="What status calls this daemon; by default its host's name"
    )
    lease_s: Annotated[Count, Field(ge=2, le=60)] = Field(default=2, description="How long a silent leader stays one")
    max_megabytes: Positive = Field(default=32, description="The most of the latest incident that etcd keeps")
    compact_after_s: NonNegative = Field(
        default=60, description="How long after deleting old records etcd is told to compact; 0 leaves that to etcd"
    )

    @model_validator(mode="after")
    def _check_login(self) -> Self:
        if self.username and not self.password_file:
            raise ValueError("`username` needs `password_file`")
        return self
