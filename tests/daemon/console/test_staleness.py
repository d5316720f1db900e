"""Old data never looks live, and the page comes back by itself."""

import re
import signal

import pytest
from playwright.sync_api import expect

from tests.support.pages import press, show_plan

pytestmark = pytest.mark.long


def expect_stale(page, headline):
    expect(page.locator("#banner")).to_contain_text(headline)
    expect(page.locator("#link")).to_have_text("Not live")
    expect(page).to_have_title(re.compile("^NOT LIVE"))


def expect_live(page):
    expect(page.locator("#link")).to_have_text("Live")
    expect(page.locator("#banner")).to_be_hidden()


def test_a_frozen_daemon_is_unmistakable_on_console_and_radio(incident, console, visit):
    radio = visit(f"{incident.url}radio?id=ana")
    expect_live(radio)
    incident.daemon.process.send_signal(signal.SIGSTOP)
    try:
        for page in (console, radio):
            expect_stale(page, re.compile(r"Not live: .*daemon.*Last update \d\d:\d\d:\d\d"))
        expect(console.locator(".perishable").first).to_have_css("filter", re.compile(r"grayscale\(1\)"))
        expect(console.get_by_role("button", name="End incident")).to_be_disabled()
    finally:
        incident.daemon.process.send_signal(signal.SIGCONT)
    for page in (console, radio):
        expect_live(page)


def test_a_lost_broker_is_unmistakable_and_requests_are_still_taken(incident, console):
    incident.broker.kill()
    try:
        expect_stale(console, "no link to the broker")
        assert [incident.get(path).status for path in ("/healthz", "/readyz")] == [200, 503]
        show_plan(console)
        press(console, "Replan")
        expect(console.locator("#notice")).to_contain_text("Radios will not hear of it")
    finally:
        incident.broker.start()
        incident.wait_until_ready()
    expect_live(console)


def test_a_killed_daemon_is_unmistakable_and_a_click_from_before_is_in_its_journal(incident, console):
    console.locator(".marker.responder", has_text="Ben").click()
    console.get_by_role("button", name="Pin Ben to Arcade fire").click()
    expect(console.locator("#notice")).to_contain_text("done")
    incident.daemon.kill()
    try:
        expect_stale(console, "no link to the daemon")
    finally:
        incident.daemon.start()
        incident.wait_until_ready()
    expect_live(console)
    expect(console.locator("#responders li", has_text="Ben")).to_contain_text("Pinned")
