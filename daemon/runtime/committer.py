"""Group commit: nothing is published or acknowledged before the records behind it are stored."""

import asyncio
from collections.abc import Callable
from typing import Protocol

from daemon.incident.dispatcher import Dispatcher
from daemon.incident.state.events import Noticed, Record
from daemon.incident.state.incident import alert_key
from daemon.incident.state.model import State
from daemon.journal.writer import Writer
from daemon.runtime.backend import NotLeadingError
from daemon.runtime.clock import Clock
from daemon.runtime.scribe import RETRY_S, Scribe
from daemon.wire.outputs import Publication


class Replica(Protocol):
    """A copy of the journal that other daemons follow."""

    def change_site(self, stored_site: bytes, state: State) -> None: ...

    async def store(self, records: list[Record], state: State) -> bool:
        """Return whether they are safe there. Raise `NotLeadingError` if they must not be acted on."""


class Committer:
    def __init__(self, dispatcher: Dispatcher, writer: Writer, clock: Clock, replica: Replica | None = None) -> None:
        self._dispatcher, self._clock, self._replica = dispatcher, clock, replica
        is_cramped = alert_key("journal_too_small", "journal") in dispatcher.incident.state.notices
        self._scribe = Scribe(writer, self._tell, is_cramped=is_cramped)
        self._wake = asyncio.Event()
        self._callbacks: list[Callable[[], None]] = []
        self._changes: list[Callable[[], None]] = []
        self._closed: asyncio.Future[None] = asyncio.get_running_loop().create_future()

    def flush(self) -> None:
        if self._dispatcher.has_output:
            self._wake.set()

    def after_commit(self, callback: Callable[[], None]) -> None:
        self._callbacks.append(callback)
        self._wake.set()

    async def committed(self) -> None:
        done: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self.after_commit(lambda: done.set_result(None))
        await asyncio.wait([done, self._closed], return_when=asyncio.FIRST_COMPLETED)
        if not done.done():
            raise NotLeadingError("this daemon stopped leading before it could tell whether that was stored")

    def start_afresh(self) -> None:
        """The state was replaced, so the records so far do not lead to it."""
        self._scribe.start_afresh()
        self._wake.set()

    async def change_site(self, change: Callable[[], None], stored_site: bytes) -> None:
        """Call `change` between two records, and start a segment with its outcome. It must record nothing."""

        def both() -> None:
            change()
            self._scribe.change_site(stored_site)
            if self._replica:
                self._replica.change_site(stored_site, self._dispatcher.incident.state)

        self._changes.append(both)
        await self.committed()

    async def run(self, before_commit: Callable[[], None], publish: Callable[[Publication], None]) -> None:
        while True:
            if self._scribe.has_gap:
                # Without traffic, a disk that has room again would otherwise go unnoticed.
                retry = asyncio.get_running_loop().call_later(RETRY_S, self._wake.set)
                await self._wake.wait()
                retry.cancel()
            await self._wake.wait()
            self._wake.clear()
            before_commit()
            await self._commit(publish)

    async def close(self) -> None:
        self._closed.set_result(None)
        await self._scribe.close()

    async def _commit(self, publish: Callable[[Publication], None]) -> None:
        records, publications = self._dispatcher.drain()
        callbacks, self._callbacks = self._callbacks, []
        while self._changes:
            self._changes.pop(0)()
        state = self._dispatcher.incident.state
        batch = self._scribe.prepare(records, state, self._clock.anchor)
        # The replica comes first, so that the journal never holds an order that was fenced off.
        is_safe = self._replica is not None and await self._replica.store(records, state)
        if not is_safe:
            await self._scribe.write(batch)
        for publication in publications:
            publish(publication)
        for callback in callbacks:
            callback()
        if is_safe:
            await self._scribe.write(batch)

    def _tell(self, noticed: Noticed) -> None:
        self._dispatcher.record(noticed, self._clock.now())
        self._wake.set()
