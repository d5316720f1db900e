"""Brokers that refuse things, and brokers other than Mosquitto, with the real daemon."""

import json
from pathlib import Path

import pytest

from daemon.runtime.broker.fitting import fit
from tests.support.observer import Observer
from tests.support.processes import Daemon, Mosquitto, OtherBroker, run_command
from tests.support.wing import FIRE, write_wing

pytestmark = pytest.mark.long

EXAMPLES = Path(__file__).parents[4] / "examples"


def test_output_is_cut_to_fit_with_open_targets_last_to_go():
    targets = [{"id": f"t{n}", "state": "open" if n % 2 else "cleared", "crew": ["r1"] * (n == 99)} for n in range(100)]
    payload = fit(json.dumps({"alerts": ["a"], "targets": targets}).encode(), 1000)
    cut = json.loads(payload)
    assert 900 < len(payload) <= 1000
    assert (cut["alerts"], cut["targets"][0]["id"], {each["state"] for each in cut["targets"]}) == (
        ["a"],
        "t99",
        {"open"},
    )
    assert cut["omitted"] == {"targets": 100 - len(cut["targets"])}


def test_an_orders_route_is_never_cut():
    order = {"route": ["node"] * 100, "steps": ["a step"] * 100}
    assert json.loads(fit(json.dumps(order).encode(), 900))["route"] == order["route"]
    assert fit(json.dumps(order).encode(), 500) is None


@pytest.mark.parametrize(("protocol", "connections"), [("5", 1), ("3.1.1", 2)])
def test_a_strict_broker_gets_output_that_fits(needs_mosquitto, tmp_path, protocol, connections):
    """MQTT 3.1.1 announces no limit, so one this low is found by being hung up on, once."""
    config = "allow_anonymous true\nmax_packet_size 8192\nallow_zero_length_clientid false\nmax_inflight_messages 2"
    settings = {"FIRSTWAVE_BROKER__PROTOCOL": protocol}
    with (
        Mosquitto(tmp_path, config) as broker,
        Observer(broker.port, client_id="observer") as observer,
        Daemon(tmp_path, write_wing(tmp_path), broker.url, "--planner", "greedy", env=settings) as daemon,
    ):
        observer.online()
        observer.enrol("r1", "lobby")
        for number in range(60):
            observer.send(f"targets/t{number}", FIRE)
        observer.expect("status", lambda s: len(s["targets"]) + s.get("omitted", {}).get("targets", 0) == 60)
        assert "larger than the broker allows" in observer.alert("output_too_large")["text"]
        observer.order("r1", action="go")
        assert observer.ask("replan")["ok"]
    assert daemon.log.count("broker_connected") <= connections


def test_a_topic_that_the_access_rules_refuse_is_an_alert_in_mqtt_5(needs_mosquitto, tmp_path):
    (tmp_path / "acl").write_text("topic deny firstwave/test/responders/r2/order\ntopic readwrite #\n")
    settings = {"FIRSTWAVE_BROKER__PROTOCOL": "5"}
    with (
        Mosquitto(tmp_path, f"allow_anonymous true\nacl_file {tmp_path / 'acl'}") as broker,
        Observer(broker.port) as observer,
        Daemon(tmp_path, write_wing(tmp_path), broker.url, "--planner", "greedy", env=settings),
    ):
        observer.online()
        observer.enrol("r2", "lobby")
        observer.send("targets/fire", FIRE)
        alert = observer.alert("topic_refused")
    assert (alert["subject"], alert["severity"]) == ("responders/r2/order", "critical")


def test_on_nats_a_name_that_makes_it_hang_up_harms_only_its_owner(tmp_path):
    flags = ("--planner", "greedy", "--config", tag_settings(tmp_path))
    with (
        OtherBroker(tmp_path, "nats") as broker,
        Observer(broker.port, client_id="observer") as observer,
        Daemon(tmp_path, write_wing(tmp_path), broker.url, *flags) as daemon,
    ):
        observer.online()
        observer.client.publish("tags/t1", "lobby", qos=1)
        observer.enrol("r1", "lobby")
        observer.expect("status", lambda status: len(status["responders"]) == 2)
        observer.send("targets/fire", FIRE)
        assert observer.alert("topic_refused")["subject"] == "responders/Ana Lopez/order"
        assert "bad filter" in observer.alert("subscription_refused")["text"]
        observer.order("r1", action="go")
    assert daemon.log.count("broker_connected") == 1


def tag_settings(folder):
    tags = {"topic": "tags/{device}", "effect": "position", "responders": {"t1": "Ana Lopez"}}
    (folder / "s.json").write_text(json.dumps({"devices": [tags, {"topic": "bad filter", "node": "lab"}]}))
    return folder / "s.json"


@pytest.mark.parametrize("name", ["nats", "aedes"])
def test_the_drill_and_a_restart_on_another_broker(tmp_path, name):
    """The simulator's tests and test_outages.py do the same on Mosquitto."""
    flags = ("--planner", "greedy", "--time-scale", "15")
    with (
        OtherBroker(tmp_path, name) as broker,
        Observer(broker.port, client_id="observer") as observer,
        Daemon(tmp_path, EXAMPLES / "mall.json", broker.url, *flags) as daemon,
    ):
        observer.online()
        where = ("--broker", broker.url, "--site", "test", "--duration", "45", "--json")
        drill = run_command("drill", EXAMPLES / "drill.yaml", *where, program="firstwave-sim")
        assert (drill.returncode, daemon.log.count("broker_connected")) == (0, 1), drill.stderr
        assert any(responder["orders"] for responder in json.loads(drill.stdout)["responders"])
        observer.enrol("r1", "bank")
        observer.send("targets/leak", {"node": "hardware-store", "kind": "flood"})
        observer.ask("pin", responder="r1", target="leak")
        first = observer.order("r1", target="leak")
        daemon.kill()
        observer.online("lost")
        observer.send("targets/leak", {"state": "cleared"})
        daemon.start()
        observer.expect("responders/r1/order", lambda order: order["version"] > first["version"])
        observer.expect(
            "status", lambda status: ("leak", "cleared") in {(t["id"], t["state"]) for t in status["targets"]}
        )
