"""The kernels' entry points, interpreted or compiled. Both give the same plans."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from planners.response.kernels import crews, dispatch, endings, routing

Tables = TypeVar("Tables", bound=NamedTuple)


class Engine(NamedTuple):
    # Turns a tuple of arrays into the form that this engine's functions take, sharing their memory.
    view: Callable[[Any], Any]
    # About how much of `EFFORT` it gets through in a second.
    pace: float
    carry_out: Callable[..., int]
    finish_tick: Callable[..., int]
    first_arrival: Callable[..., int]
    secure: Callable[..., bool]
    drop_endings: Callable[..., None]
    tighten_deadline: Callable[..., None]

    @property
    def kernels(self) -> tuple[Callable[..., Any], ...]:
        return self[2:]


def _as_memoryviews(tables: Tables) -> Tables:
    return tables._make(table.data if isinstance(table, np.ndarray) else table for table in tables)


INTERPRETED = Engine(
    _as_memoryviews,
    1e5,
    dispatch.carry_out,
    crews.finish_tick,
    routing.first_arrival,
    endings.secure,
    endings.drop_endings,
    endings.tighten_deadline,
)
_fastest = INTERPRETED


def fastest() -> Engine:
    return _fastest


def install(engine: Engine) -> None:
    """Use this engine for every problem from now on."""
    global _fastest
    _fastest = engine
