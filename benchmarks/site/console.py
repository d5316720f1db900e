"""How smoothly the console's map moves, and what open pages cost the daemon's orders.

python -m benchmarks.site.console [--quick]
"""

import asyncio
import contextlib
import json
import shutil
import statistics
import time
from collections.abc import AsyncIterator, Sequence

import aiohttp
import typer
from playwright.async_api import CDPSession, Page, async_playwright

from daemon.cli.terminal import console, table
from planners.building import Building
from sensors_sim.drills.improvised import improvise
from sensors_sim.drivers.link import eventually
from sensors_sim.drivers.live import LiveDrill
from sensors_sim.drivers.local_site import LocalSite, local_site
from sensors_sim.generators import campus, tower
from sensors_sim.world.network import Message

_CHROMIUM_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-gpu", "--disable-sync"]
_AUDIENCES = {"no pages": (0, 0), "20 live pages": (20, 0), "100 stalled pages": (0, 100)}

# Turns the wheel once a frame at a moving point, which both zooms and pans.
_FRAME_TIMES = """async ([frames, moving]) => {
  const surface = document.querySelector(".surface");
  const { x, y, width, height } = surface.getBoundingClientRect();
  const times = [];
  for (let frame = 0; frame <= frames; frame++) {
    times.push(await new Promise(requestAnimationFrame));
    const at = { clientX: x + width * (0.5 + 0.3 * Math.sin(frame / 9)), clientY: y + height / 2 };
    if (moving) surface.dispatchEvent(new WheelEvent("wheel", { ...at, deltaY: frame % 60 < 30 ? -20 : 20 }));
  }
  return times.slice(1).map((time, index) => time - times[index]);
}"""


def main(quick: bool = False) -> None:
    rows = asyncio.run(_map_rows("tower", tower(), 60 if quick else 300))
    rows += [] if quick else asyncio.run(_map_rows("campus", campus(), 300))
    columns = ("building", "view", "frames/s", "p95 ms", "CPU ms a frame", "time / at rest")
    console().print(table("Pan and zoom at 1920 x 1080, without a GPU", columns, rows))
    headings = ("watching", "median ms", "p95 ms", "median / no pages")
    console().print(table("Pin to order in the tower", headings, asyncio.run(_order_rows(1 if quick else 4))))


def _p95(values: Sequence[float]) -> float:
    return statistics.quantiles(values, n=20)[-1]


async def _map_rows(name: str, building: Building, frames: int) -> list[list[str]]:
    async with local_site(building) as site, _browser_page() as page:
        drill = improvise(building)
        playing = asyncio.create_task(LiveDrill(site.link, drill).play())
        await page.goto(site.console_url)
        await page.locator(".marker.target").first.wait_for(timeout=120_000)
        await eventually(lambda: any(responder["route"] for responder in site.link.status["responders"]), 120)
        at_rest = statistics.mean(await page.evaluate(_FRAME_TIMES, [frames, False]))
        devtools = await page.context.new_cdp_session(page)
        await devtools.send("Performance.enable", {"timeDomain": "threadTicks"})
        rows = []
        for view, button in (("overview", ".rail .overview"), ("one floor", ".rail .burning")):
            await page.locator(button).first.click()
            began_s = await _main_thread_s(devtools)
            times = await page.evaluate(_FRAME_TIMES, [frames, True])
            cpu_ms = 1000 * (await _main_thread_s(devtools) - began_s) / frames
            mean = statistics.mean(times)
            figures = f"{1000 / mean:.0f}", f"{_p95(times):.0f}", f"{cpu_ms:.1f}", f"{mean / at_rest:.2f}"
            rows.append([name, view, *figures])
        playing.cancel()
    return rows


async def _main_thread_s(devtools: CDPSession) -> float:
    metrics = (await devtools.send("Performance.getMetrics"))["metrics"]
    return float(next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration"))


@contextlib.asynccontextmanager
async def _browser_page() -> AsyncIterator[Page]:
    async with async_playwright() as driver:
        browser = await driver.chromium.launch(executable_path=shutil.which("chromium"), args=_CHROMIUM_FLAGS)
        async with browser:
            yield await browser.new_page(viewport={"width": 1920, "height": 1080})


async def _order_rows(rounds: int) -> list[list[str]]:
    building = tower()
    rooms = [node.id for node in building.nodes if not node.capacity]
    places = {f"responders/r{index}/position": {"node": rooms[index * 37]} for index in range(20)}
    alarms = {f"targets/t{index}": {"node": rooms[index * 19 + 7], "kind": "flood"} for index in range(40)}
    delays: dict[str, list[float]] = {name: [] for name in _AUDIENCES}
    async with local_site(building) as site:
        # The audiences take turns, so that a slow spell of the machine falls on all of them.
        for name in [*_AUDIENCES] * rounds:
            await site.link.publish(
                Message(topic, json.dumps(body).encode()) for topic, body in (places | alarms).items()
            )
            async with _audience(site, *_AUDIENCES[name]):
                await _pin_to_order_ms(site, "t2")
                delays[name] += [await _pin_to_order_ms(site, f"t{turn % 2}") for turn in range(12)]
    alone = statistics.median(delays["no pages"])
    medians = {name: statistics.median(values) for name, values in delays.items()}
    return [[name, f"{ms:.0f}", f"{_p95(delays[name]):.0f}", f"{ms / alone:.2f}"] for name, ms in medians.items()]


async def _pin_to_order_ms(site: LocalSite, target: str) -> float:
    await asyncio.sleep(0.3)
    ordered = asyncio.Event()

    def hear(topic: str, payload: bytes) -> None:
        if topic == "responders/r0/order" and json.loads(payload)["target"] == target:
            ordered.set()

    site.link.on_message = hear
    began = time.perf_counter()
    await site.link.publish([Message("request/pin", json.dumps({"responder": "r0", "target": target}).encode())])
    async with asyncio.timeout(120):
        await ordered.wait()
    return 1000 * (time.perf_counter() - began)


@contextlib.asynccontextmanager
async def _audience(site: LocalSite, live: int, stalled: int) -> AsyncIterator[None]:
    """A stalled page asks for one frame and then hangs, as a frozen tab does."""

    async def watch(session: aiohttp.ClientSession, keeps_up: bool) -> None:
        stream = await session.ws_connect(f"{site.console_url}api/live", protocols=["firstwave"])
        await stream.send_str("next")
        if keeps_up:
            async for _ in stream:
                await stream.send_str("next")
        await asyncio.Future()

    async with aiohttp.ClientSession(connector=aiohttp.TCPConnector(limit=0)) as session, asyncio.TaskGroup() as group:
        pages = [group.create_task(watch(session, index < live)) for index in range(live + stalled)]
        yield
        for page in pages:
            page.cancel()


if __name__ == "__main__":
    typer.run(main)
