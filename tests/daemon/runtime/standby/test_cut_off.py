"""A leader that cannot tell etcd, or the broker, what has become of it."""

import asyncio

import pytest

from daemon.runtime.standby import etcd
from daemon.runtime.standby.keys import Keys
from daemon.runtime.standby.seat import Member, Seat
from daemon.settings.etcd import EtcdSettings
from tests.support.etcd import Etcd
from tests.support.processes import wait_until
from tests.support.spares import replayed
from tests.support.wing import LONG_WAY

pytestmark = pytest.mark.long

EVERYTHING = b""
# No test waits this long, so none can pass by a lease running out.
LONG_LEASE_S = 60


def test_a_clean_stop_that_etcd_never_hears_of_hands_over_all_the_same(spares):
    wire = spares.wire_to(spares.etcd.members[0].port)
    leader = spares.start("alpha", etcd_url=f"http://127.0.0.1:{wire.port}", lease_s=LONG_LEASE_S)
    spares.led_by(leader)
    spare = spares.start("beta", lease_s=LONG_LEASE_S)
    spares.covered(leader)
    first = spares.fire()
    wire.cuts.add(EVERYTHING)
    assert leader.stop() == 0
    wait_until(spare.is_ready, "the hand-over", LONG_LEASE_S / 3)
    spares.led_by(spare)
    status = spares.observer.expect("status", lambda status: status["cluster"]["etcd_in_step"], LONG_LEASE_S / 3)
    assert status["cluster"]["spares"] == []
    spares.observer.send("nodes/north", {"capacity": 0})
    assert spares.observer.order("r1", route=LONG_WAY)["version"] > first["version"]
    assert "took_over" not in str(spares.observer.all("alerts"))
    assert [order["version"] for order in replayed(spare)["orders"]] == spares.versions()


def test_a_clean_stop_while_etcd_is_down_hands_over_and_its_revived_lease_holds_nobody_up(spares):
    (member,) = spares.etcd.members
    leader, spare = spares.pair(lease_s=LONG_LEASE_S)
    spares.fire()
    member.kill()
    assert leader.stop() == 0
    wait_until(spare.is_ready, "the hand-over", LONG_LEASE_S / 3)
    assert spares.open_targets() == {"fire"}
    spares.observer.alert("etcd_lost")
    member.start()
    spares.observer.expect("status", lambda status: status["cluster"]["etcd_in_step"], LONG_LEASE_S / 3)


def test_a_leader_that_is_cut_off_is_no_longer_ready_when_its_successor_is(spares):
    to_etcd, to_broker = spares.wire_to(spares.etcd.members[0].port), spares.wire_to(spares.broker.port)
    urls = {"etcd_url": f"http://127.0.0.1:{to_etcd.port}", "broker_url": f"mqtt://127.0.0.1:{to_broker.port}"}
    leader = spares.start("alpha", **urls)
    spares.led_by(leader)
    spare = spares.start("beta")
    spares.covered(leader)
    for wire in (to_etcd, to_broker):
        wire.cuts.add(EVERYTHING)
    wait_until(spare.is_ready, "the takeover")
    assert (leader.is_ready(), leader.metric("leader")) == (False, 0)


def test_without_the_broker_a_leader_goes_on_only_while_etcd_shows_its_spare_standing_by(spares):
    leader, spare = spares.pair()
    spares.fire()
    spares.broker.kill()
    wait_until(lambda: not leader.is_ready(), "the leader to miss the broker")
    assert leader.metric("leader") == 1

    # For all the leader can tell, the spare has the broker and has taken over.
    spare.kill()
    wait_until(lambda: "a spare that is not in etcd may have taken over" in leader.log, "the leader to step down")
    assert leader.metric("leader") == 0
    spares.broker.start()
    wait_until(leader.is_ready, "the leader to lead again")
    assert spares.open_targets() == {"fire"}


async def test_a_daemon_that_is_stuck_lets_its_claim_run_out(needs_etcd, tmp_path):
    with Etcd(tmp_path) as members:
        client, is_stuck = etcd.Etcd(EtcdSettings(url=members.url)), asyncio.Event()
        seat = Seat(client, Keys("test"), "stuck", Member(name="alpha"), 2)
        leasing = asyncio.create_task(seat.keep_lease(is_stuck.is_set))
        try:
            await asyncio.to_thread(wait_until, lambda: seat.has_lease, "a lease")
            assert await seat.claim()
            is_stuck.set()
            await asyncio.to_thread(wait_until, lambda: seat.keys.leader not in members.read(), "the claim to run out")
            assert not seat.leads
        finally:
            leasing.cancel()
            await client.close()
