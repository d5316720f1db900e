"""Three etcd members, two daemons and Mosquitto, joined by wires that can be cut, and what can befall them."""

import random
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path

from tests.support.etcd import Etcd, Machine, freeze, thaw
from tests.support.processes import Mosquitto, Process
from tests.support.wires import Wire, Wires

Fault = AbstractContextManager[object]


class Rack:
    def __init__(self, folder: Path, stack: ExitStack, building: Path, broker_config: str, planner: str) -> None:
        wires = stack.enter_context(Wires())
        self.broker = stack.enter_context(Mosquitto(folder, broker_config))
        self.etcd = stack.enter_context(Etcd(folder, 3, wires=wires))
        self.to_broker: dict[str, Wire] = {}
        self.to_etcd: dict[str, list[Wire]] = {}
        self.machines = []
        for name in ("alpha", "beta"):
            self.to_broker[name] = wires.to(self.broker.port)
            self.to_etcd[name] = [wires.to(member.port) for member in self.etcd.members]
            broker_url = f"mqtt://127.0.0.1:{self.to_broker[name].port}"
            etcd_url = ",".join(f"http://127.0.0.1:{wire.port}" for wire in self.to_etcd[name])
            # The login tells the broker's log whose connection is whose.
            env = {"FIRSTWAVE_BROKER__USERNAME": name, "FIRSTWAVE_LOG_FORMAT": "json"}
            machine = Machine(folder, name, building, broker_url, etcd_url, "--planner", planner, env=env)
            self.machines.append(stack.enter_context(machine))

    def faults(self, leader: Machine, chance: random.Random) -> dict[str, Callable[[], Fault]]:
        """Each lasts for its `with` block."""
        spare = next(machine for machine in self.machines if machine is not leader)
        head = self.etcd.leader()
        rest = [member for member in self.etcd.members if member is not head]
        follower, two = chance.choice(rest), chance.sample(self.etcd.members, 2)
        marks = {member.name: f"X-Server-From: {self.etcd.id_of(member):x}".encode() for member in self.etcd.members}

        def between(*pairs: tuple[Process, Process]) -> Fault:
            both_ways = [*pairs, *((b, a) for a, b in pairs)]
            return _cut([(a.peer_wire, marks[b.name]) for a, b in both_ways])

        def cut(*wires: Wire) -> Fault:
            return _cut([(wire, b"") for wire in wires])

        return {
            "kill the leader": lambda: _killed(leader),
            "kill the leader and etcd's leader": lambda: _killed(leader, head),
            "stop the leader": lambda: _stopped(leader),
            "freeze the leader": lambda: _frozen(leader),
            "cut the leader off from everything": lambda: cut(self.to_broker[leader.name], *self.to_etcd[leader.name]),
            "cut the leader from the broker": lambda: cut(self.to_broker[leader.name]),
            "cut the leader from etcd": lambda: cut(*self.to_etcd[leader.name]),
            "cut the leader from one member": lambda: cut(chance.choice(self.to_etcd[leader.name])),
            "kill the spare": lambda: _killed(spare),
            "freeze the spare": lambda: _frozen(spare),
            "cut the spare from the broker": lambda: cut(self.to_broker[spare.name]),
            "cut the spare from etcd": lambda: cut(*self.to_etcd[spare.name]),
            "kill etcd's leader": lambda: _killed(head),
            "freeze etcd's leader": lambda: _frozen(head),
            "cut etcd's leader off": lambda: between(*((head, member) for member in rest)),
            "kill or freeze another member": lambda: chance.choice((_killed, _frozen))(follower),
            "cut two members apart": lambda: between((two[0], two[1])),
            "lose etcd's quorum": lambda: chance.choice((_killed, _frozen))(*two),
            "kill the broker": lambda: _killed(self.broker),
            "freeze the broker": lambda: _frozen(self.broker),
        }


@contextmanager
def _killed(*victims: Process) -> Iterator[None]:
    for victim in victims:
        victim.kill()
    yield
    _start_again(victims)


@contextmanager
def _stopped(victim: Process) -> Iterator[None]:
    stopping = victim.process
    stopping.terminate()
    yield
    stopping.wait(30)
    _start_again([victim])


def _start_again(victims: tuple[Process, ...] | list[Process]) -> None:
    for victim in victims:
        if victim.process.poll() is not None:
            victim.start()


@contextmanager
def _frozen(*victims: Process) -> Iterator[None]:
    for victim in victims:
        freeze(victim)
    yield
    for victim in victims:
        thaw(victim)


@contextmanager
def _cut(places: list[tuple[Wire, bytes]]) -> Iterator[None]:
    for wire, mark in places:
        wire.cuts.add(mark)
    yield
    for wire, mark in places:
        wire.cuts.discard(mark)
