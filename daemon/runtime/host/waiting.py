"""Waiting for events and for tasks."""

import asyncio
from contextlib import suppress

_SLICE_S = 0.1


async def happens(event: asyncio.Event, within_s: float) -> bool:
    """Time in which this process did not run hardly counts, or after a freeze every answer would seem overdue."""
    while within_s > 0 and not event.is_set():
        with suppress(TimeoutError):
            async with asyncio.timeout(min(within_s, _SLICE_S)):
                await event.wait()
        within_s -= _SLICE_S
    return event.is_set()


def first_of(error: BaseException) -> BaseException:
    """What ended a task group, however deeply nested."""
    return first_of(error.exceptions[0]) if isinstance(error, BaseExceptionGroup) else error
