"""A simulated incident in the tower: watched live, then reviewed in its report."""

import json
import re

import pytest
from playwright.sync_api import expect

from planners.building import Building
from sensors_sim.generators import tower
from tests.support.console import ConsoleSite
from tests.support.processes import SCRIPTS, Process, run_command

pytestmark = pytest.mark.long

NAME = "</script><!--<b>Bo</b> {x}"


def room_on(building, floor):
    return next(node.id for node in building.nodes if node.floor == floor and "office" in node.name.lower())


@pytest.fixture
def drilled(needs_mosquitto, tmp_path):
    """A short fire on floor 3, and a bomb on floor 17 for which nobody has the skill. Floor 17 has no coordinates."""
    plan = tower().model_dump(by_alias=True, exclude_defaults=True)
    unsurveyed = {node["id"] for node in plan["nodes"] if node.get("floor") == 17}
    for node in plan["nodes"]:
        if node["id"] in unsurveyed:
            del node["x"], node["y"], node["outline"]
    plan["edges"] = [edge | {"via": ()} if edge["from"] in unsurveyed else edge for edge in plan["edges"]]
    building = Building.model_validate(plan)
    fire = {"id": "fire", "kind": "fire", "node": room_on(building, 3), "work_s": 10}
    bomb = {"id": "bomb", "kind": "bomb", "node": room_on(building, 17), "needs": "eod"}
    drill = {
        "building": "building.json",
        "duration_s": 86_400,
        "responders": [{"id": "bo", "name": NAME, "node": room_on(building, 2)}],
        "events": [{"at_s": 1, "alarm": fire}, {"at_s": 1, "alarm": bomb}],
    }
    (tmp_path / "drill.json").write_text(json.dumps(drill))
    with ConsoleSite(tmp_path, building, "--time-scale", 20).running() as site:
        command = ["drill", tmp_path / "drill.json", "--broker", site.broker.url, "--site", "test", "--keep-open"]
        site.simulator = Process([SCRIPTS / "firstwave-sim", *command], tmp_path / "simulator.log")
        yield site


def test_a_simulated_incident_can_be_followed_across_floors_and_reviewed(drilled, visit):
    page = visit(drilled.url)
    expect(page.locator("#state")).to_contain_text("No incident")
    with drilled.simulator:
        expect(page.get_by_role("button", name="Floor 17, 1 target, 0 responders")).to_be_visible()
        drilled.until_entry("targets", "fire", state="cleared")
        expect(page.locator("#timeline")).to_contain_text(re.compile("Cleared: Fire.*floor 3"))
        check_the_map(page)
    page.close()

    path = drilled.folder / "report.html"
    replay = run_command("replay", drilled.daemon.state_dir, "--report", path, "--json")
    assert replay.returncode == 0, replay.stderr
    check_the_report(visit(path.as_uri(), offline=True), json.loads(replay.stdout))


def check_the_map(page):
    bomb, caption = page.locator(".marker.unserved"), page.locator(".caption")
    expect(bomb).to_be_visible()
    expect(caption).to_have_text("Automatic layout, not to scale")
    page.get_by_role("button", name="Floor 5,").click()
    expect(caption).to_contain_text("1 open target out of view")
    page.locator("#alerts li", has_text="skill eod").locator(".opener").first.click()
    expect(page.get_by_role("button", name="Floor 17,")).to_have_attribute("aria-pressed", "true")

    fitted = settled_position(page, bomb)
    surface = page.locator(".surface").bounding_box()
    towards_middle = 60 if fitted[0] < surface["x"] + surface["width"] / 2 else -60
    page.mouse.move(surface["x"] + 100, surface["y"] + 10)
    page.mouse.down()
    page.mouse.move(surface["x"] + 100 + towards_middle, surface["y"] + 10, steps=2)
    page.mouse.up()
    dragged = settled_position(page, bomb)
    assert dragged == pytest.approx((fitted[0] + towards_middle, fitted[1]), abs=2)
    page.mouse.wheel(0, 100)
    page.wait_for_function(
        "([marker, y]) => marker.getBoundingClientRect().y < y", arg=[bomb.element_handle(), dragged[1] - 2]
    )
    page.get_by_role("button", name="Fit to the screen").click()
    assert settled_position(page, bomb) == fitted

    page.locator(".surface").press("PageDown")
    expect(page.get_by_role("button", name="Floor 16,")).to_have_attribute("aria-pressed", "true")
    page.locator(".surface").click(position={"x": surface["width"] * 0.3, "y": surface["height"] * 0.4})
    expect(page.locator("#inspector h2")).to_contain_text("16")


def settled_position(page, marker):
    page.evaluate("() => new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)))")
    box = marker.bounding_box()
    return box["x"], box["y"]


def check_the_report(page, replay):
    orders = page.get_by_role("table", name="Orders")
    expect(orders.locator("td:nth-child(4)")).to_have_text([order["text"] for order in replay["orders"]])
    expect(orders.locator("td:nth-child(5)")).to_have_text([order["reason"] for order in replay["orders"]])
    expect(page.locator(".totals")).to_contain_text(re.compile("Targets reached1 of 2Cleared: .*1Not cleared1"))

    work = next(index for index, order in enumerate(replay["orders"]) if order["action"] == "work")
    orders.get_by_role("button").nth(work).click()
    expect(page.locator("#responders")).to_contain_text(re.compile(f"{re.escape(NAME)}.*Work at"))
    expect(page.locator(".marker.target")).to_have_count(2)
    page.get_by_label("Time", exact=True).press("End")
    expect(page.locator(".marker.target")).to_have_count(1)
    expect(page.locator("#targets")).to_contain_text("1 cleared")
