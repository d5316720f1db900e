"""The settings as a whole."""

import os
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, ValidatorFunctionWrapHandler, field_validator, model_validator

from daemon.settings.broker import BrokerSettings
from daemon.settings.console import ConsoleSettings
from daemon.settings.devices.mapping import DeviceMapping
from daemon.settings.etcd import EtcdSettings
from daemon.settings.panels import PanelSettings
from daemon.settings.phones import PhoneSettings
from daemon.settings.rules import Rules, Section
from daemon.settings.secrets import SettingsPath
from planners.building.samples import or_sample
from planners.files.fields import FormatVersion, Id, Positive, up_to_format
from planners.files.hints import did_you_mean
from planners.response.names import PLANNERS

FORMAT_VERSION = 1


class JournalSettings(Section):
    max_megabytes: Positive = 512
    keep_days: Positive = 90


class Settings(Rules):
    version: Annotated[FormatVersion, up_to_format(FORMAT_VERSION)] = FORMAT_VERSION
    site: Id = "default"
    building: SettingsPath | None = None
    state_dir: SettingsPath | None = None
    planner: str = "search"
    planning_limit_s: Positive = 1
    companion_limit_s: Positive = 60
    time_scale: Annotated[Positive, Field(le=1000)] = 1
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    log_format: Literal["auto", "text", "json"] = "auto"
    broker: BrokerSettings = BrokerSettings()
    etcd: EtcdSettings | None = None
    http: ConsoleSettings = ConsoleSettings()
    phones: PhoneSettings = PhoneSettings()
    journal: JournalSettings = JournalSettings()
    devices: tuple[DeviceMapping, ...] = ()
    panels: tuple[PanelSettings, ...] = ()

    @property
    def rules(self) -> Rules:
        return Rules(dispatch=self.dispatch, limits=self.limits, forecast=self.forecast, kinds=self.kinds)

    @property
    def state_folder(self) -> Path:
        if chosen := self.state_dir or os.environ.get("STATE_DIRECTORY"):
            return Path(chosen)
        home = os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state"
        return Path(home) / "firstwave" / self.site

    @field_validator("building", mode="wrap")
    @classmethod
    def _file_or_sample(cls, written: object, resolve: ValidatorFunctionWrapHandler) -> Path | None:
        path: Path | None = resolve(written)
        return path and or_sample(written, path)

    @field_validator("site")
    @classmethod
    def _usable_as_a_folder(cls, site: str) -> str:
        if site in (".", ".."):
            raise ValueError(f"{site!r} cannot name a site")
        return site

    @field_validator("planner")
    @classmethod
    def _known_planner(cls, planner: str) -> str:
        if planner not in PLANNERS:
            raise ValueError(
                f"unknown planner {planner!r}{did_you_mean(planner, PLANNERS)}; one of {', '.join(PLANNERS)}"
            )
        return planner

    @model_validator(mode="after")
    def _fit_for_a_spare(self) -> Self:
        if self.etcd and self.broker.scheme == "embedded":
            raise ValueError("etcd needs a broker that all the daemons share; name one with --broker or `broker.url`")
        if self.etcd and self.phones.push_contact and not self.phones.push_key_file:
            raise ValueError(
                "with etcd, phones.push_key_file must name the same key on every machine, or a new leader cannot wake"
                " the phones; copy push-key.pem from the state folder of a daemon that has run without etcd"
            )
        return self
