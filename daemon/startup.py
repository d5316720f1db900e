"""Starts the daemon with what surrounds it: lock, embedded broker, console and signals."""

import asyncio
import gc
import os
import signal
import sys
from collections.abc import Callable
from contextlib import AsyncExitStack
from pathlib import Path

import structlog

from daemon.devices import check_mappings
from daemon.incident import wording
from daemon.incident.state.site import Site
from daemon.paging.sending import ALERT_CODE
from daemon.paging.switchboard import Switchboard
from daemon.runtime.backend import NotLeadingError
from daemon.runtime.host.lock import exclusive_use
from daemon.runtime.host.logs import logging_to_stderr
from daemon.runtime.host.systemd import Notifier
from daemon.runtime.host.waiting import first_of
from daemon.runtime.service import Service
from daemon.settings import BrokerSettings, Settings
from planners.building import Building, load_building
from planners.response import prepare

log = structlog.get_logger()

# The planner's thread then keeps the interpreter from the event loop for 1 ms at a time, not 5.
_SWITCH_INTERVAL_S = 0.001
_PAGING_RESTART_S = 5
# Python's own figure. A higher one makes for rarer but longer pauses.
_ALLOCATIONS_PER_COLLECTION = 700


def run(settings: Settings, building_file: Path, read_settings: Callable[[], Settings] | None = None) -> None:
    """Serve until SIGTERM or SIGINT. At SIGHUP, take the building and `read_settings()` again."""
    # A reload while it starts must not kill it.
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    # Starting makes little garbage, and looking for it would add a third to the time.
    gc.disable()
    building = load_building(building_file)
    for connection in filter(None, (settings.broker, settings.etcd)):
        connection.check_credentials()
    if cache := os.environ.get("CACHE_DIRECTORY"):
        os.environ.setdefault("NUMBA_CACHE_DIR", cache)
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    with (
        logging_to_stderr(settings.log_level, settings.log_format),
        exclusive_use(settings.state_folder, settings.site),
    ):
        try:
            asyncio.run(_serve(settings, building, building_file, read_settings or (lambda: settings)))
        except ExceptionGroup as failures:
            raise first_of(failures) from None


async def _serve(
    settings: Settings, building: Building, building_file: Path, read_settings: Callable[[], Settings]
) -> None:
    stop = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    site = Site(settings.site, building, settings.rules, settings.time_scale)
    _prepare(site, settings)
    prepare("quick")
    async with AsyncExitStack() as stack:
        if settings.broker.scheme == "embedded":
            settings = settings.model_copy(update={"broker": await _embed_broker(stack, settings.broker)})
        service = Service(settings, site, Notifier())
        _reload_at_sighup(service, read_settings)
        switchboard = Switchboard(service, site, settings)
        console_url = None
        if settings.http.listen != "off":
            console_url = await _open_console(stack, service, settings, switchboard, building_file)
        stack.push_async_callback(_cancel, asyncio.create_task(_keep_paging(switchboard, service)))
        log.info("started", site=settings.site, nodes=len(building.nodes), state_dir=str(settings.state_folder))
        # The building and the modules live for ever; walking them in every full collection would stall orders.
        gc.freeze()
        gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
        gc.enable()
        await service.run(stop, console_url)
    log.info("stopped")


def _prepare(site: Site, settings: Settings) -> None:
    wording.prepare(site)
    for problem in check_mappings(settings.devices, site.building, settings.kinds):
        log.warning("device_mapping", problem=problem)


def _reload_at_sighup(service: Service, read_settings: Callable[[], Settings]) -> None:
    reloads: set[asyncio.Task[None]] = set()

    def reload() -> None:
        task = asyncio.create_task(service.reload(read_settings, _prepare))
        reloads.add(task)
        task.add_done_callback(reloads.discard)

    asyncio.get_running_loop().add_signal_handler(signal.SIGHUP, reload)


async def _embed_broker(stack: AsyncExitStack, broker: BrokerSettings) -> BrokerSettings:
    from daemon.runtime.broker.embedded import embedded_broker

    url = f"mqtt://127.0.0.1:{await stack.enter_async_context(embedded_broker(broker.port))}"
    limits = "for trials only: loopback, no access control, and messages are lost when a client is away"
    log.warning("embedded_broker", url=url, limits=limits)
    return broker.model_copy(update={"url": url})


async def _keep_paging(switchboard: Switchboard, service: Service) -> None:
    """Orders matter more than paging, so a fault here is an alert and not the daemon's end."""
    while True:
        try:
            await switchboard.run()
        except Exception as error:
            if isinstance(first_of(error), NotLeadingError):
                continue
            log.error("internal_error", exc_info=error)
            service.warn(ALERT_CODE, "Paging hit a fault of its own, and starts again; see the log. Call by voice.")
            await asyncio.sleep(_PAGING_RESTART_S)


async def _cancel(task: asyncio.Task[None]) -> None:
    task.cancel()
    await asyncio.wait([task])


async def _open_console(
    stack: AsyncExitStack, service: Service, settings: Settings, switchboard: Switchboard, building_file: Path
) -> str | None:
    """Return where browsers reach it, if that is known."""
    from daemon.console.backdrops import BackdropPart
    from daemon.console.devices.part import DevicesPart
    from daemon.console.radio.part import RadioPart
    from daemon.console.radio.roster import RosterPart
    from daemon.console.radio.signs import SignsPart
    from daemon.console.server import serve

    parts = [
        RadioPart(switchboard),
        RosterPart(switchboard),
        SignsPart(settings.phones.url),
        DevicesPart(service.devices),
        BackdropPart(building_file),
    ]
    try:
        url = await stack.enter_async_context(serve(service, settings.http, parts))
    except OSError as error:
        # Orders matter more than the page, and a second site on one machine meets the default port in use.
        log.error("console_unavailable", address=settings.http.listen, cause=str(error), hint="choose another --http")
        if "listen" in settings.http.model_fields_set:
            service.warn(
                "console_unavailable", f"The console cannot listen on {settings.http.listen}: {error.strerror}."
            )
        return None
    log.info("console_listening", url=url)
    return settings.http.url or (None if settings.http.address[0] in ("0.0.0.0", "::") else url)
