"""Listens to devices and prints what the daemon would make of them."""

import asyncio
import contextlib
import json
import time
from collections.abc import Sequence
from typing import Any

import aiomqtt

from daemon.cli.launcher import CommandError
from daemon.cli.terminal import complain, plain, print_json
from daemon.devices import DeviceMapping, Translated, Translator
from daemon.runtime.broker.clients import connected
from daemon.settings import BrokerSettings
from daemon.settings.devices.patterns import Pattern, without_overlaps
from planners.building import Building
from planners.errors import InputError

_SHOWN_BYTES = 160
_TICK_S = 0.1


class DryRun:
    def __init__(self, mappings: Sequence[DeviceMapping], building: Building, *, as_json: bool) -> None:
        self.translator = Translator(mappings, building)
        self._building = building
        self._as_json = as_json

    def show(self, topic: str, payload: bytes, *, retained: bool, now_s: float) -> bool:
        """Return whether the message could be read."""
        line: dict[str, Any] = {"topic": topic, "payload": _excerpt(payload), "retained": retained}
        try:
            events = self.translator.translate(topic, payload, retained, now_s)
        except InputError as error:
            self._print(line | {"refused": True, "reason": str(error)}, [])
            return False
        self._print(line | {"reason": self.translator.reason}, events)
        return True

    def show_timers(self, now_s: float) -> None:
        if events := self.translator.due(now_s):
            self._print({"topic": None, "reason": "it lasted"}, events)

    def _print(self, line: dict[str, Any], events: list[Translated]) -> None:
        requests = [topic for topic, _ in self.translator.take_publications(time.time())]
        if self._as_json:
            found = [{"topic": event.topic, "body": event.body} for event in events]
            print_json({"refused": False} | line | {"events": found, "would_publish": requests})
            return
        heard = f"{line['topic']}{' (retained)' * line['retained']}  {line['payload']}" if line["topic"] else "(timer)"
        outcomes = [
            f"-> {each.topic}  {json.dumps(each.body, ensure_ascii=False)}{self._doubt(each)}" for each in events
        ]
        outcomes += [f"would publish to {topic}" for topic in requests]
        verdict = "refused: " if line.get("refused") else "" if events else "nothing: "
        print(
            plain(heard), *(f"  {plain(each)}" for each in (verdict + line["reason"], *outcomes)), sep="\n", flush=True
        )

    def _doubt(self, event: Translated) -> str:
        family, *ids = event.topic.split("/")
        nodes = ids if family in ("nodes", "edges") else [event.body["node"]] if "node" in event.body else []
        known = all(node in self._building.node_by_id for node in nodes)
        return "" if known else "  (unknown node: this would only alert the operator)"


def _excerpt(payload: bytes) -> str:
    head = payload[:_SHOWN_BYTES].decode(errors="replace")
    if not "".join(head.split()).isprintable() or "\ufffd" in head[:-1]:
        return f"<{len(payload)} binary bytes>"
    return head + "..." * (len(payload) > _SHOWN_BYTES)


async def listen(
    dry_run: DryRun, broker: BrokerSettings, more_filters: list[str], count: int | None, seconds: float | None
) -> None:
    try:
        extra = [(Pattern(each).filter, False) for each in more_filters]
    except ValueError as error:
        raise InputError(f"--topic: {error}") from None
    filters = [each for each, _ in without_overlaps(dry_run.translator.subscriptions() + extra)]
    try:
        async with connected(broker) as client:
            for topic_filter in filters:
                (answer,) = await client.subscribe(topic_filter, 1)
                if getattr(answer, "is_failure", answer == 0x80):
                    complain(f"warning: the broker refuses a subscription to {topic_filter}")
            complain(f"Listening to {', '.join(filters)}. Nothing is published; Ctrl-C stops.")
            timers = asyncio.create_task(_run_timers(dry_run))
            try:
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(seconds):
                        await _show_messages(dry_run, client, count)
            finally:
                timers.cancel()
    except aiomqtt.MqttError as error:
        raise CommandError(f"the broker at {broker.where}: {error}") from None


async def _show_messages(dry_run: DryRun, client: aiomqtt.Client, count: int | None) -> None:
    shown = 0
    async for message in client.messages:
        dry_run.show(message.topic.value, message.payload, retained=message.retain, now_s=time.monotonic())
        shown += 1
        if shown == count:
            return


async def _run_timers(dry_run: DryRun) -> None:
    while True:
        await asyncio.sleep(_TICK_S)
        dry_run.show_timers(time.monotonic())
