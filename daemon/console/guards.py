"""The checks that every request passes, and the headers on every answer."""

import json
from collections.abc import Callable, Sequence

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from daemon.console.access import Access, Caller
from daemon.settings.console import split_address

# The origins of the site's other consoles, which count as its own.
Peers = Callable[[], Sequence[str]]

# A browser cannot set headers on a WebSocket, so there the token comes as a second subprotocol, in hex.
SUBPROTOCOL = "firstwave"
_TOKEN_PREFIX = "token."
_PROBES = ("/healthz", "/readyz", "/api/leader")

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
        "manifest-src 'self'; worker-src 'self'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}


def refusal(kind: type[web.HTTPError], why: str) -> web.HTTPError:
    headers = {"WWW-Authenticate": "Bearer"} if kind is web.HTTPUnauthorized else None
    return kind(text=json.dumps({"ok": False, "error": why}), content_type="application/json", headers=headers)


async def add_headers(request: web.Request, response: web.StreamResponse, peers: Peers = tuple) -> None:
    """A handler's own choice of one of these stands."""
    origins = peers()
    reachable = " ".join(["'self'", *origins, *(origin.replace("http", "ws", 1) for origin in origins)])
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value.replace("connect-src 'self'", f"connect-src {reachable}"))
    if (origin := request.headers.get("Origin", "")) in origins:
        response.headers.update({"Access-Control-Allow-Origin": origin, "Vary": "Origin"})
    response.headers["Server"] = "firstwave"


def same_site_only(access: Access, peers: Peers = tuple) -> Middleware:
    @web.middleware
    async def check(request: web.Request, handler: Handler) -> web.StreamResponse:
        host = request.headers.get("Host", "").lower()
        # A load balancer's check may name no host. A browser always does.
        if not host and request.path in _PROBES:
            return await handler(request)
        named = split_address(host)
        own_address = request.get_extra_info("sockname", ("",))[0]
        if not named or not access.serves(named[0], own_address):
            raise refusal(web.HTTPForbidden, "this host name is not in http.allowed_hosts")
        origin = request.headers.get("Origin")
        if origin in peers():
            return await handler(request)
        # A proxy may end TLS, so a plain connection can carry an https origin; never the reverse.
        own_origins = [f"https://{host}"] if request.secure else [f"https://{host}", f"http://{host}"]
        from_elsewhere = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        if (origin is not None and origin.lower() not in own_origins) or (from_elsewhere and request.method != "GET"):
            raise refusal(web.HTTPForbidden, "requests from other origins are refused")
        return await handler(request)

    return check


def identify(request: web.Request, access: Access) -> Caller:
    caller = access.identify(_token(request))
    if caller is None:
        raise refusal(web.HTTPUnauthorized, "a valid token is needed")
    return caller


def offered_subprotocols(request: web.Request) -> list[str]:
    return [name.strip() for name in request.headers.get("Sec-WebSocket-Protocol", "").split(",")]


def _token(request: web.Request) -> str:
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return token.strip()
    for name in offered_subprotocols(request):
        if name.startswith(_TOKEN_PREFIX):
            try:
                return bytes.fromhex(name.removeprefix(_TOKEN_PREFIX)).decode()
            except ValueError:
                break
    return ""
