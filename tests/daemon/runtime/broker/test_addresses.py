from tests.support.observer import Observer
from tests.support.processes import Daemon, Mosquitto, run_command
from tests.support.wing import FIRE, write_wing


def test_the_daemon_and_its_commands_fail_over_to_the_next_broker(mosquitto, tmp_path):
    second = Mosquitto(tmp_path)
    urls = f"{mosquitto.url},{second.url}"
    with Daemon(tmp_path, write_wing(tmp_path), urls, "--planner=quick"):
        with Observer(mosquitto.port) as observer:
            observer.online()
            observer.enrol("r1", "lobby")
            observer.send("targets/fire", FIRE)
            order = observer.order("r1", target="fire")
        mosquitto.kill()
        with second, Observer(second.port) as observer:
            assert observer.order("r1") == order
            assert run_command("request", "clear", "target=fire", "--broker", urls, "--site=test").returncode == 0
            observer.order("r1", target=None)
    result = run_command("status", "--broker", urls)
    assert f"127.0.0.1:{mosquitto.port} or 127.0.0.1:{second.port}" in " ".join(result.stderr.split())
