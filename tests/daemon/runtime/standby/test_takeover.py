"""A spare takes over, with real daemons, etcd and Mosquitto."""

import json
import signal

import pytest

from tests.support.etcd import fetch, freeze, thaw
from tests.support.processes import run_command, wait_until
from tests.support.spares import replayed
from tests.support.wing import FIRE, LONG_WAY, WING


def post(machine, path, body, token=""):
    status, text = fetch(machine.url + path, body, headers={"Authorization": f"Bearer {token}"})
    return status, json.loads(text)


def test_after_a_kill_the_spare_has_the_incident_its_history_and_the_phones(spares):
    observer, alpha = spares.observer, spares.start("alpha")
    observer.alert("no_spare")
    first = spares.fire()
    post(alpha, "api/roster/people", {"name": "Ana"})
    code = post(alpha, "api/roster/people/ana/enrolment", {})[1]["code"]
    token = post(alpha, "api/radio/enrol", {"code": code})[1]["token"]

    # It joins only now, with an empty disk.
    beta = spares.start("beta")
    status = observer.expect("status", lambda status: "no_spare" not in str(status["alerts"]))
    assert status["cluster"]["spares"] == [{"name": "beta", "url": beta.url, "warming_up": False, "trouble": None}]
    wait_until(lambda: alpha.metric("spares") == beta.metric("spares") == 1, "both to count the spare")
    assert [(each.is_ready(), each.metric("leader")) for each in (alpha, beta)] == [(True, 1), (False, 0)]
    assert post(beta, "api/request/end", {})[0] == 503
    assert "Leader: alpha; spares: beta" in run_command("status", "--broker", spares.broker.url, "--site=test").stdout

    assert observer.ask("pin", responder="r1", target="fire")["ok"]
    alpha.kill()
    # So that only etcd can have told it.
    observer.send("checkpoint", b"", retain=True)
    observer.send("nodes/north", {"capacity": 0})
    assert observer.order("r1", route=LONG_WAY)["version"] > first["version"]
    status = spares.led_by(beta)
    assert next(each for each in status["responders"] if each["id"] == "r1")["pinned_to"] == "fire"
    assert observer.alert("took_over")["subject"] == "beta"
    session = json.loads(fetch(f"{beta.url}api/session", headers={"Authorization": f"Bearer {token}"})[1])
    assert (session["role"], session["responder"]) == ("radio", "ana")
    assert [order["version"] for order in replayed(beta)["orders"] if order["responder"] == "r1"] == spares.versions()


@pytest.mark.long
def test_a_clean_stop_hands_over_without_waiting_for_the_lease(spares):
    leader, spare = spares.pair(lease_s=60)
    spares.fire()
    for _ in range(2):
        assert leader.stop() == 0
        wait_until(spare.is_ready, "the hand-over", 30)
        leader, spare = spare, leader.start()
        spares.covered(leader)
    assert spares.open_targets() == {"fire"}
    assert not [alert for alert in spares.observer.all("alerts") if alert["code"] in ("took_over", "etcd_lost")]
    assert spares.versions() == sorted(set(spares.versions()))


@pytest.mark.long
def test_a_frozen_leader_wakes_as_a_spare_and_can_take_over_again(spares):
    leader, spare = spares.pair()
    spares.fire()
    freeze(leader)
    # It waits in the frozen daemon's socket too, and would change its order there.
    spares.observer.send("nodes/north", {"capacity": 0})
    spares.led_by(spare)
    spares.observer.ask("reopen", node="north", force=True)
    spares.observer.ask("clear", target="fire")
    last = spares.observer.order("r1", target=None)
    thaw(leader)
    assert not leader.is_ready()
    spares.covered(spare)
    assert spares.observer.last("responders/r1/order") == last
    assert spare.metric("terms_total") == 1

    spare.stop()
    spares.led_by(leader)
    assert spares.open_targets() == set()
    assert (
        [order["version"] for order in replayed(leader)["orders"]]
        == spares.versions()
        == sorted(set(spares.versions()))
    )


@pytest.mark.long
def test_a_spare_follows_a_reload_and_is_reported_until_it_has_the_same_building(spares):
    leader, spare = spares.pair()
    spares.fire()
    nodes, edges = [*WING["nodes"], {"id": "shed"}], [*WING["edges"], {"from": "lobby", "to": "shed", "travel_s": 3}]
    spares.building.write_text(json.dumps(WING | {"nodes": nodes, "edges": edges}))
    leader.process.send_signal(signal.SIGHUP)
    assert "building or rules differ" in spares.observer.alert("spare_unfit")["text"]
    spares.observer.send("targets/shed", FIRE | {"node": "shed"})
    spare.process.send_signal(signal.SIGHUP)
    spares.covered(leader)
    wait_until(lambda: spare.metric("open_targets") == 2, "the spare to have both targets")
