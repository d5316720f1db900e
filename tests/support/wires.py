"""TCP relays on loopback that can be cut like a cable: nothing passes, and nobody is told."""

import asyncio
import threading
from contextlib import suppress


class Wires:
    def __enter__(self):
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever)
        self._thread.start()
        self._servers = []
        return self

    def __exit__(self, *_):
        self._run(self._close())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def to(self, port):
        wire = Wire(port)
        self._servers.append(self._run(asyncio.start_server(wire.carry, "127.0.0.1", 0)))
        wire.port = self._servers[-1].sockets[0].getsockname()[1]
        return wire

    def _run(self, work):
        return asyncio.run_coroutine_threadsafe(work, self._loop).result()

    async def _close(self):
        for server in self._servers:
            server.close()
        others = asyncio.all_tasks() - {asyncio.current_task()}
        for task in others:
            task.cancel()
        await asyncio.gather(*others, return_exceptions=True)


class Wire:
    def __init__(self, target):
        self.target, self.port = target, None
        # A connection is cut if its first bytes contain one of these. The empty one cuts them all.
        self.cuts = set()

    async def carry(self, reader, writer):
        ends = [writer]
        try:
            with suppress(OSError, asyncio.CancelledError):
                first = await reader.read(2**16)
                # A connection that was tried during a cut was never made.
                if await self._held_up(first):
                    return
                far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self.target)
                ends.append(far_writer)
                far_writer.write(first)
                await asyncio.gather(self._pump(reader, far_writer, first), self._pump(far_reader, writer, first))
        finally:
            for end in ends:
                end.close()

    async def _pump(self, reader, writer, first):
        data = True
        while data:
            try:
                data = await reader.read(2**16)
            except OSError:
                data = b""
            await self._held_up(first)
            if writer.is_closing():
                return
            writer.write(data)
            await writer.drain()
        writer.close()

    async def _held_up(self, first):
        was_cut = False
        while any(mark in first for mark in tuple(self.cuts)):
            was_cut = True
            await asyncio.sleep(0.05)
        return was_cut
