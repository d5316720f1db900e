"""Everything that must survive a restart. Times ending in `_at` or `_since` are on the incident clock.

This is a stored format: a new field needs a default, and any other change needs a migration in `daemon.journal`.
"""

from dataclasses import dataclass, field
from typing import Literal

from daemon.settings.rules import Medium
from daemon.wire.codec import Encoding
from daemon.wire.inputs import Finding
from daemon.wire.outputs import Alert, Counters, Order, PlanSummary, Severity, Stage, Trouble
from planners.response.model.hazard import Hazard
from planners.smoke import Detection, Reading

# The plan gives the first three and `check`, and the ladder the rest. `escape` leads out of danger, and `leave` on to
# safety for someone who could still be given work. Only journals of version 1 hold `refuge`.
Stay = Literal[
    "work",
    "wait",
    "zone",
    "check",
    "stage",
    "escape",
    "leave",
    "shelter",
    "withdraw",
    "cordon",
    "post",
    "aside",
    "refuge",
]


@dataclass(frozen=True, slots=True)
class StatedDanger:
    """What an alarm itself says of its danger. Its kind says the rest."""

    dangerous: bool | None = None
    protection: str | None = None
    standoff_m: float | None = None
    spreads: bool | None = None


@dataclass(slots=True)
class Claim:
    """What one source says of a target."""

    node: str
    name: str | None
    kind: str | None
    hazard: Hazard
    risk_since: float
    work_since: float
    # Work done before `work_since`, which the source's estimate already allows for.
    worked_before_s: float
    danger: StatedDanger = StatedDanger()
    # If it named a whole room: the room's other nodes, in any of which it may be.
    rest_of_room: tuple[str, ...] = ()


@dataclass(slots=True)
class Target:
    id: str
    # The riskiest claim. It outlives the others, so that a cleared target can still be shown.
    lead: Claim
    opened_at: float
    # The wall time at which it opened again, if it had been cleared before.
    reopened_wall: float | None
    claims: dict[str, Claim] = field(default_factory=dict)
    worked_s: float = 0.0
    workers_since: dict[str, float] = field(default_factory=dict)
    overdue: bool = False
    # A source that says it is over while another still holds it open.
    dissenter: str | None = None
    cleared_at: float | None = None
    cleared_by: str | None = None
    cleared_for: str | None = None
    opened_wall: float | None = None
    cleared_wall: float | None = None
    sources: tuple[str, ...] = ()
    finding: Finding | None = None
    # An operator has acknowledged it.
    seen: bool = False
    # When its sources last gave the all-clear. If it is still open, it is held: for a check, or because it chatters.
    all_clear_at: float | None = None
    # How often in a row it came back soon after an all-clear, and when it last did.
    comebacks: int = 0
    came_back_at: float = 0.0
    declined_by: tuple[str, ...] = ()
    # When someone was last called away from it for their safety.
    recalled_at: float | None = None


@dataclass(slots=True)
class PlaceReport:
    """One source's capacity for a place, or its travel time for an edge."""

    place: tuple[str, ...]
    source: str
    capacity: int | None
    travel_s: float | None
    from_at: float
    until_at: float | None
    in_force: bool


@dataclass(frozen=True, slots=True)
class Leg:
    """A walk and the stay at its end."""

    nodes: tuple[str, ...]
    reach_at: tuple[float, ...]
    # The target worked on at the end of this leg or, for a wait, the next one.
    target: str | None
    stay: Stay
    starts_at: float
    until_at: float
    # If not, only a report or a new plan ends the stay.
    timed: bool
    # It ends at an exit, and they go on out of the building.
    outside: bool = False
    # For a cordon: the target that people are kept from.
    around: str | None = None
    # The ladder gave it, and the planner leaves them alone.
    apart: bool = False


@dataclass(frozen=True, slots=True)
class Sighting:
    node: str
    toward: str | None
    # Between two nodes: when they would have left `node`, to have come this far.
    at: float
    # They have turned round on this edge, and are walking back to where they came from.
    turned: bool = False


@dataclass(slots=True)
class Responder:
    id: str
    heard_at: float
    name: str | None = None
    skills: tuple[str, ...] = ()
    state: Literal["available", "unavailable", "mayday"] = "available"
    silent: bool = False
    # When they were first given a target while silent.
    called_at: float | None = None
    # They are forgotten as soon as they have been told to stand down.
    removed: bool = False
    encoding: Encoding = "json"
    position: Sighting | None = None
    previous_node: str | None = None
    # A position that waits for a second opinion.
    doubted: Sighting | None = None
    # Reports in a row that have contradicted `position`.
    doubts: int = 0
    located_at: float = 0.0
    report_gap_s: float = 0.0
    pinned_to: str | None = None
    working_on: str | None = None
    legs: tuple[Leg, ...] = ()
    # Where they are on the first leg; None when off it.
    step: int | None = None
    order: Order | None = None
    # The highest version known to have been used for this id, which may be above the order's.
    highest_version: int = 0
    acked_version: int = 0
    unacked_since: float | None = None
    # What the order in force is about, apart from its route; and the cautions that it gave.
    gist: str | None = None
    cautions: tuple[str, ...] = ()
    # The first version of the order that sent them where they are going now.
    errand_version: int = 0
    # Since when they have been told to walk there, and when they were last seen to make progress.
    walking_since: float | None = None
    moved_at: float = -1.0
    trouble: Trouble | None = None
    # The target that they were ordered to when the trouble began.
    trouble_over: str | None = None
    post: str | None = None
    # Where they were when they were called out. They go back there, unless they have a post.
    called_from: str | None = None
    # They have already left their way back once.
    has_strayed: bool = False
    language: str | None = None
    reachable: bool = False
    # The least by which a live message's `ts` has lagged: how far their clock is behind.
    clock_lag_s: float | None = None
    # When the mayday was called, by their own clock if it said.
    mayday_ts: float | None = None
    # The way that they were on then, if their position was old.
    search: tuple[str, ...] = ()


@dataclass(slots=True)
class Gateway:
    heard_at: float
    # Set by a heartbeat. Otherwise only a source that holds an alarm or a limit is expected to speak.
    silence_s: float | None = None
    may_sleep: bool = False
    fault: str | None = None


@dataclass(slots=True)
class Stream:
    """What was last seen from one source on one topic."""

    heard_at: float
    newest_ts: float | None = None
    newest_at: float = 0.0
    # Two lists, so that any number of repeats cannot push out the message that they repeat.
    changes: list[int] = field(default_factory=list)
    repeats: list[int] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Notice:
    """The cause of an alert that cannot be read from the rest of the state."""

    code: str
    subject: str
    text: str
    severity: Severity


@dataclass(frozen=True, slots=True)
class Prospect:
    """What the plan expects of a target."""

    done_at: float | None
    reason: str | None


@dataclass(frozen=True, slots=True)
class PublishedPlan:
    summary: PlanSummary
    payload: bytes
    forecasts: dict[str, Prospect]
    stranded: dict[str, str]


@dataclass(frozen=True, slots=True)
class EarlyStage:
    ends_at: float
    zones: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Outbreak:
    """Alarms that are one fire, or one cloud of gas."""

    medium: Medium
    stage: Stage
    # The target at its seat, and all its open targets.
    seat: str
    targets: tuple[str, ...]
    # Those that have since cleared too: a detector that burns out says all is well.
    detections: tuple[Detection, ...]
    # The forecast: when each node that it threatens is expected to be untenable.
    untenable_at: dict[str, float]


@dataclass(slots=True)
class Withdrawal:
    since: float
    # Of the latest request, so that an older `resume` cannot end it.
    wall: float
    # Zones by responder; empty means any safe exit, and None that they have been resumed.
    named: dict[str, tuple[str, ...] | None] = field(default_factory=dict)
    # The zones of all who are not named, or None if they are not withdrawn.
    others: tuple[str, ...] | None = None


@dataclass(slots=True)
class RollCall:
    since: float
    wall: float
    # Everyone who is to answer, with the first order version that asked them.
    asked: dict[str, int | None]
    # True for those who answered in person, False where only their radio did.
    answered: dict[str, bool] = field(default_factory=dict)


@dataclass(slots=True)
class State:
    # Names one unbroken history, across restarts and machines.
    lineage: str = ""
    # Rises with each leader that a site with spares has had.
    term: int = 0
    sequence: int = 0
    now: float = 0.0
    wall: float = 0.0
    incident: int = 0
    started_at: float | None = None
    # None while the broker is away: nobody is blamed for silence then.
    listening_since: float | None = None
    targets: dict[str, Target] = field(default_factory=dict)
    place_reports: dict[str, PlaceReport] = field(default_factory=dict)
    responders: dict[str, Responder] = field(default_factory=dict)
    # The highest order version of responders who are not, or no longer, enrolled.
    retired_versions: dict[str, int] = field(default_factory=dict)
    gateways: dict[str, Gateway] = field(default_factory=dict)
    # When someone was last turned from a target that is still open.
    redirected_at: float | None = None
    early_stage: EarlyStage | None = None
    withdrawal: Withdrawal | None = None
    rollcall: RollCall | None = None
    outbreaks: tuple[Outbreak, ...] = ()
    # By node: the latest measurements, and the sources that have a quiet detector there.
    readings: dict[str, list[Reading]] = field(default_factory=dict)
    quiet_detectors: dict[str, list[str]] = field(default_factory=dict)
    # By the edge's ends in sorted order, joined by "/": whether its door is open.
    doors: dict[str, bool] = field(default_factory=dict)
    # Targets of earlier incidents, since ids are used again.
    past_targets: dict[str, None] = field(default_factory=dict)
    plan: PublishedPlan | None = None
    notices: dict[str, Notice] = field(default_factory=dict)
    alerts: dict[str, Alert] = field(default_factory=dict)
    streams: dict[str, Stream] = field(default_factory=dict)
    deliveries: dict[int, None] = field(default_factory=dict)
    # The devices' memory as version 1 stored it.
    devices: bytes | None = None
    # By part, what those outside the core keep with the state.
    memories: dict[str, dict[str, bytes]] = field(default_factory=dict)
    counters: Counters = field(default_factory=lambda: Counters(accepted=0, rejected=0, duplicates=0))
