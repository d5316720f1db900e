"""What the daemon publishes. Instants are RFC 3339 in UTC; durations count from the message's own instant."""

from typing import Any, Literal, NamedTuple, NotRequired

from typing_extensions import TypedDict

Action = Literal["go", "work", "hold"]
Severity = Literal["critical", "warning", "info"]
ResponderState = Literal["available", "unavailable", "mayday", "silent"]
# Why someone is doing what they do: the rung of the ladder that their order comes from.
Duty = Literal["escape", "shelter", "withdraw", "mayday", "pin", "plan", "cordon", "post"]
Trouble = Literal["unacknowledged", "not moving"]
# One detector and no more; seen and small enough to fight; or beyond the building's own people.
Stage = Literal["suspected", "small", "spreading"]


class Publication(NamedTuple):
    """A message to send. The topic is relative to `firstwave/<site>/`."""

    topic: str
    payload: bytes
    retain: bool


class Step(TypedDict):
    text: str
    nodes: list[str]  # from the last node of the step before to where this one ends


class Order(TypedDict):
    """One responder's instruction. `go` without a target leads to safety, a waiting zone, a cordon or a post."""

    version: int
    issued_at: str
    action: Action
    target: str | None
    route: list[str]
    eta_s: float | None
    text: str
    reason: str
    warning: NotRequired[str]  # danger at the target or on the way; `text` carries it too
    steps: NotRequired[list[Step]]
    duty: NotRequired[Duty]
    asks: NotRequired[list[Literal["finding", "rollcall"]]]  # what to answer besides acknowledging
    language: NotRequired[str]  # of the words, where it is not English
    omitted: NotRequired[dict[str, int]]  # entries cut from each list to fit the broker's packets


class Alert(TypedDict):
    """Something that needs an operator. `code` and `subject` identify it."""

    code: str
    subject: str
    text: str
    severity: Severity
    state: Literal["raised", "resolved"]
    raised_at: str
    acknowledged: bool


class PlanSummary(TypedDict):
    version: int
    planned_at: str
    planner: str
    prevented_risk: float
    upper_bound: float
    optimal: bool
    gap: float  # (upper_bound - prevented_risk) / upper_bound: the most by which the plan can miss the optimum
    solve_ms: float
    horizon_s: float
    cause: str  # why it was made


class TargetStatus(TypedDict):
    id: str
    name: str | None
    kind: str | None
    node: str
    state: Literal["open", "cleared"]
    needs: str | None
    crew: list[str]  # those whose order in force names it
    queued: list[str]  # those whom the plan sends later
    eta_s: float | None  # until it is finished
    reason: str | None  # such as unreachable, unsafe or crew busy; set when it has no crew or no finish time
    progress: float  # 0 to 1, estimated from time on scene
    overdue: bool
    risk_per_s: float
    age_s: float
    seen: bool  # an operator has acknowledged it
    life_at_risk: bool
    sources: NotRequired[list[str]]  # the detectors and gateways that reported it
    min_crew: NotRequired[int]
    max_crew: NotRequired[int]
    dangerous: NotRequired[bool]
    outbreak: NotRequired[str]  # the id of the fire or gas cloud that it belongs to
    finding: NotRequired[str]
    rescue: NotRequired[bool]  # someone is in need where no responder can safely go: for the fire service
    cleared_by: NotRequired[str]
    cleared_for: NotRequired[str]  # the reason given, such as `false_alarm`


class Estimate(TypedDict):
    """Where someone who has not reported for a while would be by now. It is never a fact."""

    node: str
    toward: str | None


class ResponderStatus(TypedDict):
    id: str
    name: str | None
    node: str | None
    toward: str | None
    state: ResponderState
    skills: list[str]
    order_version: int  # 0 before the first order
    acked_version: int
    order: Order | None
    route: list[str]  # what is left of the order's route
    pinned_to: str | None
    report_age_s: float
    position_age_s: NotRequired[float]  # since `node` was last reported
    estimate: NotRequired[Estimate]
    search: NotRequired[list[str]]  # in a mayday with an old position: the route on which they may be
    post: NotRequired[str]
    language: NotRequired[str]
    trouble: NotRequired[Trouble]  # why they are not counted on
    withdrawn: NotRequired[bool]
    outside: NotRequired[bool]
    time_left_s: NotRequired[float]  # until they have to start out; absent while no end is in sight
    way_out: NotRequired[list[str]]  # given while anything is dangerous or closing


class LimitStatus(TypedDict):
    """One source's report on a node or an edge."""

    node: str | None
    edge: list[str] | None
    source: str
    capacity: int | None
    travel_s: float | None
    from_s: float  # 0 when in force
    until_s: float | None


class Reinforcements(TypedDict):
    in_s: float
    zones: list[str]


class OutbreakStatus(TypedDict):
    """Alarms that belong together: one fire, or one cloud of gas."""

    id: str  # that of the target at its seat
    medium: Literal["smoke", "gas"]
    stage: Stage
    seat: str
    targets: list[str]
    age_s: float


class NodeForecast(TypedDict):
    node: str
    untenable_in_s: float  # 0 once it is expected to be so
    outbreak: str


class DangerStatus(TypedDict):
    """A node that a dangerous alarm bars."""

    node: str
    target: str
    standoff: bool  # it is only too near, and not the alarm's own place


class Withdrawal(TypedDict):
    age_s: float
    responders: list[str] | None  # None: everyone, whoever joins later too
    zones: list[str]


class RollCall(TypedDict):
    age_s: float
    answered: list[str]
    by_radio: list[str]  # those of them who only acknowledged the order, which some radios do by themselves
    missing: list[str]


class Counters(TypedDict):
    accepted: int
    rejected: int
    duplicates: int


class DaemonStatus(TypedDict):
    name: str
    url: str | None  # of its console
    warming_up: bool
    trouble: str | None  # why it is not fit to take over


class ClusterStatus(TypedDict):
    leader: DaemonStatus
    spares: list[DaemonStatus]
    etcd_in_step: bool  # false while the leader carries on without etcd


class Status(TypedDict):
    site: str
    state: Literal["idle", "active"]
    updated_at: str
    incident: int  # counts incidents at this site
    elapsed_s: float | None  # since the incident's first target
    time_scale: float  # incident seconds per real second; 1 outside demos and drills
    plan: PlanSummary | None
    targets: list[TargetStatus]
    responders: list[ResponderStatus]
    limits: list[LimitStatus]
    reinforcements: Reinforcements | None
    alerts: list[Alert]  # most urgent first
    counters: Counters
    outbreaks: list[OutbreakStatus]
    forecast: list[NodeForecast]  # soonest first
    danger: list[DangerStatus]
    withdrawal: Withdrawal | None
    rollcall: RollCall | None
    warming_up: bool  # the planner is still being compiled, and a simpler one answers
    cluster: NotRequired[ClusterStatus]  # only with etcd
    omitted: NotRequired[dict[str, int]]  # entries cut from each list to fit the broker's packets


class Response(TypedDict):
    ok: bool
    data: NotRequired[dict[str, Any]]
    error: NotRequired[str]
    transaction: NotRequired[str | int | float]
