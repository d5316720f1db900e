"""The consoles of a site's other daemons. A page from one of them may call this one, and the other way round."""

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from daemon.runtime.backend import Backend, NotLeadingError
from daemon.settings.console import origin_of

# They hold nothing of the incident.
_OPEN_AT_A_SPARE = ("/api/leader", "/api/words", "/api/radio/words")
_PREFLIGHT = {
    "Access-Control-Allow-Headers": "Authorization, Content-Type",
    "Access-Control-Allow-Methods": "GET, POST, PUT, DELETE",
    "Access-Control-Max-Age": "600",
}


def peer_origins(backend: Backend) -> list[str]:
    return list(dict.fromkeys(filter(None, map(origin_of, backend.consoles))))


def leader_only(backend: Backend) -> Middleware:
    """A spare serves the pages, which then find the leader."""

    @web.middleware
    async def check(request: web.Request, handler: Handler) -> web.StreamResponse:
        if request.method == "OPTIONS" and request.headers.get("Origin") in peer_origins(backend):
            return web.Response(status=204, headers=_PREFLIGHT)
        if request.path.startswith("/api/") and request.path not in _OPEN_AT_A_SPARE and backend.stands_by:
            refusal = {"ok": False, "error": "this daemon is a spare; ask the leader", "consoles": backend.consoles}
            return web.json_response(refusal, status=503)
        try:
            return await handler(request)
        except NotLeadingError as error:
            return web.json_response({"ok": False, "unanswered": True, "error": str(error)}, status=503)

    return check
