"""BACnet/IP: subscriptions and events bring changes at once, and polling stands behind them."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator, Callable, Collection, Mapping, Sequence
from contextlib import suppress

import structlog

from daemon.bridge.addresses import BACNET_TYPES, Address
from daemon.bridge.bacnet_stack import Properties, RefusedError, Stack
from daemon.bridge.bacnet_states import has_mode, sense_of
from daemon.bridge.drivers import PanelLostError, Sense
from daemon.settings.panels import PanelSettings

log = structlog.get_logger()

# The answer for this many objects fits in one packet of 1,476 bytes.
_BATCH = 30
_LIFETIME_S = 600
_RENEW_S = 240
_LEAST_RENEW_S = 10
# This many refusals in a row mean that the panel takes no more subscriptions.
_MOST_REFUSALS = 20
_MOST_STRANGERS = 200
# Every device answers to this instance as to its own.
_ANY_DEVICE = Address("device", 4_194_303)
_MOST_OBJECTS = 100_000


class _Reader:
    """Reads many objects in as few requests as the panel allows."""

    def __init__(self, stack: Stack, batch: int = _BATCH) -> None:
        self._stack, self._batch = stack, batch

    def next_batch(self, addresses: Sequence[Address], start: int) -> Sequence[Address]:
        return addresses[start : start + max(self._batch, 1)]

    async def read(
        self, addresses: Sequence[Address], names: Callable[[Address], Sequence[str]]
    ) -> dict[Address, Properties]:
        if self._batch:
            with suppress(RefusedError):
                found = await self._stack.read_many([(address, names(address)) for address in addresses])
                return {address: found.get(address, {}) for address in addresses}
        if len(addresses) > 1:
            half = len(addresses) // 2
            found = await self.read(addresses[:half], names) | await self.read(addresses[half:], names)
            # Unless one missing object was the cause, the panel cannot take so many.
            self._batch = min(self._batch, half) if all(found.values()) else self._batch
            return found
        properties = {}
        for name in names(addresses[0]):
            with suppress(RefusedError):
                properties[name] = next(iter(await self._stack.read(addresses[0], name)), None)
        self._batch = 0 if properties else self._batch
        return {addresses[0]: properties}


class Driver:
    def __init__(self, panel: PanelSettings) -> None:
        self._panel = panel

    async def watch(
        self, addresses: Collection[Address], tell: Callable[[Mapping[Address, Sense]], None], swept: Callable[[], None]
    ) -> None:
        await _Session(self._panel, addresses, tell).run(swept)


class _Session:
    def __init__(
        self, panel: PanelSettings, addresses: Collection[Address], tell: Callable[[Mapping[Address, Sense]], None]
    ) -> None:
        self._panel, self._tell = panel, tell
        self._stack = Stack(panel)
        self._reader = _Reader(self._stack)
        self._known: dict[Address, Properties] = {address: {} for address in addresses}
        self._most_known = len(self._known) + _MOST_STRANGERS
        self._senses: dict[Address, Sense] = {}
        self._pushes: Counter[Address] = Counter()
        self._doubtful: dict[Address, None] = {}
        self._has_doubts, self._has_swept, self._missed_a_change = asyncio.Event(), asyncio.Event(), asyncio.Event()

    async def run(self, swept: Callable[[], None]) -> None:
        with self._stack.opened(self._take_push):
            try:
                async with asyncio.TaskGroup() as group:
                    for work in (self._poll(swept), self._keep_subscribed(), self._settle_doubts()):
                        group.create_task(work)
            except* PanelLostError as lost:
                raise lost.exceptions[0] from None

    async def _poll(self, swept: Callable[[], None]) -> None:
        while True:
            addresses, start = list(self._known), 0
            while batch := self._reader.next_batch(addresses, start):
                start += len(batch)
                if await self._read(batch):
                    self._missed_a_change.set()
            swept()
            self._has_swept.set()
            await asyncio.sleep(self._panel.pause_s)

    async def _read(self, addresses: Sequence[Address]) -> bool:
        """Return whether a value had changed unannounced."""
        pushes = [self._pushes[address] for address in addresses]
        found = await self._reader.read(addresses, _wanted)
        # A notification that came meanwhile may be newer than this answer.
        fresh = {
            each: found[each] for each, before in zip(addresses, pushes, strict=True) if self._pushes[each] == before
        }
        was_missed = any(
            self._known[address].get("present-value") not in (None, properties.get("present-value"))
            for address, properties in fresh.items()
            if address not in self._doubtful
        )
        self._take(fresh)
        return was_missed

    def _take(self, found: Mapping[Address, Properties]) -> None:
        self._known.update(found)
        senses = {address: self._sense(address, properties) for address, properties in found.items()}
        changed = {address: sense for address, sense in senses.items() if self._senses.get(address) != sense}
        self._senses.update(changed)
        self._tell(changed)

    def _take_push(self, address: Address, properties: Properties) -> None:
        """An alarm is believed at once. Anything else may be a late repeat, so the object is read to be sure."""
        merged = self._known.get(address, {}) | properties
        sense = self._sense(address, merged) if "present-value" in properties else None
        is_alarm = sense is not None and "alarm" in sense
        if address not in self._known and not (is_alarm and has_mode(address) and len(self._known) < self._most_known):
            return
        if sense is not None and sense == self._senses.get(address):
            return
        if is_alarm:
            self._pushes[address] += 1
            self._take({address: merged})
        if not is_alarm or "test" in (sense or ()):
            self._doubtful[address] = None
            self._has_doubts.set()

    async def _settle_doubts(self) -> None:
        while await self._has_doubts.wait():
            self._has_doubts.clear()
            while batch := self._reader.next_batch(list(self._doubtful), 0):
                for address in batch:
                    del self._doubtful[address]
                await self._read(batch)

    async def _keep_subscribed(self) -> None:
        await self._has_swept.wait()
        while True:
            self._missed_a_change.clear()
            subscribed = refusals = 0
            for address in list(self._known):
                try:
                    await self._stack.subscribe(address, _LIFETIME_S)
                    subscribed, refusals = subscribed + 1, 0
                except RefusedError:
                    refusals += 1
                if refusals >= _MOST_REFUSALS:
                    break
            log.info("panel_subscribed", panel=self._panel.name, points=subscribed, of=len(self._known))
            await asyncio.sleep(_LEAST_RENEW_S)
            # A panel that restarts between two polls forgets its subscriptions, and only a missed change shows it.
            with suppress(TimeoutError):
                async with asyncio.timeout(_RENEW_S):
                    await self._missed_a_change.wait()

    def _sense(self, address: Address, properties: Properties) -> Sense:
        value, flags, mode = (properties.get(name) for name in ("present-value", "status-flags", "mode"))
        value, mode = (int(each) if isinstance(each, int) else None for each in (value, mode))
        return sense_of(address, value, flags if isinstance(flags, list) else (), mode, self._panel)


def _wanted(address: Address) -> Sequence[str]:
    return ("present-value", "status-flags", "mode") if has_mode(address) else ("present-value", "status-flags")


async def list_points(panel: PanelSettings) -> list[tuple[Address, str]]:
    """Each object that can be a point, with what the panel calls it."""
    with Stack(panel).opened() as stack:
        try:
            addresses = [each async for each in _objects(stack) if each.table in BACNET_TYPES]
        except RefusedError as refusal:
            raise PanelLostError(f"it does not give its list of objects ({refusal})") from None
        reader, named = _Reader(stack, batch=5), list[tuple[Address, str]]()
        while batch := reader.next_batch(addresses, len(named)):
            found = await reader.read(batch, lambda _: ("object-name", "description"))
            for address in batch:
                texts = dict.fromkeys(str(text) for text in found[address].values() if text)
                named.append((address, " ".join(texts)))
    return named


async def _objects(stack: Stack) -> AsyncIterator[Address]:
    try:
        listed = await stack.read(_ANY_DEVICE, "object-list")
    except RefusedError:  # too long for a panel that cannot send segments
        count = next(iter(await stack.read(_ANY_DEVICE, "object-list", 0)), 0)
        indices = range(1, min(count if isinstance(count, int) else 0, _MOST_OBJECTS) + 1)
        listed = [each for index in indices for each in await stack.read(_ANY_DEVICE, "object-list", index)]
    for each in listed:
        if isinstance(each, Address):
            yield each
