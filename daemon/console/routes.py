"""The console's own paths."""

import asyncio
import hashlib
from collections.abc import Sequence

from aiohttp import web

from daemon.console.assets import static_files
from daemon.console.drawing import encode, floor_plan
from daemon.console.guards import refusal
from daemon.console.parts import Desk, Link, Part, json_body, page, static_file
from daemon.console.way_in import ways_in
from daemon.language import words_for_page
from daemon.wire import requests
from planners.building import Building

# The planning requests (locate, protect, evacuate) are left to MQTT and the command line.
REQUESTS = tuple(name for name in requests.REQUESTS if name not in requests.COMPANIONS)


class ConsolePart(Part):
    def __init__(self, menu: Sequence[Link]) -> None:
        self._menu = menu
        self._floor_plan: asyncio.Future[str] | None = None
        self._drawn: Building | None = None
        self._pages_version = hashlib.sha256(encode(sorted(static_files().items())).encode()).hexdigest()[:16]

    def routes(self, desk: Desk) -> list[web.RouteDef]:
        self._desk, self._backend = desk, desk.backend
        return [
            page("/", "console.html"),
            page("/briefing", "briefing.html"),
            web.get("/static/{name:.+}", self._static),
            web.get("/healthz", self._healthz),
            web.get("/readyz", self._readyz),
            web.get("/metrics", self._metrics),
            web.get("/api/leader", self._leader),
            web.get("/api/session", self._session),
            web.get("/api/words", self._words),
            web.get("/api/briefing", self._briefing),
            web.get("/api/status", self._status),
            web.get("/api/building", self._building),
            web.get("/api/live", self._live),
            web.post("/api/request/{name}", self._request),
        ]

    async def _static(self, request: web.Request) -> web.Response:
        return static_file(request.match_info["name"])

    async def _healthz(self, _: web.Request) -> web.Response:
        return web.Response(text="ok\n")

    async def _readyz(self, _: web.Request) -> web.Response:
        if self._backend.ready:
            return web.Response(text="ready\n")
        why = "not able to plan yet" if self._backend.broker_connected else "no link to the broker"
        why = "standing by as a spare" if self._backend.stands_by else why
        return web.Response(status=503, text=f"not ready: {why}\n")

    async def _metrics(self, request: web.Request) -> web.Response:
        self._desk.watcher(request)
        headers = {"Content-Type": "text/plain; version=0.0.4; charset=utf-8"}
        return web.Response(body=self._backend.metrics(), headers=headers)

    async def _leader(self, _: web.Request) -> web.Response:
        """A page asks before it trusts another console with its token."""
        return web.json_response({"leads": not self._backend.stands_by})

    async def _session(self, request: web.Request) -> web.Response:
        caller = self._desk.caller(request)
        return web.json_response(
            {
                "role": caller.role,
                "responder": caller.responder,
                "name": caller.name,
                "kinds": list(self._backend.kinds),
                # A page may call only the consoles that were known when it was served.
                "pages": " ".join([self._pages_version, *self._backend.consoles]),
                "consoles": self._backend.consoles,
                "menu": [link._asdict() for link in self._menu] if caller.may_watch else [],
            }
        )

    async def _words(self, request: web.Request) -> web.Response:
        """The sign-in form needs them too, so they need no token."""
        words = words_for_page(["console"], *request.query.getall("language", [])[:20])
        return web.json_response(words, dumps=encode)

    async def _briefing(self, request: web.Request) -> web.Response:
        self._desk.watcher(request)
        status, health = self._desk.feed.refresh(), self._desk.feed.health()
        ways = await asyncio.to_thread(ways_in, status, self._backend.building)
        return web.json_response({"status": status, "ways": ways, "health": health}, dumps=encode)

    async def _status(self, request: web.Request) -> web.Response:
        self._desk.watcher(request)
        return web.json_response(self._backend.status, dumps=encode)

    async def _building(self, request: web.Request) -> web.Response:
        """Radios get it too: it holds the places that they can report."""
        self._desk.caller(request)
        building = self._backend.building
        if self._floor_plan is None or building is not self._drawn:
            self._drawn = building
            self._floor_plan = asyncio.ensure_future(asyncio.to_thread(lambda: encode(floor_plan(building))))
        return web.json_response(text=await asyncio.shield(self._floor_plan))

    async def _live(self, request: web.Request) -> web.StreamResponse:
        return await self._desk.stream(request, self._desk.watcher(request), self._desk.feed.console_view)

    async def _request(self, request: web.Request) -> web.Response:
        caller = self._desk.operator(request)
        name = request.match_info["name"]
        if name not in REQUESTS:
            raise refusal(web.HTTPNotFound, f"the requests are {', '.join(REQUESTS)}")
        return await self._desk.submit(f"request/{name}", await json_body(request), caller)
