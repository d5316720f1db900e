"""What the running daemon offers to its HTTP console."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol

from daemon.wire.outputs import Response, Status
from planners.building import Building


class NotLeadingError(Exception):
    """This daemon is a spare, or has just become one."""


class Backend(Protocol):
    @property
    def stands_by(self) -> bool:
        """It is a spare. Without etcd it never is."""

    @property
    def consoles(self) -> list[str]:
        """Of all the site's daemons, past ones too. Without etcd there are none."""

    @property
    def building(self) -> Building: ...

    @property
    def kinds(self) -> Sequence[str]:
        """The kinds of target that an operator can open."""

    @property
    def journal_file(self) -> Path: ...

    @property
    def broker_connected(self) -> bool: ...

    @property
    def ready(self) -> bool:
        """Recovered, connected and able to plan."""

    @property
    def status(self) -> Status:
        """The latest payload of the `status` topic. It is replaced, never changed in place."""

    @property
    def plan(self) -> dict[str, Any] | None:
        """The latest payload of the `plan` topic: the plan's JSON with `version` and `planned_at`."""

    async def status_changed(self) -> None:
        """Return when `status` is next replaced, which happens at least every 5 s while it leads, broker or not."""

    async def submit(self, topic: str, body: Mapping[str, Any], by: str | None = None) -> Response:
        """Take an input as if it had come on `topic` (relative to the site), and answer once it is journalled.

        `by` names who sent it, for the journal.
        """

    def metrics(self) -> bytes:
        """Prometheus text format."""
