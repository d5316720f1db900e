"""A lane against a broker that is played byte by byte, as only then is the timing certain."""

import asyncio

import pytest

from daemon.runtime.broker.clients import connect
from daemon.runtime.broker.lane import Lane, Parcel
from daemon.settings import BrokerSettings

CONNACK, DISCONNECT = b"\x20\x02\x00\x00", b"\xe0\x00"


def published(payload):
    return bytes([0x30, 3 + len(payload), 0, 1]) + b"t" + payload


async def serving(play):
    server = await asyncio.start_server(play, "127.0.0.1", 0)
    return server, connect(BrokerSettings(url=f"mqtt://127.0.0.1:{server.sockets[0].getsockname()[1]}"))


async def test_messages_arrive_whole_however_they_are_packed_and_cut():
    wanted, got, done = [b"%d" % number * 20 for number in range(400)], [], asyncio.Event()

    async def play(reader, writer):
        await reader.read(100)
        stream = CONNACK + b"".join(map(published, wanted))
        for part in (stream[:5], stream[5:9000], stream[9000:]):
            writer.write(part)
            await asyncio.sleep(0.01)
        await reader.read()
        writer.close()

    def keep(delivery):
        got.append(delivery.payload)
        if len(got) == len(wanted):
            done.set()

    server, client = await serving(play)
    async with server, Lane(client, keep).opened():
        await done.wait()
    assert got == wanted


async def test_after_a_farewell_the_broker_can_finish_sending_so_it_does_not_publish_the_will():
    ended = asyncio.get_running_loop().create_future()

    async def play(reader, writer):
        await reader.read(100)
        writer.write(CONNACK)
        farewell = await reader.read(100)
        writer.write(b"\x40\x02" + farewell[5:7])
        last = await reader.read(100)
        for _ in range(3):
            writer.write(published(b"late"))
            await asyncio.sleep(0.02)
        ended.set_result((last, writer.is_closing()))
        writer.close()

    server, client = await serving(play)
    async with server:
        async with Lane(client, lambda _: None).opened() as lane:
            await lane.say_farewell(Parcel("t", b"bye"))
        assert await ended == (DISCONNECT, False)


@pytest.mark.parametrize("turns", range(8))
async def test_a_cancellation_that_meets_the_brokers_answer_is_not_lost(turns):
    async def play(reader, writer):
        await reader.read(100)
        writer.write(CONNACK)
        for _ in range(turns):
            await asyncio.sleep(0)
        connecting.cancel()
        await reader.read()
        writer.close()

    async def stay_connected():
        async with Lane(client, lambda _: None).opened():
            await asyncio.sleep(5)

    server, client = await serving(play)
    async with server:
        connecting = asyncio.create_task(stay_connected())
        await asyncio.wait([connecting])
    assert connecting.cancelled()
