"""Prometheus metrics: counted where things happen, or read from the service when it is scraped."""

from collections.abc import Callable, Iterable

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector
from prometheus_client.metrics_core import Metric
from prometheus_client.registry import Collector


class _Reader(Collector):
    def __init__(self, read: Callable[[], Iterable[Metric]]) -> None:
        self._read = read

    def collect(self) -> Iterable[Metric]:
        return self._read()


class Metrics:
    def __init__(self) -> None:
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)
        self.events = self._counter("events", "Events raised", "type")
        self.audio = self._counter("audio_seconds", "Audio received", "source")
        self.dropped = self._counter("dropped", "Packets and files that a source threw away", "source", "reason")
        self.calls = self._counter("calls", "Recorded calls offered", "source", "receipt")
        self.failures = self._counter("source_failures", "Times that a source failed or could not reopen", "source")
        self.shed = self._counter("shed", "Work given up under overload", "work")
        self.transcribed = self._counter("transcribed", "Live transmissions, by the care that they got", "way")
        self.words_delay = Histogram(
            "watchdesk_transcript_delay_seconds",
            "From the close of a live transmission to its words",
            buckets=(0.25, 0.5, 1, 1.5, 2.5, 5, 10, 30),
            registry=self.registry,
        )

    def read_from(self, read: Callable[[], Iterable[Metric]]) -> None:
        self.registry.register(_Reader(read))

    def _counter(self, name: str, meaning: str, *labels: str) -> Counter:
        return Counter(f"watchdesk_{name}", meaning, labels, registry=self.registry)
