"""The shipped Mosquitto configuration and ACL, on a real Mosquitto with the real daemon."""

import json
import os
import shutil
import ssl
import subprocess
from pathlib import Path
from types import SimpleNamespace

import aiomqtt
import pytest
import trustme

from daemon.runtime.broker.clients import connect
from daemon.settings import BrokerSettings
from tests.support.observer import Observer
from tests.support.processes import MOSQUITTO, Daemon, Process, free_port, is_listening, run_command, wait_until
from tests.support.wing import FIRE, SHORT_WAY, write_wing

pytestmark = pytest.mark.long

SHIPPED = Path(__file__).parents[2] / "systemd" / "mosquitto"
USERS = ("mall-daemon", "mall-gateway", "mall-bridge", "mall-positioning", "mall-operator", "r1", "r2")
PASSWORD = "correct-horse"
INPUTS = {
    "targets/t": {"mall-gateway", "mall-bridge"},
    "nodes/lab": {"mall-gateway", "mall-bridge"},
    "edges/east/lab": {"mall-gateway", "mall-bridge"},
    "gateways/g": {"mall-gateway", "mall-bridge"},
    "readings/lab": {"mall-gateway", "mall-bridge"},
    "panels/main/0": {"mall-bridge"},
    "responders/r1/profile": {"mall-operator"},
    "request/withdraw": {"mall-operator"},
    "request/nothing": {"mall-operator"},
    "responders/r1/position": {"r1", "mall-positioning"},
    "responders/r1/report": {"r1"},
    "responders/r2/report": {"r2"},
    "responders/mall-gateway/report": set(),
}
OUTPUTS = (
    "responders/r9/order",
    "status",
    "plan",
    "alerts",
    "online",
    "checkpoint",
    "probe",
    "devices",
    "response/pin",
)


@pytest.fixture(scope="module")
def site(needs_mosquitto, tmp_path_factory):
    folder, authority = tmp_path_factory.mktemp("access"), trustme.CA()
    (folder / "certs").mkdir()
    (folder / "ca_certificates").mkdir()
    server = authority.issue_cert("127.0.0.1")
    server.cert_chain_pems[0].write_to_path(folder / "certs" / "broker.pem")
    server.private_key_pem.write_to_path(folder / "certs" / "broker.key")
    authority.cert_pem.write_to_path(ca_file := folder / "ca_certificates" / "devices.pem")
    own = authority.issue_cert("daemon.test", common_name="mall-daemon")
    own.private_key_and_cert_chain_pem.write_to_path(folder / "daemon.pem")
    (folder / "firstwave.passwords").write_text("".join(f"{user}:{PASSWORD}\n" for user in USERS))
    subprocess.run(["mosquitto_passwd", "-U", folder / "firstwave.passwords"], check=True)
    acl = (SHIPPED / "firstwave.acl").read_text().replace("#topic read zigbee2mqtt", "topic read zigbee2mqtt")
    (folder / "firstwave.acl").write_text(f"{acl}\nuser r2\ntopic write zigbee2mqtt/#\ntopic write bms/#\n")
    ports = {"8883": free_port(), "8884": free_port()}
    config = (SHIPPED / "firstwave.conf").read_text().replace("/etc/mosquitto", str(folder))
    for shipped, port in ports.items():
        config = config.replace(f"listener {shipped}", f"listener {port} 127.0.0.1")
    stay = "user root\n" if os.geteuid() == 0 else ""
    (folder / "mosquitto.conf").write_text(f"{stay}persistence_location {folder}/\n{config}")
    with Process([MOSQUITTO, "-c", folder / "mosquitto.conf"], folder / "log"):
        wait_until(lambda: all(map(is_listening, ports.values())), "Mosquitto to listen")
        yield SimpleNamespace(folder=folder, ca_file=ca_file, port=ports["8883"], certificate_port=ports["8884"])


def as_user(site, user, **options):
    def prepare(client):
        client.username_pw_set(user, PASSWORD)
        client.tls_set_context(ssl.create_default_context(cafile=site.ca_file))

    return Observer(site.port, "mall", prepare=prepare, **options)


def test_each_user_can_write_only_its_own_topics(site):
    with as_user(site, "mall-daemon") as witness:
        for user in USERS[1:]:
            with as_user(site, user) as client:
                for topic in (*INPUTS, *OUTPUTS):
                    client.send(topic, {"by": user})
        witness.send("resync", {"last": True})
        witness.expect("resync")
    writers = {topic: {said.get("by") for said in witness.all(topic)} - {None} for topic in (*INPUTS, *OUTPUTS)}
    assert writers == INPUTS | {topic: set() for topic in OUTPUTS}


@pytest.mark.parametrize("proof", ["password", "certificate"])
def test_the_daemon_works_under_the_acl_and_a_radio_reads_only_its_own_orders(site, tmp_path, proof):
    (tmp_path / "secret").write_text(f"{PASSWORD}\n")
    login = {
        "password": 'username = "mall-daemon"\npassword_file = "secret"\nprotocol = "5"',
        "certificate": f'cert_file = "{site.folder / "daemon.pem"}"',
    }[proof]
    (tmp_path / "s.toml").write_text(f'log_level = "debug"\n[broker]\nca_file = "{site.ca_file}"\n{login}')
    url = f"mqtts://127.0.0.1:{site.port if proof == 'password' else site.certificate_port}"
    flags = ("--config", tmp_path / "s.toml", "--planner", "greedy")
    with (
        Daemon(tmp_path, write_wing(tmp_path), url, *flags, site="mall") as daemon,
        as_user(site, "mall-gateway") as gateway,
        as_user(site, "mall-operator") as operator,
        as_user(site, "r1") as radio,
        as_user(site, "r2") as other_radio,
    ):
        radio.online()
        # The name that an anonymous daemon would have gives no hold on this one's session.
        with as_user(site, "r2", client_id="firstwave/mall"):
            pass
        radio.send("responders/r1/position", {"node": "lobby"})
        other_radio.send("responders/r2/position", {"node": "lobby"})
        gateway.send("targets/fire", FIRE)
        radio.order("r1", action="go", route=SHORT_WAY)
        other_radio.order("r2", action="go")
        assert operator.ask("end")["ok"]
        radio.order("r1", action="hold")
        assert daemon.stop() == 0
        radio.online("offline")
    assert {topic for topic, seen in radio.payloads.items() if seen} <= {"responders/r1/order", "online", "resync"}
    assert {topic for topic, seen in gateway.payloads.items() if seen} <= {"resync"}
    assert daemon.log.count("broker_connected") == 1
    assert (PASSWORD in daemon.log, "probe_unanswered" in daemon.log) == (False, False)


def test_the_shipped_settings_lose_no_alarm_in_a_restart_and_serve_the_commands_outside_the_unit(site, tmp_path):
    shutil.copy(site.ca_file, tmp_path / "ca.pem")
    (tmp_path / "broker-password").write_text(PASSWORD)
    mappings = '[[devices]]\npreset = "zigbee2mqtt"\nnodes = { k = "lab" }\n[[devices]]\ntopic = "bms/+"\ngrace_s = 0.5'
    (settings := tmp_path / "mall.toml").write_text(f"{(SHIPPED.parent / 'mall.toml').read_text()}\n{mappings}")
    url, flags = f"mqtts://127.0.0.1:{site.port}", ("--config", settings, "--planner", "greedy")
    with (
        Daemon(tmp_path, write_wing(tmp_path), url, *flags, site="mall") as daemon,
        as_user(site, "mall-operator") as operator,
        as_user(site, "r2") as devices,
    ):
        wait_until(lambda: "broker_connected" in daemon.log, "the daemon")
        assert daemon.stop() == 0
        devices.client.publish("zigbee2mqtt/k", '{"smoke": true}', qos=0)
        devices.client.publish("bms/hall", "OFF", qos=1, retain=True).wait_for_publish(30)
        daemon.start()
        operator.expect("status", lambda s: ("fire-lab", "open") in {(t["id"], t["state"]) for t in s["targets"]})
        assert "read bms/+" in operator.alert("mapping_deaf")["text"]
        assert operator.expect("devices", lambda board: board["counts"] == {"alarm": 1})
        shown = run_command("status", "--config", settings, "--broker", url, "--json")
        assert (shown.returncode, json.loads(shown.stdout)["state"]) == (0, "active")
        assert operator.ask("end")["ok"]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"username": None, "password_file": None}, "Not authorized"),
        ({"username": "nobody"}, "Not authorized"),
        ({"ca_file": None}, "certificate verify failed"),
        ({"url": "mqtts://localhost:{port}"}, "Hostname mismatch"),
        ({"url": "mqtts://127.0.0.1:{certificate_port}"}, None),
    ],
)
async def test_an_untrusted_party_is_refused_in_either_direction(site, tmp_path, changes, cause):
    (tmp_path / "secret").write_text(PASSWORD)
    sound = {
        "url": "mqtts://127.0.0.1:{port}",
        "ca_file": site.ca_file,
        "username": "r1",
        "password_file": tmp_path / "secret",
    }

    async def enter(fields):
        async with connect(BrokerSettings(**fields | {"url": fields["url"].format(**vars(site))})):
            return True

    assert await enter(sound)
    with pytest.raises(aiomqtt.MqttError, match=cause):
        await enter(sound | changes)
