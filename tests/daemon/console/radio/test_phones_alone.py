"""A site with a roster, phones and nothing else."""

import json
import re

import pytest
from playwright.sync_api import expect

from sensors_sim.generators import mall
from tests.support.accessibility import violations
from tests.support.console import PATIENCE_S, ConsoleSite, tap
from tests.support.phones import Endpoint, Subscriber
from tests.support.processes import wait_until

pytestmark = pytest.mark.long

PHONE = (360, 640)
OPERATOR = "operator-0123456789abcdef"
ROSTER = "name,post,language\nAna,security-office,en\nBen,Cinema,de\n"
SETTINGS = """
[dispatch]
responder_silence_s = 3600
unacknowledged_s = 3600
[http]
operator_token_file = "operator.token"
[phones]
roster = "staff.csv"
push_contact = "mailto:control@example.org"
push_services = ["{origin}"]
repeat_s = 0.5
"""
# The browser's own push service is on the internet.
SUBSCRIBE = "PushManager.prototype.subscribe = async () => ({{ toJSON: () => ({subscription}) }});"


@pytest.fixture(scope="module")
def service():
    with Endpoint() as endpoint:
        yield endpoint


@pytest.fixture(scope="module")
def running(tmp_path_factory, service):
    folder = tmp_path_factory.mktemp("phones")
    (folder / "operator.token").write_text(OPERATOR)
    (folder / "staff.csv").write_text(ROSTER)
    settings = SETTINGS.format(origin=service.origin)
    with ConsoleSite(folder, mall(), "--planner", "quick", settings=settings).running() as site:
        site.until_entry("responders", "ben", node="cinema", name="Ben")
        yield site


@pytest.fixture
def office(needs_mosquitto, request):
    site = request.getfixturevalue("running")
    yield site
    site.post("/api/request/end", {}, OPERATOR)


def invite(site, person):
    return site.post(f"/api/roster/people/{person}/enrolment", {}, OPERATOR).json


def enrolled(site, visit, person):
    page = visit(invite(site, person)["url"], PHONE, has_touch=True)
    expect(page.locator("#name")).to_have_text(person.title())
    return page


def test_a_drill_runs_from_start_to_finish(office, visit):
    ana, ben = enrolled(office, visit, "ana"), enrolled(office, visit, "ben")
    sign = office.post("/api/signs", {"nodes": ["bakery"]}, OPERATOR).json["signs"][0]
    ana.goto(sign["url"])
    office.until_entry("responders", "ana", node="bakery")

    for name in ("Report…", "Blocked", "To South Walk 1"):
        tap(ana, name)
    office.until(lambda status: [limit["edge"] for limit in status["limits"]] == [["bakery", "south-1"]], "a closure")
    expect(ana.locator("#order .action")).to_contain_text("Shelter")
    for name in ("Acknowledge", "Report…", "Free again"):
        tap(ana, name)
    office.until(lambda status: not status["limits"], "the way to be free")
    office.until(lambda _: office.entry("responders", "ana")["order"].get("duty") != "shelter", "a new order")
    expect(ana.locator("#order .action")).not_to_contain_text("Shelter")

    for name in ("Report…", "Casualty"):
        tap(ana, name)
    ana.get_by_label("Another place").fill("arcade")
    tap(ana, "Arcade")
    office.until_order("ben", target="seen-medical-arcade")
    office.post("/api/request/pin", {"responder": "ana", "target": "seen-medical-arcade"}, OPERATOR)
    office.until_order("ana", target="seen-medical-arcade")
    tap(ana, "Decline")
    office.until_order("ana", target=None)
    order = office.until_order("ben", target="seen-medical-arcade")
    assert order["text"].startswith("Gehen Sie zu Arcade")
    expect(ben.locator("#order .text")).to_have_text(order["text"])
    tap(ben, "Bestätigen")
    office.until_entry("responders", "ben", acked_version=order["version"])

    office.post("/api/request/rollcall", {}, OPERATOR)
    tap(ana, "Roll call: I am here")
    tap(ben, "Vollzähligkeit: Ich bin da")
    office.until(lambda status: not (status["rollcall"] or {}).get("missing"), "everyone to answer")
    tap(ben, "Ich bin bei Arcade")
    expect(ben.locator("#order .action")).to_have_text("Einsatz")
    assert not violations(ben)
    tap(ben, "Fertig")
    office.until_entry("targets", "seen-medical-arcade", state="cleared", cleared_by="Ben")
    assert not [alert for alert in office.status["alerts"] if alert["code"].startswith("gateway")]


def test_a_locked_phone_is_called_until_one_tap_answers(office, visit, service):
    phone = Subscriber(service, "/ana")
    page = visit(f"{office.url}healthz", PHONE, permissions=["notifications"])
    page.add_init_script(SUBSCRIBE.format(subscription=json.dumps(phone.subscription)))
    page.goto(invite(office, "ana")["url"])
    expect(page.locator("#link")).to_have_text("Live")
    wait_until(lambda: _takes_pushes(office), "the subscription", PATIENCE_S)
    [worker] = page.context.service_workers
    manifest = page.context.new_cdp_session(page).send("Page.getAppManifest")
    assert (manifest["errors"], manifest["manifest"]["startUrl"]) == ([], f"{office.url}radio")
    assert {office.call("HEAD", icon["url"], None, None, None).status for icon in manifest["manifest"]["icons"]} == {
        200
    }
    page.goto(f"{office.url}healthz")

    office.post("/api/request/open", {"target": "fall", "kind": "medical", "node": "bank"}, OPERATOR)
    order = office.until_order("ana", target="fall")
    calls = lambda: [each for each in phone.messages() if each["version"] == order["version"]]  # noqa: E731
    wait_until(lambda: len(calls()) >= 2, "a repeat", PATIENCE_S)
    assert calls()[0]["body"] == order["text"]

    worker.evaluate(
        """async (data) => {
            ExtendableEvent.prototype.waitUntil = (work) => (self.work = work);
            dispatchEvent(new PushEvent("push", { data }));
            await self.work;
            let notification;
            while (!notification) [notification] = await registration.getNotifications();
            dispatchEvent(new NotificationEvent("notificationclick", { notification, action: "accept" }));
        }""",
        json.dumps(calls()[0]),
    )
    office.until_entry("responders", "ana", acked_version=order["version"])


def _takes_pushes(site):
    return any(phone["push"] for phone in site.get("/api/roster", OPERATOR).json["people"][0]["phones"])


def test_a_code_works_once_and_a_phone_outlasts_a_restart_until_it_is_revoked(office, visit):
    office.post("/api/roster/people", {"name": "Cy", "post": "bank"}, OPERATOR)
    office.until_entry("responders", "cy", node="bank")
    code = invite(office, "cy")["code"]
    page = visit(f"{office.url}radio", PHONE, has_touch=True)
    page.get_by_label("Enrolment code").fill(code.lower())
    assert not violations(page)
    tap(page, "Sign in")
    expect(page.locator("#name")).to_have_text("Cy")
    assert office.post("/api/radio/enrol", {"code": code}).status == 403
    token = page.evaluate("Object.values(localStorage)[0]")
    assert [office.get(path, token).status for path in ("/api/session", "/api/roster")] == [200, 403]
    assert office.post("/api/radio/report?id=ana", {"state": "mayday"}, token).status == 403

    office.daemon.kill()
    office.daemon.start()
    office.wait_until_ready()
    expect(page.locator("#link")).to_have_text("Live")
    [phone] = office.get("/api/roster", OPERATOR).json["people"][2]["phones"]
    office.call("DELETE", f"/api/roster/phones/{phone['id']}", None, OPERATOR, None)
    expect(page.locator("#sign-in")).to_be_visible()
    assert office.get("/api/session", token).status == 401
    office.call("DELETE", "/api/roster/people/cy", None, OPERATOR, None)
    office.until(lambda _: not office.entry("responders", "cy"), "Cy to leave")


def test_a_list_with_a_mistake_is_refused_by_its_name_and_row(office):
    answer = office.post("/api/roster/import?name=night.csv", b"name,post\nDee,bnak\n", OPERATOR)
    assert (answer.status, answer.json["error"][:22]) == (400, "night.csv, row 2: post")
    assert re.search(r"ana,Ana,,security-office,en,yes", office.get("/api/roster.csv", OPERATOR).text)


def test_every_place_gets_a_sign(office, visit):
    page = visit(f"{office.url}signs#token={OPERATOR}")
    expect(page.locator("figure")).to_have_count(len(mall().nodes))
    expect(page.get_by_role("button", name="Print")).to_be_enabled()
    assert not violations(page)
