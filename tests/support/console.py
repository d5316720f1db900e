"""A real daemon with its console, its own Mosquitto, and Chromium to look at it."""

import contextlib
import http.client
import json
import shutil
import socket
from typing import NamedTuple

import paho.mqtt.client as mqtt

from tests.support.processes import Daemon, Mosquitto, free_port, wait_until

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
]
PATIENCE_S = 60


class Answer(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    text: str

    @property
    def json(self):
        return json.loads(self.text)


class ConsoleSite:
    """`status` is what the daemon last published on MQTT, so it checks the page by another path."""

    def __init__(self, folder, building, *flags, settings="", tls=None):
        self.folder = folder
        self.building_path = folder / "building.json"
        self.building_path.write_text(building.model_dump_json(by_alias=True, exclude_defaults=True), "utf-8")
        (folder / "firstwave.toml").write_text(settings)
        self.tls = tls
        self.port = free_port()
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.port}/"
        self.broker = Mosquitto(folder)
        flags = ("--config", folder / "firstwave.toml", *flags)
        self.daemon = Daemon(folder, self.building_path, self.broker.url, *flags, http=f"127.0.0.1:{self.port}")
        self.status = None
        self._client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
        self._client.reconnect_delay_set(1, 1)
        self._client.on_connect = lambda client, *_: client.subscribe("firstwave/test/status")
        self._client.on_message = lambda _, __, message: setattr(self, "status", json.loads(message.payload))

    @contextlib.contextmanager
    def running(self):
        with self.broker, self.daemon:
            self._client.connect("127.0.0.1", self.broker.port)
            self._client.loop_start()
            try:
                self.wait_until_ready()
                yield self
            finally:
                self._client.disconnect()
                self._client.loop_stop()

    def wait_until_ready(self):
        def ready():
            assert self.daemon.process.poll() is None, self.daemon.log
            with contextlib.suppress(OSError):
                return self.get("/readyz").status == 200 and self._client.is_connected() and self.status

        wait_until(ready, "the daemon to be ready", 3 * PATIENCE_S)

    def publish(self, topic, **fields):
        self._client.publish(f"firstwave/test/{topic}", json.dumps(fields), qos=1).wait_for_publish(PATIENCE_S)

    def until(self, condition, what):
        return wait_until(lambda: condition(self.status), what, PATIENCE_S)

    def entry(self, section, id_):
        """A target or responder of the status, or an empty dict."""
        return next((entry for entry in self.status[section] if entry["id"] == id_), {})

    def until_entry(self, section, id_, **wanted):
        self.until(lambda _: wanted.items() <= self.entry(section, id_).items(), f"{id_} to have {wanted}")
        return self.entry(section, id_)

    def until_order(self, responder, **wanted):
        def order(_):
            found = self.entry("responders", responder).get("order") or {}
            return wanted.items() <= found.items() and found

        return self.until(order, f"an order for {responder} with {wanted}")

    def get(self, path, token=None, headers=None):
        return self.call("GET", path, None, token, headers)

    def post(self, path, body, token=None, headers=None):
        payload = body if isinstance(body, bytes) else json.dumps(body)
        return self.call("POST", path, payload, token, {"Content-Type": "application/json", **(headers or {})})

    def call(self, method, path, payload, token, headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port)
        connection.sock = self.connect()
        with contextlib.closing(connection):
            bearer = {"Authorization": f"Bearer {token}"} if token else {}
            connection.request(method, path, payload, {**bearer, **(headers or {})})
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read().decode())

    def connect(self):
        plain = socket.create_connection(("127.0.0.1", self.port), PATIENCE_S)
        plain.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return self.tls.wrap_socket(plain, server_hostname="127.0.0.1") if self.tls else plain

    def open_stream(self, path="/api/live", token="", origin=None, subprotocol="firstwave"):
        """Begin a WebSocket by hand, and return the status code and the socket."""
        lines = [
            f"GET {path} HTTP/1.1",
            f"Host: 127.0.0.1:{self.port}",
            f"Origin: {origin or self.url.rstrip('/')}",
            "Upgrade: websocket",
            "Connection: Upgrade",
            "Sec-WebSocket-Version: 13",
            "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==",
            f"Sec-WebSocket-Protocol: {subprotocol}, token.{token.encode().hex()}",
        ]
        stream = self.connect()
        stream.sendall("\r\n".join([*lines, "", ""]).encode())
        return int(stream.recv(4096).split()[1]), stream


def tap(page, name):
    # A click, as two touches in quick succession would be one double tap, which the phone's page ignores.
    page.get_by_role("button", name=name).click()


def ask_for_frames(stream, count=1):
    masked_text_frame = b"\x81\x84\0\0\0\0next"
    stream.sendall(masked_text_frame * count)


def read_frame(stream):
    with stream.makefile("rb", buffering=0) as raw:

        def take(count):
            data = b""
            while len(data) < count:
                part = raw.read(count - len(data))
                assert part, "the stream was closed"
                data += part
            return data

        length = take(2)[1]
        if length >= 126:
            length = int.from_bytes(take(2 if length == 126 else 8))
        return json.loads(take(length))
