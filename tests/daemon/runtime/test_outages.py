"""Crashes, lost disks and lost brokers, with real processes."""

import json
import resource

import pytest

from daemon.journal import format
from tests.support.observer import Observer
from tests.support.processes import run_command, wait_until
from tests.support.wing import FIRE, LONG_WAY, SHORT_WAY, WING


def start_incident(observer):
    observer.online()
    observer.enrol("r1", "lobby")
    observer.send("targets/fire", FIRE)
    return observer.order("r1", route=SHORT_WAY)


def restart(daemon, observer):
    daemon.kill()
    observer.online("lost")
    daemon.start()
    observer.online()


def test_a_killed_daemon_resumes_the_same_incident(launch, observer):
    daemon = launch("--time-scale", "5", env={"FIRSTWAVE_DISPATCH__RESPONDER_SILENCE_S": "1e6"})
    order = start_incident(observer)
    observer.enrol("r2", "store")
    observer.send("targets/old", FIRE, retain=True)
    observer.send("request/open", {"target": "leak", "node": "store", "risk_per_s": 0.01, "work_s": 900}, retain=True)
    observer.ask("clear", target="old")
    observer.ask("pin", responder="r2", target="leak")
    observer.order("r2", action="work")
    before = observer.expect("status", lambda s: any(t["id"] == "leak" and t["progress"] for t in s["targets"]))
    daemon.kill()
    observer.online("lost")
    observer.send("nodes/north", {"capacity": 0})
    daemon.start()
    assert observer.order("r1", route=LONG_WAY)["version"] > order["version"]
    after = observer.fresh_status()
    assert {t["id"]: t["state"] for t in after["targets"]} == {"fire": "open", "old": "cleared", "leak": "open"}
    assert after["targets"][2]["progress"] > before["targets"][2]["progress"]
    assert (after["incident"], after["responders"][1]["pinned_to"]) == (1, "leak")
    assert "retained request is never run" in observer.last("response/open")["error"]
    replayed = json.loads(run_command("replay", daemon.state_dir, "--json").stdout)
    issued = {order["version"]: order["text"] for order in observer.all("responders/r1/order")}
    assert {o["version"]: o["text"] for o in replayed["orders"] if o["responder"] == "r1"} == issued


def test_a_broker_that_lost_everything_gets_it_all_again(launch, observer, mosquitto):
    launch()
    order = start_incident(observer)
    mosquitto.kill()
    mosquitto.start()
    observer.payloads.clear()
    observer.order("r1")
    observer.expect("plan")
    with Observer(mosquitto.port) as newcomer:
        newcomer.online()
        assert newcomer.order("r1") == order
        assert newcomer.expect("plan")["targets"][0]["id"] == "fire"
        assert newcomer.expect("status")["state"] == "active"
        assert newcomer.expect("checkpoint")["version"] == format.VERSION
        newcomer.send("nodes/north", {"capacity": 0})
        newcomer.order("r1", route=LONG_WAY)


@pytest.mark.long
def test_a_daemon_started_before_its_broker_waits_for_it(launch, mosquitto):
    mosquitto.kill()
    daemon = launch()
    wait_until(lambda: "broker_unavailable" in daemon.log, "a failed attempt")
    mosquitto.start()
    with Observer(mosquitto.port) as observer:
        start_incident(observer)
        observer.send("online", {"state": "lost"}, retain=True)
        wait_until(
            lambda: observer.all("online")[-2:] == [{"state": "lost"}, {"state": "online"}], "a late will's undoing"
        )


@pytest.mark.parametrize("checkpoint", [True, False])
@pytest.mark.long
def test_a_replacement_machine_takes_over_from_the_broker(launch, observer, checkpoint):
    first = launch()
    start_incident(observer)
    observer.ask("pin", responder="r1", target="fire")
    observer.ask("close", node="north")
    order = observer.order("r1", route=LONG_WAY)
    seen = len(observer.payloads["checkpoint"])
    observer.ask("replan")
    wait_until(lambda: len(observer.payloads["checkpoint"]) > seen, "a checkpoint")
    first.kill()
    observer.online("lost")
    if not checkpoint:
        observer.send("checkpoint", b'{"version": 1, "state": "rubbish"}', retain=True)
    launch(name="second")
    observer.online()
    if checkpoint:
        status = observer.fresh_status()
        assert (status["responders"][0]["pinned_to"], status["limits"][0]["node"]) == ("fire", "north")
        observer.ask("reopen", node="north")
    else:
        observer.enrol("r1", "lobby")
        observer.send("targets/fire", FIRE)
    assert observer.order("r1", route=SHORT_WAY)["version"] > order["version"]


@pytest.mark.long
def test_a_second_instance_stops_and_leaves_the_first_alone(launch, observer):
    first = launch()
    start_incident(observer)
    same_disk = run_command(*first.command[1:])
    assert (same_disk.returncode, "already running with the state directory" in same_disk.stderr) == (1, True)
    elsewhere = launch(name="second")
    assert elsewhere.process.wait(60) == 1
    assert "already running for site 'test'" in elsewhere.log
    assert observer.ask("replan")["ok"]
    assert observer.all("online") == [{"state": "online"}]


def test_a_full_disk_raises_an_alert_and_dispatch_goes_on(launch, observer):
    daemon = launch()
    start_incident(observer)
    unlimited = resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE)
    # No file of the daemon's can grow any more.
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (1, unlimited[1]))
    observer.send("nodes/north", {"capacity": 0})
    order = observer.order("r1", route=LONG_WAY)
    observer.alert("journal_failed")
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, unlimited)
    observer.expect("status", lambda status: all(alert["code"] != "journal_failed" for alert in status["alerts"]))
    daemon.kill()
    observer.send("checkpoint", b"", retain=True)
    restart(daemon, observer)
    status = observer.fresh_status()
    assert (status["limits"][0]["node"], status["responders"][0]["order_version"]) == ("north", order["version"])


@pytest.mark.long
def test_a_ruined_journal_is_kept_and_the_checkpoint_stands_in(launch, observer):
    daemon = launch()
    order = start_incident(observer)
    assert daemon.stop() == 0
    (daemon.state_dir / "journal.sqlite").write_bytes(b"not a database" * 1000)
    daemon.start()
    assert "journal-damaged-" in observer.alert("journal_damaged")["text"]
    (kept,) = daemon.state_dir.glob("journal-damaged-*.sqlite")
    assert kept.read_bytes() == b"not a database" * 1000
    observer.online()
    observer.send("nodes/north", {"capacity": 0})
    assert observer.order("r1", route=LONG_WAY)["version"] == order["version"] + 1


@pytest.mark.long
def test_a_changed_building_file_does_not_lose_the_incident(launch, observer, tmp_path):
    daemon = launch()
    start_incident(observer)
    observer.send("targets/gas", {"node": "north", "risk_per_s": 0.01, "work_s": 900})
    observer.ask("close", edge=["west", "north"], capacity=3)
    nodes = [node for node in WING["nodes"] if node["id"] != "north"]
    edges = [edge for edge in WING["edges"] if "north" not in (edge["from"], edge["to"])]
    (tmp_path / "wing.json").write_text(json.dumps({"nodes": nodes, "edges": edges}))
    restart(daemon, observer)
    observer.order("r1", target="fire", route=LONG_WAY)
    assert "north" in observer.alert("building_changed")["text"]
    assert [(t["state"], t["reason"]) for t in observer.fresh_status()["targets"]] == [
        ("open", None),
        ("open", "unreachable"),
    ]
