"""The console's real server over the incident core in simulated time, so that a test can stop a fire where it likes."""

import asyncio
import contextlib
import json
import threading

from daemon.console.server import serve
from daemon.incident.dispatcher import Moment
from daemon.incident.state.events import Received
from daemon.journal.store import FILE_NAME
from daemon.settings.console import ConsoleSettings
from tests.support.journals import JournalledRig


class Stage:
    """The console's `Backend`. Use the core within `with stage.directing() as rig`."""

    broker_connected = ready = True
    stands_by, consoles = False, ()

    def __init__(self, folder, building, parts=(), **http):
        self._rig = JournalledRig(folder, building=building.model_dump(by_alias=True, exclude_defaults=True))
        self._lock = threading.RLock()
        self._parts, self._settings = parts, ConsoleSettings(listen="127.0.0.1:0", **http)
        self.building, self.journal_file = building, folder / FILE_NAME
        self.kinds = [kind for kind in self._rig.incident.site.rules.kinds if kind != "mayday"]
        self.status, self.plan = self._rig.status, None

    @contextlib.contextmanager
    def running(self):
        loop, stack = asyncio.new_event_loop(), contextlib.AsyncExitStack()
        thread = threading.Thread(target=loop.run_forever)
        thread.start()
        try:
            serving = stack.enter_async_context(serve(self, self._settings, self._parts))
            self.url = asyncio.run_coroutine_threadsafe(serving, loop).result()
            yield self
        finally:
            asyncio.run_coroutine_threadsafe(stack.aclose(), loop).result()
            loop.call_soon_threadsafe(loop.stop)
            thread.join()
            loop.close()
            self._rig.writer.close()

    @contextlib.contextmanager
    def directing(self):
        with self._lock:
            yield self._rig
            self._rig.settle()
            plan = self._rig.incident.state.plan
            self.status, self.plan = self._rig.status, plan and json.loads(plan.payload)

    def entry(self, section, id_):
        return next(entry for entry in self.status[section] if entry["id"] == id_)

    async def status_changed(self):
        """Simulated time stands still, and a status that is never replaced would count as stalled."""
        await asyncio.sleep(0.3)
        if self._lock.acquire(blocking=False):
            self.status = dict(self.status)
            self._lock.release()

    async def submit(self, topic, body, by=None):
        with self.directing() as rig:
            received = Received(topic, json.dumps(body).encode(), via="console", by=by)
            return rig.core.dispatcher.receive(received, Moment(rig.now, rig.wall)).response

    def metrics(self):
        return b""
