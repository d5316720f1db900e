"""Prometheus metrics."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from prometheus_client import CollectorRegistry, Histogram, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from daemon.incident.state.incident import Incident

_BUCKETS_S = (0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 1, 2, 5)


class Standing(NamedTuple):
    """A daemon's place among those of its site."""

    leads: bool
    # How many are fit to take over.
    spares: int
    reaches_etcd: bool
    # What etcd has yet to be sent.
    backlog_bytes: int
    # How often this process has taken the lead.
    terms: int


class Metrics(Collector):
    def __init__(
        self, incident: Callable[[], Incident], standing: Callable[[], Standing | None] = lambda: None
    ) -> None:
        self._incident, self._standing = incident, standing
        self._registry = CollectorRegistry()
        self.event_to_order = self._histogram("event_to_order", "From an event's arrival to the orders that it changed")
        self.solve = self._histogram("solve", "Time taken by each plan that an event called for")
        ProcessCollector(registry=self._registry)
        self._registry.register(self)

    def render(self) -> bytes:
        return generate_latest(self._registry)

    def collect(self) -> Iterator[Metric]:
        incident = self._incident()
        state = incident.state
        messages = CounterMetricFamily("firstwave_messages", "Inputs by what became of them", labels=["outcome"])
        for outcome in ("accepted", "rejected", "duplicates"):
            messages.add_metric([outcome], state.counters[outcome])
        yield messages
        responders = state.responders.values()
        gauges = {
            "unacknowledged_orders": (
                "Orders not yet acknowledged",
                sum(r.unacked_since is not None for r in responders),
            ),
            "open_targets": ("Targets not yet cleared", sum(1 for _ in incident.open_targets())),
            "responders": ("Enrolled responders", len(responders)),
            "alerts": ("Alerts that are raised", len(state.alerts)),
            "broker_connected": ("1 while the broker is reachable", state.listening_since is not None),
        }
        if standing := self._standing():
            gauges |= {
                "leader": ("1 while this daemon leads", standing.leads),
                "spares": ("Spares that are fit to take over", standing.spares),
                "etcd_connected": ("1 while etcd is reachable", standing.reaches_etcd),
                "etcd_backlog_bytes": ("What etcd has yet to be sent", standing.backlog_bytes),
            }
            yield CounterMetricFamily("firstwave_terms", "Times that this process has taken the lead", standing.terms)
        for name, (meaning, value) in gauges.items():
            yield GaugeMetricFamily(f"firstwave_{name}", meaning, value=float(value))

    def _histogram(self, name: str, meaning: str) -> Histogram:
        return Histogram(f"firstwave_{name}_seconds", meaning, buckets=_BUCKETS_S, registry=self._registry)
