"""How a part of the daemon adds routes, pages and tokens to the HTTP server."""

import asyncio
import json
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from aiohttp import web

from daemon.console.access import Access, Caller
from daemon.console.assets import CONTENT_TYPES, static_files
from daemon.console.feed import Feed
from daemon.console.guards import identify, refusal
from daemon.console.streams import Streams
from daemon.runtime.backend import Backend
from daemon.wire import codec
from planners.errors import InputError

MAX_BODY_BYTES = 64 * 1024
_BODY_S = 10.0


class Link(NamedTuple):
    """An entry in the console's menu. The title is looked up in the `console` catalogue."""

    title: str
    path: str


class Part:
    """Override what you need. Host and origin are checked for every route; each handler asks the desk who calls."""

    links: tuple[Link, ...] = ()

    def routes(self, desk: "Desk") -> Iterable[web.RouteDef]:
        """Called once, before the server listens."""
        return ()

    def identify(self, token: str) -> Caller | None:
        """Who holds a token that this part gave out. Asked at each request and frame, so revoking is immediate."""
        return None


class Desk:
    """What the server offers to its parts. Each check returns the caller or raises the refusal."""

    def __init__(self, backend: Backend, access: Access, feed: Feed, streams: Streams) -> None:
        self.backend = backend
        self.feed = feed
        self._access = access
        self._streams = streams

    def caller(self, request: web.Request) -> Caller:
        return identify(request, self._access)

    def watcher(self, request: web.Request) -> Caller:
        caller = self.caller(request)
        if not caller.may_watch:
            raise refusal(web.HTTPForbidden, f"a {caller.role}'s token opens only the {caller.role} page")
        return caller

    def operator(self, request: web.Request) -> Caller:
        caller = self.caller(request)
        if not caller.may_operate:
            raise refusal(web.HTTPForbidden, "only an operator may make requests")
        return caller

    async def submit(self, topic: str, body: Mapping[str, Any], caller: Caller) -> web.Response:
        """Hand an input to the daemon in the caller's name, and answer once it is journalled."""
        response = await self.backend.submit(topic, body, caller.name)
        if response["ok"] and caller.name and topic.startswith("request/"):
            self.feed.note_request(topic.removeprefix("request/"), caller.name)
        return web.json_response(response, status=200 if response["ok"] else 400)

    async def stream(self, request: web.Request, caller: Caller, view: Callable[[], str]) -> web.StreamResponse:
        """Send the JSON text from `view` whenever the status changes, for as long as the token holds and it leads."""
        return await self._streams.serve(request, caller, view, lambda: self._still_is(request, caller))

    def _still_is(self, request: web.Request, caller: Caller) -> bool:
        try:
            return self.caller(request) == caller and not self.backend.stands_by
        except web.HTTPError:
            return False


def page(path: str, name: str) -> web.RouteDef:
    """Serve a file under `static/` at `path`. Pages hold no data, so they need no token."""

    async def answer(_: web.Request) -> web.Response:
        return static_file(name)

    return web.get(path, answer)


def static_file(name: str) -> web.Response:
    if name not in static_files():
        raise web.HTTPNotFound
    return web.Response(text=static_files()[name], content_type=CONTENT_TYPES[name.rpartition(".")[2]])


async def read_body(request: web.Request, most_bytes: int = MAX_BODY_BYTES) -> bytes:
    try:
        async with asyncio.timeout(_BODY_S):
            return await request.clone(client_max_size=most_bytes).read()
    except (OSError, web.RequestPayloadError):
        raise refusal(web.HTTPBadRequest, "the body did not arrive whole") from None


async def json_body(request: web.Request, most_bytes: int = MAX_BODY_BYTES) -> dict[str, Any]:
    # A page elsewhere can send this content type only after a preflight, which is never granted.
    if request.content_type != "application/json":
        raise refusal(web.HTTPUnsupportedMediaType, "expected Content-Type: application/json")
    text = await read_body(request, most_bytes)
    try:
        body = json.loads(text)
        codec.check_nesting(body)
    except (InputError, RecursionError):
        raise refusal(web.HTTPBadRequest, f"the body is {codec.TOO_DEEP}") from None
    except ValueError as error:
        raise refusal(web.HTTPBadRequest, f"the body is not JSON: {error}") from None
    if not isinstance(body, dict):
        raise refusal(web.HTTPBadRequest, "the body must be a JSON object")
    return body
