"""etcd, through its JSON gateway. A call may be sent more than once, so each must be safe to repeat."""

import asyncio
import json
import time
from base64 import b64decode, b64encode
from collections.abc import Sequence
from itertools import count
from typing import Any, NamedTuple

import aiohttp

from daemon.settings.etcd import EtcdSettings
from daemon.settings.secrets import read_secret
from planners.errors import InputError

Json = dict[str, Any]

# A member that has frozen, or has lost its own leader, says nothing. The next is asked meanwhile.
_NEXT_AFTER_S = 0.2
_SLOWEST_BYTES_PER_S = 1e6
_MOST_TRIES = 8
_SIGN_IN_AGAIN_S = 2.0
_UNAUTHENTICATED = 16


class EtcdError(Exception):
    """etcd did not answer, or refused. A write may have been made all the same."""


class Pair(NamedTuple):
    key: str
    value: bytes


class Outcome(NamedTuple):
    held: bool
    # What each of the steps that were taken has read.
    read: list[list[Pair]]
    revision: int


def put(key: str, value: bytes, lease: str | None = None) -> Json:
    return {"request_put": {"key": _text(key), "value": _text(value), "lease": lease or "0"}}


def get(first: str, before: str, limit: int = 0) -> Json:
    return {"request_range": {"key": _text(first), "range_end": _text(before), "limit": limit}}


def last_key(first: str, before: str) -> Json:
    order = {"keys_only": True, "sort_order": "DESCEND", "sort_target": "KEY"}
    return {"request_range": get(first, before, 1)["request_range"] | order}


def delete(first: str, before: str) -> Json:
    return {"request_delete_range": {"key": _text(first), "range_end": _text(before)}}


def equals(key: str, value: str | None) -> Json:
    """None asks for a key that is not there."""
    if value is None:
        return {"key": _text(key), "result": "EQUAL", "target": "CREATE", "create_revision": "0"}
    return {"key": _text(key), "result": "EQUAL", "target": "VALUE", "value": _text(value)}


class Etcd:
    def __init__(self, settings: EtcdSettings) -> None:
        self._settings, self._urls = settings, [url.rstrip("/") for url in settings.urls]
        connector = aiohttp.TCPConnector(ssl=settings.tls_context() or True)
        self._session = aiohttp.ClientSession(connector=connector, skip_auto_headers=("Accept-Encoding", "User-Agent"))
        self._headers: dict[str, str] = {}
        self._signing_in = asyncio.Lock()
        self._refusal: tuple[str, float] | None = None
        self._preferred = 0

    async def close(self) -> None:
        await self._session.close()

    async def transact(self, steps: Sequence[Json], provided: Sequence[Json] = ()) -> Outcome:
        answer = await self._call("kv/txn", {"compare": provided, "success": steps})
        ranges = (step.get("response_range", {}).get("kvs", ()) for step in answer.get("responses", ()))
        read = [[Pair(_key(each["key"]), b64decode(each.get("value", ""))) for each in found] for found in ranges]
        return Outcome(bool(answer.get("succeeded")), read, int(answer["header"]["revision"]))

    async def grant(self, lease_s: int) -> str:
        return str((await self._call("lease/grant", {"TTL": lease_s}))["ID"])

    async def renew(self, lease: str) -> bool:
        """False if it has run out."""
        return int((await self._call("lease/keepalive", {"ID": lease})).get("TTL", 0)) > 0

    async def revoke(self, lease: str) -> None:
        await self._call("lease/revoke", {"ID": lease})

    async def compact(self, revision: int) -> None:
        await self._call("kv/compaction", {"revision": revision})

    async def _call(self, path: str, request: Json) -> Json:
        if self._settings.username and not self._headers:
            await self._sign_in()
        return await self._ask_members(path, json.dumps(request).encode(), _NEXT_AFTER_S)

    async def _sign_in(self) -> None:
        async with self._signing_in:
            if self._headers or not self._settings.password_file:
                return
            # etcd hashes a password slowly on purpose, so a wrong one must not keep it busy.
            if self._refusal and time.monotonic() < self._refusal[1] + _SIGN_IN_AGAIN_S:
                raise EtcdError(self._refusal[0])
            try:
                login = {"name": self._settings.username, "password": read_secret(self._settings.password_file)}
                answer = await self._ask_members("auth/authenticate", json.dumps(login).encode(), 3 * _NEXT_AFTER_S)
            except (InputError, EtcdError) as error:
                self._refusal = str(error), time.monotonic()
                raise EtcdError(str(error)) from None
            self._headers = {"Authorization": answer["token"]}

    async def _ask_members(self, path: str, body: bytes, next_after_s: float) -> Json:
        """The first answer. It gives up once every member has failed, or after a few tries."""
        asking: dict[asyncio.Task[Json], int] = {}
        failures: dict[int, BaseException] = {}
        patience_s = next_after_s + len(body) / _SLOWEST_BYTES_PER_S
        members = (number % len(self._urls) for number in count(self._preferred))
        try:
            for _ in range(_MOST_TRIES + len(self._urls)):
                member = next(each for each in members if each not in failures)
                asking[asyncio.create_task(self._post(self._urls[member], path, body))] = member
                done, _ = await asyncio.wait(asking, timeout=patience_s, return_when=asyncio.FIRST_COMPLETED)
                for task in done:
                    if (error := task.exception()) is None:
                        self._preferred = asking[task]
                        return task.result()
                    failures[asking.pop(task)] = error
                if len(failures) == len(self._urls):
                    raise EtcdError("; ".join(dict.fromkeys(map(str, failures.values()))))
            raise EtcdError("it does not answer")
        finally:
            for task in asking:
                if not task.cancel():
                    task.exception()

    async def _post(self, url: str, path: str, body: bytes) -> Json:
        headers = self._headers
        try:
            async with self._session.post(f"{url}/v3/{path}", data=body, headers=headers, allow_redirects=False) as got:
                text = await got.read()
        except (aiohttp.ClientError, OSError) as error:
            raise EtcdError(str(error) or f"{url}: {type(error).__name__}") from None
        try:
            answer = json.loads(text)
            # An answer from a stream is wrapped once more.
            answer, refusal = answer.get("result", answer), answer.get("error") or answer.get("message")
        except (ValueError, AttributeError):
            raise EtcdError(f"{url} answers {got.status}, and not as etcd does: {text[:200]!r}") from None
        if "header" in answer:
            return dict(answer)
        if (answer.get("code") == _UNAUTHENTICATED or "auth" in str(refusal)) and headers is self._headers:
            self._headers = {}
        raise EtcdError(str(refusal.get("message") if isinstance(refusal, dict) else refusal))


def _text(data: str | bytes) -> str:
    return b64encode(data.encode() if isinstance(data, str) else data).decode()


def _key(text: str) -> str:
    return b64decode(text).decode(errors="replace")
