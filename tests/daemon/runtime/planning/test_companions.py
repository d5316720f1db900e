"""The companion planners as requests to the real daemon."""

import psutil
import pytest

from tests.support.processes import wait_until
from tests.support.wing import FIRE, LONG_WAY, SHORT_WAY

PROTECT = {
    "teams": 1,
    "districts": [{"id": "wing", "start": "lobby"}],
    "assets": [{"id": "lab", "value": 80, "service_s": 10, "latest_s": 300}],
    "method": "exact",
}
EVACUATE = {
    "horizon_s": 120,
    "period_s": 3,
    "priorities": [{"id": "red", "wait_cost_per_min": 100}],
    "vehicle_types": [{"id": "stretcher", "seats": {"red": 1}}],
    "areas": [{"id": "lab", "vehicles": {"stretcher": 1}}],
    "shelters": [{"id": "lobby", "beds": {"red": 1}}],
    "casualties": [{"area": "lab", "priority": "red"}],
}


@pytest.mark.long
def test_each_companion_answers_from_the_live_graph(launch, observer):
    launch()
    observer.online()
    observer.ask("close", node="north")
    (route,) = observer.ask("protect", timeout=120, **PROTECT)["data"]["routes"]
    assert [(visit["asset"], visit["start_s"]) for visit in route["visits"]] == [("lab", 45)]
    assert LONG_WAY[::-1] in [
        path["nodes"] for path in observer.ask("evacuate", timeout=120, **EVACUATE)["data"]["paths"]
    ]
    posts = observer.ask("locate", timeout=120, posts=2)["data"]["open"]
    assert (len(posts), "north" in posts) == (2, False)
    refusal = observer.ask("protect", timeout=120, **PROTECT, building="wing.json")
    assert (refusal["ok"], "file" in refusal["error"]) == (False, True)


def test_a_companion_runs_at_low_priority_holds_no_order_back_and_ends_with_the_daemon(launch, observer):
    daemon = launch()
    observer.online()
    observer.enrol("r1", "lobby")
    observer.send("request/evacuate", EVACUATE)
    (child,) = wait_until(psutil.Process(daemon.process.pid).children, "the companion's process")
    wait_until(lambda: child.nice() == 19, "it to lower its priority")
    child.suspend()
    observer.send("targets/fire", FIRE)
    observer.order("r1", route=SHORT_WAY)
    assert observer.last("response/evacuate") is None
    daemon.kill()
    child.resume()
    wait_until(lambda: not child.is_running() or child.status() == psutil.STATUS_ZOMBIE, "it to end")
