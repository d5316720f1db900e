"""Settings from a file, the environment and flags, each overriding the one before."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from daemon.settings.model import Settings
from planners.building.samples import or_sample
from planners.errors import InputError, InputWarning
from planners.files.documents import parse
from planners.files.hints import did_you_mean
from planners.files.syntax import read_document
from planners.files.text import ENCODING_VARIABLE

_PREFIX = "FIRSTWAVE_"
# `broker = "mqtt://..."` is short for the section with that one key.
_SHORTHANDS = {"broker": "url", "etcd": "url", "http": "listen"}


def load_settings(path: Path | None = None, **flags: object) -> Settings:
    """Merge the three layers. Flags that are None were not given."""
    path = path or (Path(name) if (name := os.environ.get(f"{_PREFIX}CONFIG")) else None)
    stored = read_document(path) if path else {}
    if not isinstance(stored, dict):
        raise InputError(f"{path}: expected settings with keys, got {type(stored).__name__}")
    layers = {str(path): stored, "the environment": _from_environment(), "the flags": flags}
    merged: dict[str, Any] = {}
    origins = []
    for origin, layer in layers.items():
        given = {key: _expand(key, value) for key, value in layer.items() if value is not None}
        merged = _merge(merged, given if layer is stored else _anchor_paths(given))
        origins += [origin] * bool(given)
    return parse(merged, Settings, " with ".join(origins), folder=path.parent if path else Path())


def _from_environment() -> dict[str, Any]:
    """Read FIRSTWAVE_SITE, FIRSTWAVE_DISPATCH__TICK_S and the like."""
    found: dict[str, Any] = {}
    for variable, text in sorted(os.environ.items()):
        if not variable.startswith(_PREFIX) or variable in (ENCODING_VARIABLE, f"{_PREFIX}CONFIG") or not text:
            continue
        key, *inner = variable.removeprefix(_PREFIX).lower().split("__")
        if key not in Settings.model_fields:
            hint = did_you_mean(key, Settings.model_fields)
            warnings.warn(f"{variable} is not a setting{hint}", InputWarning, stacklevel=2)
            continue
        value: Any = text
        for name in reversed(inner):
            value = {name: value}
        found = _merge(found, {key: _expand(key, value)})
    return found


def _expand(key: str, value: object) -> object:
    return {_SHORTHANDS[key]: value} if key in _SHORTHANDS and isinstance(value, str | list) else value


def _anchor_paths(layer: dict[str, Any]) -> dict[str, Any]:
    """Paths typed in a shell start at its folder, not at the settings file's."""
    paths = {key: Path(layer[key]).expanduser().absolute() for key in ("building", "state_dir") if key in layer}
    if "building" in paths:
        paths["building"] = or_sample(layer["building"], paths["building"])
    return layer | paths


def _merge(base: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in over.items():
        both_sections = isinstance(value, dict) and isinstance(merged.get(key), dict)
        merged[key] = _merge(merged[key], value) if both_sections else value
    return merged
