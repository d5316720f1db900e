import re

from playwright.sync_api import expect

from daemon.language import languages
from tests.support.accessibility import violations
from tests.support.console import tap

PHONE = (360, 640)
# Headless Chromium has no voices.
LISTEN = "window.spoken = []; speechSynthesis.speak = (words) => spoken.push([words.lang, words.text]); null"


def open_radio(site, visit, name, **options):
    page = visit(f"{site.url}radio?id={name}", PHONE, has_touch=True, **options)
    expect(page.locator("#link")).to_have_text("Live")
    return page


def wait_for_offline_copy(page):
    page.evaluate(
        """async () => {
            await navigator.serviceWorker.ready;
            while (!(await caches.match("radio"))) await new Promise((go) => setTimeout(go, 50));
        }"""
    )
    expect(page.locator("#floor")).to_be_visible()


def test_a_responder_acknowledges_walks_finishes_and_calls_for_help(site, visit):
    site.publish("responders/ana/position", node="cinema")
    site.publish("targets/fall", node="kitchens", kind="medical")
    page = open_radio(site, visit, "ana")
    page.evaluate(LISTEN)
    order = site.until_order("ana", target="fall")
    expect(page.locator("#order .text")).to_have_text(order["text"])
    for name in ("Acknowledge", "Done", "Mayday"):
        expect(page.get_by_role("button", name=name)).to_be_in_viewport(ratio=0.99)
    assert not violations(page)

    tap(page, "Acknowledge")
    site.until_entry("responders", "ana", acked_version=order["version"])
    expect(page.locator("#order .step")).to_have_text(order["steps"][0]["text"])
    tap(page, "Done")
    expect(page.get_by_role("button", name="Done? Tap again")).to_be_visible()
    assert site.entry("targets", "fall")["state"] == "open"

    tap(page, "I am at North Walk 3")
    tap(page, "I am at Kitchens")
    expect(page.locator("#order .action")).to_have_text("work")
    work = site.until_order("ana", action="work")
    site.until_entry("responders", "ana", acked_version=work["version"])
    assert {order["steps"][1]["text"], work["text"]} <= {text for _, text in page.evaluate("spoken")}
    tap(page, "Done")
    site.until_entry("targets", "fall", state="cleared")

    tap(page, "Mayday")
    site.until_entry("responders", "ana", state="mayday")
    expect(page.locator("#reports")).to_contain_text("Mayday received by control")
    # The order moves the buttons when it comes, and a tap at that moment would miss.
    expect(page.locator("#order .text")).to_contain_text("Mayday received")
    tap(page, "I am safe")
    tap(page, "Safe? Tap again")
    site.until_entry("responders", "ana", state="available")


def test_taps_without_a_network_outlast_a_reload_and_go_out_mayday_first(site, visit):
    site.publish("responders/ben/position", node="cinema")
    site.publish("targets/fall", node="kitchens", kind="medical")
    order = site.until_order("ben", target="fall")
    page = open_radio(site, visit, "ben")
    wait_for_offline_copy(page)
    page.context.set_offline(True)
    for name in ("Acknowledge", "I am at North Walk 3", "Mayday"):
        tap(page, name)
    expect(page.locator("#reports")).to_contain_text("2 reports are waiting")

    # Only a daemon that is gone shows that the page comes from the phone: a worker's requests are not cut off.
    site.daemon.kill()
    try:
        page.reload()
        expect(page.locator("#reports")).to_contain_text("Mayday NOT yet received")
        expect(page.locator("#order .step")).to_have_text(order["steps"][1]["text"])
        expect(page.locator("#floor")).to_be_visible()
        expect(page.locator("#banner")).to_contain_text("may be out of date")
        assert not violations(page)
    finally:
        site.daemon.start()
        site.wait_until_ready()
    sent = []
    page.on("response", lambda answer: "event_id" in (answer.request.post_data or "") and sent.append(answer.request))
    page.context.set_offline(False)
    site.until_entry("responders", "ben", state="mayday", node="north-3")
    expect(page.locator("#reports")).not_to_contain_text(re.compile("NOT|waiting"))
    bodies = [request.post_data_json for request in sent]
    assert bodies[0]["state"] == "mayday"
    assert bodies[0]["ts"] > bodies[-1]["ts"]
    site.post("/api/radio/report?id=ben", {"state": "available"})


def test_a_report_whose_answer_is_lost_counts_once(site, visit):
    site.publish("responders/ana/position", node="bank")
    page = open_radio(site, visit, "ana", service_workers="block")
    duplicates = site.get("/api/status").json["counters"]["duplicates"]

    def lose_the_answer(route):
        route.fetch()
        route.abort()

    page.context.route("**/api/radio/alarm*", lose_the_answer, times=1)
    tap(page, "Report…")
    assert not violations(page)
    tap(page, "Water")
    tap(page, "South Walk 2")
    expect(page.locator("#reports")).to_contain_text("Report received")
    site.until(lambda status: status["counters"]["duplicates"] > duplicates, "the repeat to be known as one")
    assert [each["id"] for each in site.status["targets"] if each["state"] == "open"] == ["seen-flood-south-2"]


def test_a_reloaded_page_asks_to_be_armed(site, visit):
    site.publish("responders/ana/position", node="bank")
    page = visit(f"{site.url}healthz", PHONE, has_touch=True)
    # Playwright counts as a user's touch, so the browser's refusal to sound is staged.
    page.add_init_script(
        """let state = "suspended";
        Object.defineProperty(AudioContext.prototype, "state", { get: () => state });
        addEventListener("pointerup", () => (state = "running"));"""
    )
    page.goto(f"{site.url}radio?id=ana")
    tap(page, "Sound is off")
    expect(page.locator("#prompts")).to_be_empty()


def test_the_buttons_fit_a_small_phone_in_every_language(site, visit):
    site.publish("responders/ana/position", node="cinema")
    site.publish("targets/fire", node="arcade", kind="fire")
    site.until_order("ana", target="fire")
    page = open_radio(site, visit, "ana")
    page.set_viewport_size({"width": 320, "height": 568})
    for language in reversed(languages()):
        page.locator("#buttons .report").click()
        page.locator(f"#sheet button[lang={language}]").click()
        expect(page.locator("html")).to_have_attribute("lang", language)
        for button in page.locator("#buttons button").all():
            expect(button).to_be_in_viewport(ratio=0.99)


def test_an_open_page_keeps_giving_signs_of_life(site, visit):
    site.publish("responders/ben/position", node="bank")
    site.until_entry("responders", "ben", node="bank")
    page = open_radio(site, visit, "ben")
    page.clock.install()
    for _ in range(2):
        with page.expect_response("**/api/radio/report?id=ben") as sign:
            page.clock.fast_forward(11_000)
        assert (sign.value.request.post_data, sign.value.json()) == ("{}", {"ok": True, "data": {}})


def test_a_token_names_its_responder_who_joins_by_reporting_a_place(secured, tokens, visit):
    page = visit(f"{secured.url}radio?id=ana#token={tokens.ben}", PHONE, has_touch=True)
    expect(page.locator("#name")).to_have_text("ben")
    expect(page.locator("#order")).to_have_text("Report your place to join.")
    tap(page, "Say where you are")
    page.get_by_label("Report your place").fill("pharm")
    tap(page, "Pharmacy")
    secured.until_entry("responders", "ben", node="pharmacy")
