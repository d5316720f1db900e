"""Losing etcd never stops dispatch."""

import base64
import os
import shutil

import pytest

from tests.support.processes import wait_until
from tests.support.spares import replayed
from tests.support.wing import FIRE, LONG_WAY

pytestmark = pytest.mark.long


def test_the_leader_goes_on_even_through_a_restart_and_then_catches_etcd_up(spares):
    observer, (member,) = spares.observer, spares.etcd.members
    leader, spare = spares.pair()
    spares.fire()
    member.kill()
    observer.send("nodes/north", {"capacity": 0})
    observer.order("r1", route=LONG_WAY)
    observer.alert("etcd_lost")
    assert (leader.is_ready(), spare.is_ready(), leader.metric("etcd_backlog_bytes") > 0) == (True, False, True)

    # Now only the leader's journal has that order.
    spare.kill()
    leader.kill()
    spares.led_by(leader.start())
    observer.send("targets/second", FIRE | {"node": "store"})
    assert spares.open_targets() == {"fire", "second"}
    member.start()
    spare.start()
    spares.covered(leader)
    observer.expect("status", lambda status: "etcd_lost" not in str(status["alerts"]))
    leader.stop()
    spares.led_by(spare)
    assert [order["version"] for order in replayed(spare)["orders"]] == spares.versions()


def test_a_spare_takes_over_through_the_broker_and_fills_an_etcd_that_comes_back_empty(spares):
    observer, (member,) = spares.observer, spares.etcd.members
    leader, spare = spares.pair()
    first = spares.fire()
    wait_until(lambda: spare.metric("unacknowledged_orders") == spare.metric("open_targets") == 1, "the spare")
    member.kill()
    leader.kill()
    observer.send("nodes/north", {"capacity": 0})
    assert observer.order("r1", route=LONG_WAY)["version"] > first["version"]
    assert not spares.led_by(spare)["cluster"]["etcd_in_step"]

    # Once before it has written anything there, and once after.
    for _ in range(2):
        member.kill()
        observer.expect("status", lambda status: not status["cluster"]["etcd_in_step"])
        shutil.rmtree(member.data)
        member.start()
        observer.expect("status", lambda status: status["cluster"]["etcd_in_step"])
    third = spares.start("gamma")
    spares.covered(spare)
    spare.stop()
    spares.led_by(third)
    assert [order["version"] for order in replayed(third)["orders"]] == spares.versions()


def test_an_outage_that_outgrows_memory_is_made_good_from_the_journal(spares):
    observer, (member,) = spares.observer, spares.etcd.members
    leader, spare = spares.pair(max_megabytes=8)
    spares.fire()
    member.kill()
    observer.alert("etcd_lost")
    backlogs = [0]
    while backlogs[-1] == max(backlogs):
        for _ in range(20):
            assert observer.ask("replan", padding=base64.b64encode(os.urandom(45_000)).decode())["ok"]
        backlogs.append(leader.metric("etcd_backlog_bytes"))
        assert backlogs[-1] < 20 * 2**20
    observer.send("nodes/north", {"capacity": 0})
    last = observer.order("r1", route=LONG_WAY)
    member.start()
    spares.covered(leader)
    leader.kill()
    # So that only etcd can have told it.
    observer.send("checkpoint", b"", retain=True)
    spares.led_by(spare)
    assert spares.open_targets() == {"fire"}
    assert last["version"] in [order["version"] for order in replayed(spare)["orders"]]
    assert spares.versions() == sorted(set(spares.versions()))
