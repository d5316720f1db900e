import contextlib
import ssl
from pathlib import Path
from types import SimpleNamespace

import pytest
import trustme
from playwright.sync_api import expect, sync_playwright

from sensors_sim.generators import mall
from tests.support.console import CHROMIUM, CHROMIUM_FLAGS, PATIENCE_S, ConsoleSite
from tests.support.processes import wait_until
from tests.support.stage import Stage

# Nobody goes silent or overdue while a test on a busy machine takes its time.
PATIENT = "[dispatch]\nresponder_silence_s = 3600\nunacknowledged_s = 3600\ngateway_silence_s = 3600\n"
SECURED = """
[dispatch]
unacknowledged_s = 3600
[http]
allowed_hosts = ["Console.Example.org"]
viewer_token_file = "viewer.token"
operator_token_file = "operator.token"
radio_token_files = { ana = "ana.token", ben = "ben.token" }
tls_cert_file = "server.pem"
tls_key_file = "server.pem"
"""

_running = contextlib.ExitStack()
_shared = {}


def shared(name, start):
    """Like a fixture scoped to this folder. Playwright holds the thread's event loop, so it must not outlive it."""
    if name not in _shared:
        _shared[name] = _running.enter_context(start())
    return _shared[name]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_teardown(nextitem):
    try:
        return (yield)
    finally:
        if nextitem is None or Path(__file__).parent not in nextitem.path.parents:
            pytest_unconfigure()


def pytest_unconfigure():
    _shared.clear()
    _running.close()


@pytest.fixture
def browser():
    if not CHROMIUM:
        pytest.skip("chromium is not installed")
    expect.set_options(timeout=PATIENCE_S * 1000)
    driver = shared("playwright", sync_playwright)
    return shared("browser", lambda: driver.chromium.launch(executable_path=CHROMIUM, args=CHROMIUM_FLAGS))


@pytest.fixture
def visit(browser):
    """Open pages. A script error, a breach of the content policy or a request to anywhere else fails the test."""
    faults = []
    with contextlib.ExitStack() as contexts:

        def open_page(url, size=(1600, 900), clock=None, peers=(), **options):
            viewport = {"width": size[0], "height": size[1]}
            context = browser.new_context(viewport=viewport, ignore_https_errors=True, **options)
            page = contexts.enter_context(context).new_page()
            page.set_default_timeout(PATIENCE_S * 1000)
            home = "/".join(url.split("/")[:3]) if url.startswith("http") else url
            page.on("pageerror", lambda error: faults.append(error.stack))
            page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
            page.on("request", lambda request: request.url.startswith((home, *peers)) or faults.append(request.url))
            if clock:
                page.clock.install(time=clock)
            page.goto(url)
            return page

        yield open_page
    assert not faults


@pytest.fixture
def site(needs_mosquitto, tmp_path_factory):
    """The mall, without tokens and without an incident."""
    site = shared("mall", lambda: ConsoleSite(tmp_path_factory.mktemp("mall"), mall(), settings=PATIENT).running())
    yield site
    status = site.get("/api/status").json
    for target in status["targets"]:
        site.post("/api/request/clear", {"target": target["id"]})
    for responder in status["responders"]:
        site.post("/api/request/remove", {"responder": responder["id"]})
    for limit in status["limits"]:
        site.post("/api/request/reopen", {"node": limit["node"], "edge": limit["edge"], "force": True})
    site.post("/api/request/end", {})
    wait_until(lambda: not site.get("/api/status").json["responders"], "everyone to be removed", PATIENCE_S)


@pytest.fixture
def incident(site):
    """Ana is sent to a fire next door, and Ben to a gas leak that only he can stop."""
    site.publish("responders/ana/position", node="cinema", name="Ana")
    site.publish("responders/ben/position", node="kitchens", name="Ben", skills=["gas"])
    site.publish("targets/fire", node="arcade", kind="fire", name="Arcade fire", work_s=300, work_growth=0)
    site.publish("targets/leak", node="plant-room", kind="gas", name="Leak", needs="gas", risk_per_s=9, work_s=200)
    wait_until(lambda: _targets_ordered(site) == {"ana": "fire", "ben": "leak"}, "both orders", PATIENCE_S)
    made_at = site.get("/api/status").json["updated_at"]
    site.publish("request/replan")
    site.until(lambda status: status["updated_at"] >= made_at, "the status to reach the broker")
    return site


def _targets_ordered(site):
    responders = site.get("/api/status").json["responders"]
    return {responder["id"]: (responder["order"] or {}).get("target") for responder in responders}


@pytest.fixture
def console(incident, visit):
    page = visit(incident.url)
    expect(page.locator("#link")).to_have_text("Live")
    return page


@pytest.fixture
def tokens():
    return SimpleNamespace(**{name: f"{name}-0123456789abcdef" for name in ("viewer", "operator", "ana", "ben")})


@pytest.fixture
def secured(needs_mosquitto, tmp_path_factory, tokens):
    """The mall behind TLS and tokens."""

    def start():
        folder = tmp_path_factory.mktemp("secured")
        for name, token in vars(tokens).items():
            (folder / f"{name}.token").write_text(f"{token}\n")
        authority, trust = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(folder / "server.pem")
        authority.configure_trust(trust)
        return ConsoleSite(folder, mall(), settings=SECURED, tls=trust).running()

    return shared("secured", start)


@pytest.fixture
def stage(tmp_path):
    """The mall in simulated time, with Ana in the cinema and Ben in the kitchens."""
    with Stage(tmp_path, mall()).running() as stage:
        with stage.directing() as rig:
            rig.place("ana", "cinema", name="Ana")
            rig.place("ben", "kitchens", name="Ben")
        yield stage
