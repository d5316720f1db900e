import contextlib
import socket

import pytest

from daemon.console.listener import MAX_CONNECTIONS
from daemon.console.parts import MAX_BODY_BYTES
from daemon.console.streams import MAX_STREAMS_PER_RADIO
from tests.support.console import ask_for_frames, read_frame


def test_probes_need_no_token(secured):
    assert [secured.get(path).status for path in ("/healthz", "/readyz")] == [200, 200]


def test_metrics_are_prometheus_text(incident):
    answer = incident.get("/metrics")
    assert answer.headers["Content-Type"].startswith("text/plain; version=0.0.4")
    for name in ("event_to_order_seconds_count", "solve_seconds_count", "messages_total", "unacknowledged_orders"):
        assert f"\nfirstwave_{name}" in answer.text


@pytest.mark.parametrize(
    ("who", "watch", "operate", "speak_as_ana"),
    [
        (None, 401, 401, 401),
        ("stranger", 401, 401, 401),
        ("viewer", 200, 403, 403),
        ("operator", 200, 200, 403),
        ("ana", 403, 403, 200),
        ("ben", 403, 403, 403),
    ],
)
def test_each_token_opens_only_its_own_doors(secured, tokens, who, watch, operate, speak_as_ana):
    token = vars(tokens).get(who, who)
    assert [secured.get(path, token).status for path in ("/api/status", "/metrics")] == [watch, watch]
    assert secured.get("/api/building", token).status == (401 if watch == 401 else 200)
    assert secured.post("/api/request/replan", {}, token).status == operate
    assert secured.post("/api/radio/position?id=ana", {"node": "cinema"}, token).status == speak_as_ana
    for path, expected in (("/api/live", watch), ("/api/radio/live?id=ana", speak_as_ana)):
        status, stream = secured.open_stream(path, token or "")
        stream.close()
        assert status == (101 if expected == 200 else expected)


def test_a_radio_hears_nothing_about_the_others(secured, tokens):
    secured.publish("responders/ana/position", node="cinema")
    secured.publish("responders/other/position", node="bank", name="Somebody Else")
    secured.until_entry("responders", "other", node="bank")
    with secured.open_stream("/api/radio/live", tokens.ana)[1] as stream:
        ask_for_frames(stream)
        view = read_frame(stream)["view"]
    assert view["responder"]["id"] == "ana"
    assert "Somebody Else" not in str(view)


@pytest.mark.parametrize("claim", [{"source": "operator"}, {"skills": ["eod"]}, {"name": "Ben"}])
def test_a_radio_cannot_claim_to_be_more_than_it_is(secured, tokens, claim):
    answer = secured.post("/api/radio/position", {"node": "cinema", **claim}, tokens.ana)
    assert answer.status == 400
    assert next(iter(claim)) in answer.json["error"]


def test_a_responder_id_cannot_reach_another_topic(site):
    assert site.post("/api/radio/report?id=a%2F..%2F..%2Frequest%2Fend", {}).status == 400


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "http://elsewhere.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Host": "rebound.example", "Origin": "http://rebound.example"}, 403),
        ({"Host": "127.0.0.1.rebound.example"}, 403),
        ({"Content-Type": "text/plain"}, 415),
        ({"Content-Type": "application/x-www-form-urlencoded"}, 415),
    ],
)
def test_other_origins_and_hosts_cannot_issue_requests(site, headers, status):
    assert site.post("/api/request/close", {"node": "bank"}, headers=headers).status == status
    assert site.get("/api/status").json["limits"] == []


def test_other_origins_and_hosts_cannot_watch(site):
    status, stream = site.open_stream(origin="http://elsewhere.example")
    stream.close()
    assert status == 403
    assert site.get("/api/status", headers={"Host": "rebound.example"}).status == 403


@pytest.mark.parametrize(
    ("path", "status"), [("/healthz", 200), ("/readyz", 200), ("/api/leader", 200), ("/api/status", 403), ("/", 403)]
)
def test_only_the_probes_answer_a_load_balancer_that_names_no_host(site, path, status):
    with socket.create_connection(("127.0.0.1", site.port), 30) as connection, connection.makefile("rb") as answer:
        connection.sendall(f"GET {path} HTTP/1.0\r\n\r\n".encode())
        assert int(answer.readline().split()[1]) == status


def test_an_allowed_host_name_is_served(secured, tokens):
    headers = {"Host": "console.example.org", "Origin": "https://console.example.org"}
    assert secured.post("/api/request/replan", {}, tokens.operator, headers).json["ok"]


@pytest.mark.parametrize("path", ["/", "/radio", "/static/map/map.js", "/missing"])
def test_every_answer_forbids_framing_and_foreign_scripts(site, path):
    policy = site.get(path).headers["Content-Security-Policy"]
    assert {"default-src 'none'", "script-src 'self'", "frame-ancestors 'none'"} <= set(policy.split("; "))


def test_only_static_files_are_served(site):
    assert site.get("/static/..%2Fserver.py").status == 404


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        (b"{", 400, "not JSON"),
        (b"\xff\xfe\xfd", 400, "not JSON"),
        (b"[" * 50_000, 400, "nested deeper"),
        (b"[" * 25_000 + b"]" * 25_000, 400, "nested deeper"),
        (b'{"node":' + b"[" * 500 + b"]" * 500 + b"}", 400, "the body is nested deeper"),
        (b"[]", 400, "JSON object"),
        (b'{"node": "nowhere"}', 400, "nowhere"),
        (b'{"node": "bank", "until_s": NaN}', 400, "error"),
        (b'{"node": "\\ud800"}', 400, "error"),
        (b" " * (MAX_BODY_BYTES + 1), 413, "size"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_bad_body_is_refused_with_its_cause(site, body, status, cause):
    answer = site.post("/api/request/close", body)
    assert answer.status == status
    assert cause in answer.text


def test_tokens_never_reach_the_log(secured, tokens):
    secured.open_stream(token=tokens.viewer, subprotocol="other")[1].close()
    with secured.connect() as connection:
        connection.sendall(f"GET / HTTP/1.1\r\nAuthorization : Bearer {tokens.operator}\r\n\r\n".encode())
        assert b" 400 " in connection.recv(4096)
    assert secured.get("/healthz").status == 200
    for token in vars(tokens).values():
        assert token not in secured.daemon.log
        assert token.encode().hex() not in secured.daemon.log


def test_one_radio_cannot_take_every_stream(secured, tokens):
    with contextlib.ExitStack() as streams:
        opened = [secured.open_stream("/api/radio/live", tokens.ben) for _ in range(MAX_STREAMS_PER_RADIO + 1)]
        opened.append(secured.open_stream(token=tokens.operator))
        for _, stream in opened:
            streams.enter_context(stream)
        assert [status for status, _ in opened[-2:]] == [503, 101]


def test_idle_connections_make_way_and_never_displace_a_live_page(site):
    with contextlib.ExitStack() as connections:
        page = connections.enter_context(site.open_stream()[1])
        idle = [connections.enter_context(site.connect()) for _ in range(MAX_CONNECTIONS + 10)]
        assert site.post("/api/request/replan", {}).json["ok"]
        assert idle[0].recv(1) == b""
        ask_for_frames(page)
        assert read_frame(page)["health"]["broker"]


def test_stalled_pages_hold_up_no_order_and_resume_at_the_present(incident):
    with contextlib.ExitStack() as streams:
        never_reading, never_asking = (streams.enter_context(incident.open_stream()[1]) for _ in range(2))
        ask_for_frames(never_reading, 5000)
        incident.publish("request/pin", responder="ben", target="fire")
        incident.until_order("ben", target="fire")
        ask_for_frames(never_asking)
        shown = read_frame(never_asking)["view"]["status"]["responders"]
    assert {responder["order"]["target"] for responder in shown} == {"fire"}
