"""The editor in Chromium."""

import json
import re
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from daemon.lockstep import Lockstep
from daemon.settings import Settings
from planners.building import load_building
from sensors_sim.drills.model import NO_NOISE, Drill
from sensors_sim.drivers.simulated import simulate
from tests.support.accessibility import violations
from tests.support.console import CHROMIUM, CHROMIUM_FLAGS, PATIENCE_S
from tests.support.editor import User, editor, floor_picture, pixel

pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("chromium is not installed")
    expect.set_options(timeout=PATIENCE_S * 1000)
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=CHROMIUM_FLAGS)


@pytest.fixture
def page(browser):
    faults = []
    with browser.new_context(viewport={"width": 1400, "height": 800}) as context:
        page = context.new_page()
        page.set_default_timeout(PATIENCE_S * 1000)
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        yield page
    assert not faults


def scaled(page, url, folder):
    picture = floor_picture()
    picture.save(folder / "plan.png")
    page.goto(url)
    user = User(page)
    user.load(folder / "plan.png", picture.size)
    user.click(*pixel(0, 8))
    user.click(*pixel(24, 8), "24")
    return user


def test_two_floors_are_traced_and_a_drill_runs_on_them(page, tmp_path):
    path = tmp_path / "site.json"
    with editor(path) as (url, _):
        user = scaled(page, url, tmp_path)
        for x, y, name in ((9, 1, "Corridor"), (2, 6, "Stair A"), (9, 7, "Office 0.01"), (22, 7, "Store 0.02")):
            user.click(*pixel(x, y), name)
        user.press("Propose doors")
        user.press("Save")
        assert {edge.kind for edge in load_building(path).edges} == {"corridor"}
        user.press("Accept these 3")
        user.press("Copy floor")
        user.press("Accept these 3")
        expect(page.get_by_role("region", name="Check")).to_contain_text("cannot be reached")
        user.press("Ground floor")
        user.press("Stair")
        user.click(*pixel(2, 6))
        user.click(*pixel(2, 6))
        user.press("Detector")
        user.click(*pixel(22, 4), "store smoke")
        user.press("Ground floor")
        user.press("Exit")
        user.click(*pixel(24, 1.2))
        user.press("Route")
        user.click(*pixel(9, 7))
        user.press("Floor 1")
        user.click(*pixel(22, 7))
        expect(page.locator("blockquote")).to_contain_text("Store 1.02")
        expect(page.locator("blockquote")).to_contain_text("Stair A")
        user.fill("Console address", "https://console.example.org")
        user.press("Save")
        expect(page.locator("#kept")).to_have_text("Saved")
        assert violations(page) == []
        user.press("QR signs for this floor")
        expect(page.get_by_role("img", name="QR code for Office 1.01")).to_be_visible()
        assert violations(page) == []

    building = load_building(path)
    assert (len(building.backdrops), len(building.parts_of("Corridor"))) == (2, 3)
    assert (tmp_path / "site.detectors.csv").read_text() == "device,node\nstore smoke,Store-1.02\n"
    alarm = {"at_s": 0, "alarm": {"id": "leak", "node": "Store-1.02", "risk_per_s": 2, "work_s": 10}}
    drill = {"building": building, "duration_s": 120, "responders": [{"id": "ana", "node": "Office-0.01"}]}
    score = simulate(
        Drill.model_validate(drill | {"events": [alarm], "noise": NO_NOISE}),
        Lockstep(building, Settings(planner="greedy")),
    )
    assert 40 < score.targets[0].done_s < 90


def test_work_survives_undo_a_reload_and_a_crash_and_a_bad_picture_is_refused(page, tmp_path):
    path, rooms = tmp_path / "site.json", page.get_by_text("Rooms (")
    with editor(path) as (url, process):
        user = scaled(page, url, tmp_path)
        user.click(*pixel(9, 7), "<b>Office</b>")
        page.mouse.move(*user.on_screen(*pixel(13.85, 7.85)))
        page.mouse.down()
        page.mouse.move(*user.on_screen(*pixel(9, 7.85)), steps=2)
        page.mouse.up()
        expect(page.get_by_role("region", name="Room", exact=True)).to_contain_text(re.compile(r"3[89]\.\d m²"))
        for _ in range(3):
            user.press("Undo")
        expect(rooms).to_have_count(0)
        user.press("Redo")
        user.press("Redo")
        process.kill()
        process.wait()
        page.get_by_label("Building name").fill("Annex")
        expect(page.locator("#kept")).to_contain_text("No connection")
        page.goto("about:blank")
    with editor(path, urlsplit(url).port):
        page.goto(url)
        expect(rooms).to_have_text("Rooms (1)")
        (tmp_path / "cut.png").write_bytes((tmp_path / "plan.png").read_bytes()[:300])
        user.load(tmp_path / "cut.png", None)
        expect(page.get_by_role("alert")).to_contain_text("damaged or cut short")
        user.press("Save")
    saved = json.loads(path.read_text())
    assert (saved["name"], saved["nodes"][0]["name"]) == ("Annex", "<b>Office</b>")
