"""The real bridge between panels on other people's stacks and a real broker."""

import pytest

from tests.support.observer import Observer
from tests.support.panels import Panel, bridge, free_udp_port, write_settings
from tests.support.processes import Daemon, OtherBroker, free_port, run_command, wait_until
from tests.support.wing import write_wing

pytestmark = pytest.mark.long

ALARM, QUIET, FAULT, PRE_ALARM = 2, 0, 3, 1
BACNET_TABLE = "point,nodes,type\nLSP 1,lab,smoke\nLSZ 1,store;west,zone\nBI 1,vault,call point\nLSP 9,annex,smoke\n"


@pytest.fixture
def observer(mosquitto):
    with Observer(mosquitto.port) as client:
        yield client


def health(observer, state, source="panel:main"):
    return observer.expect(f"gateways/{source}", lambda said: said["state"] == state)


def alarm(observer, node, state=None):
    return observer.expect(f"targets/fire-{node}", lambda said: said.get("state") == state)


def bacnet(folder, *, plain=False, **settings):
    port, own = free_udp_port(), f"127.0.0.1:{free_udp_port()}"
    objects = {
        "21:1": {"value": QUIET, "name": "Lab"},
        "22:1": {"value": QUIET},
        "3:1": {"value": 0},
        "0:1": {"value": 0},
    }
    panel = Panel("bacnet", port, objects=objects, recipient=own, plain=plain)
    address = f"127.0.0.1:{port}"
    return panel, write_settings(folder, BACNET_TABLE, protocol="bacnet", address=address, listen=own, **settings)


def test_bacnet_changes_come_by_subscription_and_by_event_without_a_poll(mosquitto, observer, tmp_path):
    panel, settings = bacnet(tmp_path, poll_s=3600)
    with panel, bridge(settings, mosquitto.url) as process:
        health(observer, "online")
        health(observer, "fault", "device:main:life-safety-point-9:fault")
        assert observer.expect("readings/lab") == {"source": "panel:main"}
        wait_until(lambda: panel.do()["confirmed"] == 3, "the first notifications")
        panel.do(object="21:1", value=PRE_ALARM, push="cov")
        health(observer, "fault", "device:main:life-safety-point-1:pre_alarm")
        panel.do(object="21:1", value=ALARM, flags=1, push="cov")
        alarm(observer, "lab")
        panel.do(object="21:1", value=QUIET, push="event", stale=True)
        panel.do(object="22:1", value=ALARM, flags=1, push="event")
        assert alarm(observer, "store")["source"] == alarm(observer, "west")["source"]
        panel.do(object="21:77", value=ALARM, flags=1, push="event")
        alarm(observer, "main:life-safety-point-77")
        panel.do(object="22:1", value=QUIET, push="event")
        alarm(observer, "west", "cleared")
        assert "state" not in observer.last("targets/fire-lab")
        wait_until(lambda: panel.do()["confirmed"] == 9, "every notification to be confirmed")
        assert (process.stop(), panel.do()["writes"]) == (0, 0)
    health(observer, "offline")
    assert '"error"' not in process.log


def test_a_plain_bacnet_panel_is_polled_lost_and_read_again(mosquitto, observer, tmp_path):
    panel, settings = bacnet(tmp_path, plain=True, poll_s=0.1, timeout_s=0.5)
    with panel, bridge(settings, mosquitto.url):
        health(observer, "online")
        panel.do(object="3:1", value=1)
        assert alarm(observer, "vault")["manual"]
        panel.kill()
        assert "cannot be read" in health(observer, "fault")["text"]
        assert "state" not in observer.last("targets/fire-vault")
        panel.start(objects=panel.setup["objects"] | {"21:1": {"value": ALARM}})
        alarm(observer, "lab")
        alarm(observer, "vault", "cleared")
        health(observer, "online")


def test_a_bacnet_panels_points_are_listed_for_the_installer(tmp_path):
    panel, settings = bacnet(tmp_path)
    with panel:
        listed = run_command("bridge", "--config", settings, "--list", "main")
    assert listed.stdout.split() == [
        "point,name,nodes,type,effect",
        *("life-safety-point", "1,Lab,,,", "life-safety-zone", "1,,,,", "binary-input", "1,,,,"),
    ]


def test_a_modbus_panel_of_2000_points_sends_people_and_can_be_walk_tested(mosquitto, observer, tmp_path):
    rows = ["coil 5,lab,smoke,10001", "input 7,store,heat,", "coil 20,annex,smoke,"]
    rows += [f"holding {number // 16}:{number % 16},vault,smoke," for number in range(1997)]
    port = free_port()
    options = {"online": "discrete 9", "values": {0: "normal", 3: "alarm"}, "poll_s": 0.1}
    table = "\n".join(["point,nodes,type,fault", *rows])
    settings = write_settings(tmp_path, table, protocol="modbus", address=f"127.0.0.1:{port}", **options)

    def point(name, state):
        def has_it(board):
            return any((each["id"], each["state"]) == (f"main:{name}", state) for each in board["devices"])

        return observer.expect("devices", has_it)

    with (
        Panel("modbus", port, set={"discrete 9": 1, "coil 20": None}) as panel,
        Daemon(tmp_path, write_wing(tmp_path), mosquitto.url, "--planner", "greedy"),
        bridge(settings, mosquitto.url) as process,
    ):
        observer.online()
        observer.enrol("r1", "lobby")
        observer.expect("devices", lambda board: board["counts"] == {"ok": 1999, "fault": 1})
        assert observer.ask("walktest", nodes=["lab"])["ok"]
        observer.alert("walk_test")
        panel.do(set={"coil 5": 1})
        assert [tick["node"] for tick in point("coil-5", "alarm")["walk_test"]["ticks"]] == ["lab"]
        panel.do(set={"coil 5": 0})
        point("coil-5", "ok")
        panel.do(set={"discrete 0": 1})
        point("coil-5", "fault")
        assert observer.ask("walktest", end=True)["ok"]
        assert observer.fresh_status()["targets"] == []
        panel.do(set={"holding 124": 1 << 12})
        observer.order("r1", target="fire-vault")
        panel.do(set={"discrete 9": 0, "holding 124": 0})
        point("coil-5", "offline")
        assert "state" not in observer.last("targets/fire-vault")
        panel.do(set={"discrete 9": 1, "holding 124": 1 << 12})
        point("coil-5", "fault")
        assert observer.ask("clear", target="fire-vault")["ok"]
        process.kill()
        health(observer, "offline")
        panel.do(set={"input 7": 3})
        process.start()
        health(observer, "online")
        states = {target["id"]: target["state"] for target in observer.fresh_status()["targets"]}
        assert (states, panel.do()["writes"]) == ({"fire-vault": "cleared", "fire-store": "open"}, 0)


def test_an_alarm_whose_topic_the_broker_refuses_is_reported_and_costs_no_other(tmp_path):
    port = free_port()
    table = "point,nodes\ncoil 0,room 1\ncoil 1,lab\n"
    settings = write_settings(tmp_path, table, protocol="modbus", address=f"127.0.0.1:{port}")
    with (
        OtherBroker(tmp_path, "nats") as broker,
        Observer(broker.port, client_id="observer") as observer,
        Panel("modbus", port, set={"coil 0": 1, "coil 1": 1}),
        bridge(settings, broker.url) as process,
    ):
        alarm(observer, "lab")
        assert "targets/fire-room 1" in health(observer, "fault", "panel:main:broker")["text"]
    assert process.log.count("broker_connected") == 1
