"""The operator's page in Chromium. What a click did is read back from the broker."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.pages import confirm, find, press, row, show_plan

MARKUP = '<img src=x onerror="window.ran=1">&amp;'


def limits(status):
    return {(limit["node"] or "/".join(limit["edge"]), limit["capacity"]) for limit in status["limits"]}


def test_the_page_shows_who_goes_where_and_why(incident, console):
    expect(row(console, "targets", "Arcade fire")).to_contain_text(re.compile(r"Ana.*done in \d+:\d\d"))
    expect(row(console, "responders", "Ben")).to_contain_text(re.compile(r"Go to Plant Room: Leak.*Not acknowledged"))
    expect(console.locator("body")).not_to_contain_text(re.compile(r"Prevented risk|\d%"))
    show_plan(console)
    expect(console.locator("#figures")).to_contain_text(re.compile(r"Prevented risk[\d,]+Upper bound [\d,]+"))
    expect(console.locator("#schedule li", has_text="Ben")).to_contain_text("Plant Room")
    expect(console.locator(".marker:visible")).to_have_count(4)

    incident.publish("responders/ben/report", ack=incident.until_order("ben", target="leak")["version"])
    expect(row(console, "responders", "Ben")).to_contain_text(re.compile(r"Acknowledged.*heard \d+ s ago"))

    incident.publish("nodes/bank", capacity=0, source="doors")
    expect(console.locator("#timeline")).to_contain_text("Bank: Closed (doors)")
    expect(console.get_by_title("Bank: Closed")).to_be_visible()
    expect(console.locator("#figures .cause")).to_contain_text("Bank closed")


def test_with_nobody_on_duty_a_target_is_shown_as_unserved(site, visit):
    page = visit(site.url)
    site.publish("targets/fire", node="arcade", kind="fire")
    expect(row(page, "targets", "Fire")).to_contain_text("Unserved")
    expect(page.locator("#alerts")).to_contain_text("Critical")


def test_alerts_come_by_urgency_and_can_be_acknowledged(incident, console):
    incident.publish("gateways/panel", state="fault", text="battery low")
    incident.publish("targets/parcel", node="bank", kind="bomb", needs="eod", standoff_m=0)
    alerts = console.locator("#alerts li").filter(has_text=re.compile("skill eod|battery low"))
    expect(alerts).to_have_text([re.compile("skill eod.*Critical"), re.compile("battery low.*Warning")])
    expect(row(console, "targets", "Bomb")).to_contain_text("Unserved: nobody has the skill (eod)")

    alerts.first.get_by_role("button", name="Acknowledge").click()
    incident.until(lambda status: any(alert["acknowledged"] for alert in status["alerts"]), "the acknowledgement")
    expect(alerts.first).to_contain_text(re.compile("skill eod.*Seen"))
    incident.publish("gateways/panel", state="online")
    expect(alerts).to_have_count(1)


def test_responders_are_pinned_unpinned_and_removed_in_two_clicks(incident, console):
    row(console, "responders", "Ben").click()
    press(console, "Pin Ben to Arcade fire, Arcade")
    incident.until_entry("responders", "ben", pinned_to="fire")
    press(console, "Unpin Ben")
    incident.until_entry("responders", "ben", pinned_to=None)
    incident.publish("responders/ben/report", state="unavailable")
    expect(row(console, "responders", "Ben")).to_contain_text("Unavailable")
    console.keyboard.press("Escape")
    confirm(console, "Remove Ben")
    incident.until(lambda _: not incident.entry("responders", "ben"), "Ben to be removed")
    expect(console.locator("#responders li")).to_have_count(1)


def test_targets_are_opened_and_cleared_and_the_incident_ended(incident, console):
    find(console, "bank")
    press(console, "Open Medical at Bank")
    incident.until(lambda status: ("bank", "medical") in [(t["node"], t["kind"]) for t in status["targets"]], "it")
    press(console, "Clear Arcade fire, Arcade")
    press(console, "Clear Arcade fire, Arcade: Dealt with")
    incident.until_entry("targets", "fire", state="cleared")
    show_plan(console)
    press(console, "Replan")
    expect(console.locator("#figures .cause")).to_contain_text("operator asked")
    confirm(console, "End incident")
    incident.until(lambda status: status["state"] == "idle", "the end")
    expect(console.locator("#state")).to_have_text("No incident")


def test_a_double_click_does_not_clear_a_target(incident, console):
    row(console, "targets", "Leak").get_by_role("button", name="Clear").dblclick()
    show_plan(console)
    press(console, "Replan")
    expect(console.locator("#notice")).to_have_text("Replan: done.")
    assert [target["state"] for target in incident.get("/api/status").json["targets"]] == ["open", "open"]


def test_places_and_passages_are_closed_and_reopened(incident, console):
    find(console, "bank")
    press(console, "Close place: Close Bank")
    press(console, "Close Bank – South Walk 2")  # noqa: RUF001
    incident.until(lambda status: limits(status) == {("bank", 0), ("bank/south-2", 0)}, "both closures")
    # Rows move as each change arrives, and a click that one moves away from is lost.
    expect(console.locator("#limits li")).to_have_count(2)
    press(console, "Reopen Bank")
    expect(console.locator("#limits li")).to_have_count(1)
    press(console, "Reopen Bank – South Walk 2")  # noqa: RUF001
    incident.until(lambda status: not status["limits"], "both to reopen")

    incident.publish("nodes/bank", capacity=0, source="doors")
    incident.until(lambda status: status["limits"], "the sensor's closure")
    confirm(console, "Override the sensors and reopen Bank")
    incident.until(lambda status: not status["limits"], "the override")


def test_reinforcements_are_announced_with_zones_and_cancelled(incident, console):
    press(console, "Reinforcements")
    find(console, "main entrance")
    press(console, "Reinforcements in 10 min")
    announced = incident.until(lambda status: status["reinforcements"], "the reinforcements")
    assert announced["zones"] == ["main-entrance"]
    assert 500 < announced["in_s"] <= 600
    expect(console.get_by_title("Waiting zone: Main Entrance")).to_be_visible()
    press(console, "Reinforcements")
    press(console, "Cancel reinforcements")
    incident.until(lambda status: not status["reinforcements"], "the cancellation")


def test_a_refusal_is_shown_with_its_cause(incident, console):
    incident.publish("responders/ana/report", state="mayday")
    expect(console.locator("#alerts li").first).to_contain_text("Mayday from Ana")
    confirm(console, "End incident")
    expect(console.locator("#notice")).to_contain_text("End incident: refused, Ana still in mayday")


def test_focus_and_half_filled_forms_survive_updates(incident, console):
    find(console, "bank")
    console.get_by_text("Only partly, later or for a while").click()
    console.get_by_label("Capacity").fill("2")
    console.get_by_label("Until (s)").press_sequentially("9")
    incident.publish("nodes/bank", capacity=3, source="doors")
    expect(console.locator("#inspector")).to_contain_text("Max 3 by doors")
    console.keyboard.type("00\n")
    incident.until(lambda status: ("bank", 2) in limits(status), "the typed limit")
    assert max(limit["until_s"] or 0 for limit in incident.status["limits"]) > 800

    ben = row(console, "responders", "Ben").locator(".opener")
    ben.focus()
    incident.publish("responders/ben/report", state="mayday")
    expect(console.locator("#responders li").first).to_contain_text("Ben")
    expect(ben).to_be_focused()


def test_the_keyboard_alone_steers_the_incident(incident, console):
    for key in ("r", "Tab", "Enter", "Tab", "Tab", "Tab", "Tab", "Tab", "Tab", "Enter"):
        console.keyboard.press(key)
    incident.until_entry("responders", "ben", pinned_to="fire")
    console.keyboard.press("Escape")
    expect(row(console, "responders", "Ben").locator(".opener")).to_be_focused()

    console.keyboard.type("/bakery")
    expect(console.locator("#finder li")).to_have_text(["Bakery"])
    for key in ("Enter", "Tab", "Tab", "Enter"):
        console.keyboard.press(key)
    incident.until(lambda status: "bakery" in [target["node"] for target in status["targets"]], "a fire in the bakery")


def test_names_from_devices_stay_text(incident, console):
    incident.publish("responders/__proto__/position", node="bank", name=MARKUP)
    incident.publish("targets/constructor", node="bakery", kind="toString", name=MARKUP, risk_per_s=1, work_s=9)
    incident.publish("nodes/jeweller", capacity=0, source=MARKUP)
    incident.publish("targets/odd", node=MARKUP, kind="fire")
    for section in ("alerts", "targets", "responders", "limits", "timeline", "map"):
        expect(console.locator(f"#{section}")).to_contain_text(MARKUP)
    assert console.evaluate("() => [document.images.length, window.ran]") == [0, None]
    incident.post("/api/request/acknowledge", {"code": "unknown_node", "subject": "odd"})


def test_the_page_fits_a_wall_a_laptop_and_a_tablet(incident, visit):
    page = visit(incident.url, has_touch=True)
    text_px = {}
    for width, height in [(3840, 2160), (1366, 768), (1024, 768), (768, 1024)]:
        page.set_viewport_size({"width": width, "height": height})
        for part in ("#link", "#alerts", "#targets h2", "#responders h2", ".marker.target >> nth=0"):
            expect(page.locator(part)).to_be_in_viewport(ratio=0.99)
        assert page.evaluate("() => document.documentElement.scrollWidth") <= width
        text_px[width] = page.evaluate("() => parseFloat(getComputedStyle(document.body).fontSize)")
    assert text_px[3840] >= 2 * text_px[1366]
    page.locator(".marker.responder", has_text="Ana").tap()
    assert page.get_by_role("button", name="Pin Ana to Arcade fire").bounding_box()["height"] >= 44


def test_a_tap_on_the_map_does_not_also_press_the_card_that_opens_under_it(incident, visit):
    page = visit(incident.url, (600, 700), has_touch=True)
    expect(page.locator(".marker.target").first).to_be_visible()
    page.evaluate("() => addEventListener('click', ({ target }) => (window.onMap = !!target.closest('#map')), true)")
    surface = page.locator(".surface").bounding_box()
    x, y = surface["x"] + 0.35 * surface["width"], surface["y"] + 0.6 * surface["height"]
    page.touchscreen.tap(x, y)
    expect(page.locator("#inspector")).to_contain_text("Open a target")
    assert page.evaluate("([x, y]) => !!document.elementFromPoint(x, y).closest('#inspector')", [x, y])
    assert page.evaluate("() => window.onMap")


@pytest.mark.parametrize(("who", "may_operate"), [("viewer", False), ("operator", True)])
def test_signing_in_over_tls_gives_the_tokens_role(secured, tokens, visit, who, may_operate):
    page = visit(f"{secured.url}#token={tokens.ana}")
    expect(page.locator("#sign-in")).to_contain_text("That is a radio's token")
    assert page.url == secured.url
    page.get_by_label("token").fill(vars(tokens)[who])
    press(page, "Sign in")
    expect(page.locator("#link")).to_have_text("Live")
    expect(page.get_by_role("button", name="Withdraw")).to_have_count(int(may_operate))
    page.locator(".menu summary").click()
    press(page, "Sign out")
    expect(page.locator("#sign-in")).to_be_visible()
