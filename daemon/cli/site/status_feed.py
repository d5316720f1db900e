"""Follows the status topic for `firstwave status`, and knows when what it has is not live."""

import asyncio
import time
from contextlib import suppress
from typing import Any

import aiomqtt
from rich.live import Live

from daemon.cli import terminal
from daemon.cli.launcher import CommandError
from daemon.cli.site.status_view import render
from daemon.runtime.broker.clients import connected
from daemon.settings import Settings
from daemon.wire import topics
from daemon.wire.codec import decode
from daemon.wire.instants import parse_instant
from planners.errors import InputError

# The daemon sends status at least every 5 s.
_STALE_S = 8.0
_WAIT_S = 5.0
_MOST_BYTES = 16 * 2**20


class _Board:
    """The latest status, and why it may not be believed."""

    def __init__(self, settings: Settings) -> None:
        self._prefix = topics.prefix(settings.site)
        self.status: Any = None
        self.presence: object = None
        self.outage: str | None = None
        self._heard = time.monotonic()

    async def subscribe(self, client: aiomqtt.Client) -> None:
        await client.subscribe([(self._prefix + topics.ONLINE, 1), (self._prefix + topics.STATUS, 1)])
        self.outage = None

    def take(self, message: aiomqtt.Message) -> bool:
        """Return whether the message was a status."""
        try:
            data = decode(bytes(message.payload), _MOST_BYTES)
        except InputError:
            return False
        if not isinstance(data, dict):
            return False
        if message.topic.value == self._prefix + topics.ONLINE:
            self.presence = data.get("state")
            return False
        if "updated_at" not in data:
            return False
        age_s = max(time.time() - (parse_instant(data["updated_at"]) or 0), 0) if message.retain else 0
        self.status, self._heard = data, time.monotonic() - age_s
        return True

    @property
    def doubt(self) -> str | None:
        if self.outage:
            return f"the broker cannot be reached ({self.outage})"
        if self.presence in ("offline", "lost"):
            return "the daemon has stopped" if self.presence == "offline" else "the daemon has lost its connection"
        if self.status is None:
            return (
                f"nothing has been published on {self._prefix}{topics.STATUS}; is the daemon running for this --site?"
            )
        age_s = time.monotonic() - self._heard
        return f"the last status is {age_s:.0f} s old" if age_s > _STALE_S else None


async def show_once(settings: Settings, as_json: bool) -> None:
    board = _Board(settings)
    try:
        async with connected(settings.broker) as client:
            await board.subscribe(client)
            with suppress(TimeoutError):
                async with asyncio.timeout(_WAIT_S):
                    async for message in client.messages:
                        board.take(message)
                        if board.status and board.presence and (board.presence != "online" or not board.doubt):
                            break
    except aiomqtt.MqttError as error:
        raise CommandError(f"the broker at {settings.broker.where} cannot be reached: {error}") from None
    if board.status and as_json:
        terminal.print_json(board.status)
    elif board.status:
        terminal.console().print(render(board.status, board.doubt))
    if board.doubt:
        raise CommandError(board.doubt)


async def watch(settings: Settings, as_json: bool) -> None:
    board, out = _Board(settings), terminal.console()
    redraws = out.is_terminal and not as_json
    async with asyncio.TaskGroup() as group:
        group.create_task(_follow(settings, board, None if redraws else as_json))
        if redraws:
            with Live(console=out, auto_refresh=False) as screen:
                while True:
                    screen.update(render(board.status, board.doubt), refresh=True)
                    await asyncio.sleep(0.25)
        told = None
        while True:
            await asyncio.sleep(1)
            if board.doubt and not told:
                terminal.complain(f"NOT LIVE: {board.doubt}")
            told = board.doubt


async def _follow(settings: Settings, board: _Board, print_as_json: bool | None) -> None:
    while True:
        try:
            async with connected(settings.broker) as client:
                await board.subscribe(client)
                async for message in client.messages:
                    if not board.take(message) or print_as_json is None:
                        continue
                    if print_as_json:
                        terminal.print_json(board.status)
                    else:
                        terminal.console().print(render(board.status, board.doubt), "")
        except (aiomqtt.MqttError, InputError) as error:
            board.outage = str(error)
        await asyncio.sleep(1)
