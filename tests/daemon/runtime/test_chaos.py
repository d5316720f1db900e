import pytest

from benchmarks.site import chaos

pytestmark = pytest.mark.long


def test_random_kills_lose_nothing_acknowledged_repeat_nothing_and_never_lower_a_version(needs_mosquitto, tmp_path):
    audit = chaos.run(tmp_path, rounds=len(chaos.FAULTS), seed=1)
    assert audit.acknowledged > 20
    assert audit.orders > 4
    assert (audit.acknowledged_but_lost, audit.applied_twice) == (0, 0)
    assert (audit.versions_gone_back, audit.versions_reused) == (0, 0)
    assert set(audit.lost_by_broker) <= {"kill broker"}
