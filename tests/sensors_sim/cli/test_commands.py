"""`firstwave-sim` as a real process."""

import json
import os
import signal
import urllib.request
from pathlib import Path

import psutil
import pytest
from paho.mqtt import publish, subscribe

from planners.errors import InputError
from planners.response.model.scenario import load_scenarios
from sensors_sim.cli import drill, generate
from sensors_sim.drills.improvised import improvise
from sensors_sim.drills.model import load_drill
from sensors_sim.generators import tower
from tests.support.drills import RING, drill_data, fire
from tests.support.processes import SCRIPTS, Daemon, Mosquitto, Process, run_command, wait_until

pytestmark = pytest.mark.long

EXAMPLE = Path(__file__).parents[3] / "examples/drill.yaml"


def sim(*arguments, **options):
    return run_command(*arguments, program="firstwave-sim", **options)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture(scope="module")
def broker(needs_mosquitto, tmp_path_factory):
    with Mosquitto(tmp_path_factory.mktemp("broker")) as running:
        yield running


@pytest.fixture(scope="module")
def site(broker, tmp_path_factory):
    """Flags that name a running daemon, whose clock is fast."""
    building = tmp_path_factory.mktemp("site") / "ring.json"
    building.write_text(json.dumps(RING))
    with Daemon(building.parent, building, broker.url, "--time-scale", 50, "--planner", "greedy"):
        status_at(broker)
        yield ["--broker", broker.url, "--site", "test", "--building", building]


def status_at(broker):
    return json.loads(subscribe.simple("firstwave/test/status", hostname="127.0.0.1", port=broker.port).payload)


def test_the_demo_tells_an_incident_and_leaves_no_file(tmp_path):
    # A real site's settings must not reach the demo's daemon.
    env = {**os.environ, "TMPDIR": str(tmp_path), "HOME": str(tmp_path), "FIRSTWAVE_SITE": "production"}
    result = sim("demo", "--speed", 30, "--planner", "quick", cwd=tmp_path, env=env)
    assert result.returncode == 0, result.stderr
    for part in ("Console: http://127.0.0.1:", "FIRE", "ALARM", "ORDER", "SMOKE", "Risk prevented"):
        assert part in result.stdout
    assert (result.stderr, list(tmp_path.iterdir())) == ("", [])


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_stopped_demo_leaves_no_process(tmp_path, stop, status):
    (scratch := tmp_path / "scratch").mkdir()
    env = {"TMPDIR": str(scratch), "NUMBA_CACHE_DIR": str(tmp_path / "cold")}
    with Process([SCRIPTS / "firstwave-sim", "demo", "--keep-open"], tmp_path / "log", env) as demo:
        wait_until(lambda: "Ctrl-C" in demo.log, "the demo to start", timeout=90)
        address = demo.log.split("Console: ")[1].split()[0]
        assert urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address).status == 200
        children = psutil.Process(demo.process.pid).children(recursive=True)
        demo.process.send_signal(stop)
        assert demo.process.wait(30) == status
    assert children
    wait_until(lambda: all(map(has_ended, children)), "the daemon and its compiler to end")
    assert "Traceback" not in demo.log
    assert stop == signal.SIGKILL or not list(scratch.iterdir())


def test_a_running_daemon_can_be_drilled_twice_and_is_left_as_it_was(site, broker, tmp_path):
    path = tmp_path / "drill.json"
    events = fire(name="[red]\x1b[2J"), fire(id="locked", node="c"), {"at_s": 0, "close": {"node": "c"}}
    path.write_text(json.dumps(drill_data(*events, duration_s=160)))
    for _ in range(2):
        result = sim("drill", path, *site, "--json")
        assert result.returncode == 0, result.stderr
        states = {target["id"]: target["state"] for target in json.loads(result.stdout)["targets"]}
        assert (states["fire"], states["locked"]) == ("done", "open")
        assert "[red]\\x1b[2J" in result.stderr

        def is_clean():
            status = status_at(broker)
            return not (
                status["responders"] or status["limits"] or any(t["state"] == "open" for t in status["targets"])
            )

        wait_until(is_clean, "the drill to be withdrawn")


def test_simulated_radios_deal_with_a_real_detectors_alarm(site, broker, tmp_path):
    with Process([SCRIPTS / "firstwave-sim", "drill", "--radios-only", *site], tmp_path / "log") as radios:
        wait_until(lambda: "Ctrl-C" in radios.log, "the radios to start", timeout=90)
        alarm = json.dumps({"kind": "smoke", "node": "e", "source": "detector"})
        publish.single("firstwave/test/targets/real", alarm, qos=1, hostname="127.0.0.1", port=broker.port)
        wait_until(
            lambda: ("real", "cleared") in {(t["id"], t["state"]) for t in status_at(broker)["targets"]},
            "the all-clear",
        )
        assert radios.stop() == 0
    assert "CLEARED  smoke (real) after" in radios.log


def test_load_keeps_to_its_rate_and_every_message_is_accounted_for(site):
    result = sim("load", *site, "--rate", 100, "--duration", 1, "--responders", 2, "--json")
    report = json.loads(result.stdout)
    assert 0 < report["sent"] <= 100
    assert (report["accepted"] + report["duplicates"], report["rejected"]) == (report["sent"], 0)


def test_generated_files_load_as_what_was_generated(tmp_path):
    generate.command("tower", generate.Product.DRILL, floors=2, output=tmp_path / "drill.json")
    assert load_drill(tmp_path / "drill.json").model_dump() == improvise(tower(floors=2)).model_dump()
    generate.command("tight", generate.Product.SCENARIO, count=2, output=tmp_path / "cases.jsonl")
    assert [case.name for case in load_scenarios(tmp_path / "cases.jsonl")] == ["tight-0", "tight-1"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "name a drill file"),
        ({"building_name": "mall", "simulated": True, "speed": 2}, "--speed cannot be used with --simulated"),
        ({"building_name": "mall", "responders": 5000}, "at most 1,000 responders"),
    ],
)
def test_a_drill_that_cannot_run_says_why(arguments, message):
    with pytest.raises(InputError, match=message):
        drill.command(**arguments)


def test_a_drill_can_be_cut_short_in_simulated_time(capsys):
    drill.command(EXAMPLE, duration_s=20, simulated=True, planner="greedy", as_json=True)
    score = json.loads(capsys.readouterr().out)
    assert (score["elapsed_s"], [target["id"] for target in score["targets"]]) == (20, ["bin", "bag"])


def test_a_broker_that_has_gone_is_a_run_time_failure(mosquitto):
    mosquitto.stop()
    result = sim("drill", "--building", "mall", "--broker", mosquitto.url)
    assert result.returncode == 1
    assert f"cannot use the broker at {mosquitto.url}" in result.stderr
