"""The HTTP server's life."""

import asyncio
import logging
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from functools import partial

import structlog
from aiohttp import web
from aiohttp.http import HttpProcessingError

from daemon.console.access import Access, is_loopback
from daemon.console.after_action.archive import ArchivePart
from daemon.console.feed import Feed
from daemon.console.guards import add_headers, same_site_only
from daemon.console.listener import Listener
from daemon.console.parts import MAX_BODY_BYTES, Desk, Part
from daemon.console.peers import leader_only, peer_origins
from daemon.console.radio.part import RadioPart
from daemon.console.routes import ConsolePart
from daemon.console.streams import Streams
from daemon.runtime.backend import Backend
from daemon.settings.console import ConsoleSettings

log = structlog.get_logger()


def _is_our_fault(record: logging.LogRecord) -> bool:
    """The error for a malformed request quotes its lines, which may hold a token."""
    return not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError | ConnectionError))


_http_log = logging.getLogger(__name__)
_http_log.addFilter(_is_our_fault)


@asynccontextmanager
async def serve(backend: Backend, settings: ConsoleSettings, parts: Sequence[Part] | None = None) -> AsyncIterator[str]:
    """Serve the console and yield its URL. `settings.listen` must not be `off`.

    `parts` are served beside the console; by default, the radio page alone.
    """
    parts = [ArchivePart(), *([RadioPart()] if parts is None else parts)]
    access = Access(settings, [part.identify for part in parts])
    host, port = settings.address
    listener = Listener(host, port, access.tls)
    if not access.tls and not is_loopback(host):
        log.warning("console_without_tls", detail="tokens cross the network unencrypted; set http.tls_cert_file")
    feed, peers = Feed(backend), partial(peer_origins, backend)
    app = web.Application(
        middlewares=[same_site_only(access, peers), leader_only(backend)], client_max_size=MAX_BODY_BYTES
    )
    app.on_response_prepare.append(partial(add_headers, peers=peers))
    desk = Desk(backend, access, feed, Streams(feed, listener))
    menu = [link for part in parts for link in part.links]
    for part in (ConsolePart(menu), *parts):
        app.add_routes(part.routes(desk))
    runner = web.AppRunner(
        app, access_log=None, logger=_http_log, keepalive_timeout=30, shutdown_timeout=0.5, auto_decompress=False
    )
    await runner.setup()
    assert runner.server
    tasks = [asyncio.create_task(feed.follow()), asyncio.create_task(listener.run(runner.server))]
    for task in tasks:
        task.add_done_callback(_report_failure)
    try:
        yield f"{'https' if access.tls else 'http'}://{f'[{host}]' if ':' in host else host}:{listener.port}/"
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        listener.close()
        await runner.cleanup()


def _report_failure(task: asyncio.Task[None]) -> None:
    """Orders matter more than the console, so the daemon carries on; pages show that they are stale."""
    if not task.cancelled():
        log.error("console_failed", exc_info=task.exception())
