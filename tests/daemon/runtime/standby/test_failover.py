"""A few rounds of the benchmark, with three etcd members."""

import pytest

from benchmarks.spares import failover

pytestmark = pytest.mark.long

FAULTS = (
    "kill the leader and etcd's leader",
    "cut the leader from the broker",
    "cut the leader from etcd",
    "cut the leader off from everything",
)


def test_faults_lose_nothing_acknowledged_and_never_let_two_daemons_give_orders(needs_etcd, needs_mosquitto, tmp_path):
    audit = failover.run(tmp_path, FAULTS, len(FAULTS), seed=1, planner="quick")
    assert audit.events.acknowledged > 100
    assert audit.events.orders > 10
    assert audit.terms >= 5
    assert (audit.broken(), audit.events.lost_by_broker) == ({}, {})


def test_the_audit_notices_an_order_from_a_deposed_daemon():
    def ordering(second, name):
        connecting = f"{second}: New client connected from 127.0.0.1:1 as firstwave/test (p2, c0, k10, u'{name}')."
        return f"{connecting}\n{second}: Received PUBLISH from firstwave/test (d0, q1, 'r1/order', ...\n"

    log = ordering(1, "alpha") + ordering(5, "beta") + ordering(6, "alpha") + ordering(9, "alpha")
    assert failover.out_of_turn([(0, "alpha"), (4, "beta"), (8, "alpha")], log) == 1
