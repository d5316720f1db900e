"""Open pages find the new leader."""

from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.support.accessibility import violations
from tests.support.etcd import fetch, freeze
from tests.support.wires import Wires

pytestmark = pytest.mark.long


def test_the_console_and_a_phone_carry_on_with_the_spare_when_their_machine_goes_dark(spares, visit):
    leader, spare = spares.pair()
    order, both = spares.fire(), (leader.url, spare.url)
    console, at_the_spare = visit(leader.url, peers=both), visit(spare.url, peers=both)
    phone = visit(f"{leader.url}radio?id=r1", (360, 640), peers=both, has_touch=True)
    for page in (console, at_the_spare):
        expect(page.locator("#daemons")).to_contain_text(f"Spare: {spare.name}")
    expect(phone.locator("#order .text")).to_have_text(order["text"])
    assert not violations(console)

    freeze(leader)
    phone.get_by_role("button", name="Mayday").click()
    spares.observer.alert("mayday")
    expect(phone.locator("#order .text")).to_contain_text("Mayday received")
    expect(console.locator("#daemons")).to_have_text(f"Leader: {spare.name} · No spare")
    expect(console.locator("#link")).to_have_text("Live")
    expect(console.get_by_role("link", name="Briefing")).to_have_attribute("href", f"{spare.url}briefing")
    console.get_by_role("button", name="Roll call").click()
    spares.observer.expect("status", lambda status: status["rollcall"])

    assert fetch(f"{spare.url}api/request/replan", {}, headers={"Origin": leader.url.rstrip("/")})[0] == 200
    assert fetch(f"{spare.url}api/request/replan", {}, headers={"Origin": "http://127.0.0.1:9"})[0] == 403


def test_a_page_behind_a_load_balancer_stays_with_it(spares, visit):
    leader, spare = spares.pair()
    with Wires() as wires:
        balancer = wires.to(urlsplit(leader.url).port)
        # A request to either daemon's own address would fail the test.
        console = visit(f"http://127.0.0.1:{balancer.port}/")
        expect(console.locator("#daemons")).to_contain_text(f"Leader: {leader.name}")
        leader.stop()
        balancer.target = urlsplit(spare.url).port
        expect(console.locator("#daemons")).to_contain_text(f"Leader: {spare.name}")
        expect(console.locator("#link")).to_have_text("Live")
