"""An execution's events as neutral facts."""

from collections.abc import Iterator
from dataclasses import replace
from typing import ClassVar, NamedTuple, assert_never

from typing_extensions import override

from replay_contracts import wire
from replay_impl.apis.executions.projection import attributes_of
from replay_impl.base import clock
from replay_impl.ledger import Stream
from replay_impl.neutral import facts
from replay_impl.neutral._attributes import attributes_in
from replay_impl.neutral.counts import has_amounts
from replay_impl.neutral.facts import Fact, Inferred, Place, PlacedFact, Status, present
from replay_impl.neutral.translation import RevisingTranslation


class _Snapshots(NamedTuple):
    first: Place
    last: Place
    step: wire.StepRecordedEvent


def _at(place: Place, time: str | None) -> Place:
    return place._replace(time=clock.parse_time(time)) if time else place


class ExecutionTranslation(RevisingTranslation[wire.ExecutionEvent]):
    api = "executions"
    time_field = "started_at"
    statuses: ClassVar[dict[str, Status]] = {
        "running": "running",
        "completed": "completed",
        "failed": "failed",
    }

    def __init__(self) -> None:
        super().__init__()
        self._snapshots: dict[str, _Snapshots] = {}
        self._started = 0

    @classmethod
    @override
    def name_of(cls, stream: Stream) -> str:
        return attributes_of(stream.listing)["facts"]["workflow_name"]

    @classmethod
    @override
    def is_named(cls, stream: Stream, name: str) -> bool:
        return name in (cls.name_of(stream), attributes_of(stream.listing)["facts"].get("workflow_id"))

    @override
    def time_of(self, event: wire.ExecutionEvent) -> int | None:
        if event["type"] == "execution.finished":
            return clock.parse_time(event["completed_at"])
        started_at = event.get("started_at")
        return None if started_at is None else clock.parse_time(started_at)

    @override
    def translate(self, event: wire.ExecutionEvent, place: Place) -> Iterator[Fact]:
        match event["type"]:
            case "execution.started":
                self._started = place.time
                stated = {"workflow_id": event.get("workflow_id"), "org_id": event.get("org_id")}
                yield facts.Context(user=event.get("user_id"), attributes=attributes_in(stated))
                if event.get("input_summary") is not None:
                    yield facts.Note("input", event["input_summary"])
            case "step.recorded":
                key = f"step-{int(event['step_index'])}"
                first = self._snapshots[key].first if key in self._snapshots else place
                self._snapshots[key] = _Snapshots(first, place, event)
                self.revise(key)
            case "execution.finished":
                yield facts.Ended(event.get("output_summary"), event.get("error_message"))
            case _:
                assert_never(event)

    @override
    def facts_under(self, key: str) -> Iterator[PlacedFact]:
        first, last, step = self._snapshots[key]
        start = _at(first._replace(time=self._started), step.get("started_at"))
        lasted = round((step.get("duration_ms") or 0) * 1000)
        end = _at(last._replace(time=start.time + lasted), step.get("completed_at"))
        usage = facts.Usage(step.get("tokens_in"), step.get("tokens_out"), step.get("cost_usd"))
        match step["status"]:
            case "pending":
                yield PlacedFact(start, facts.Note("step.pending", {"name": step["step_name"]}))
            case "running" | "paused":
                yield from _beginning(key, step, start, end)
                if has_amounts(usage):
                    yield PlacedFact(
                        end, replace(usage, provider=step.get("provider"), model=step.get("model"))
                    )
            case "completed" | "failed":
                yield from _beginning(key, step, start, end)
                answer = facts.CallEnded(
                    key,
                    output=step.get("output"),
                    failed=step["status"] == "failed",
                    error=step.get("error_message"),
                    usage=usage,
                    duration_ms=step.get("duration_ms"),
                    inferred=() if step.get("completed_at") else ("end",),
                )
                yield PlacedFact(end, answer)
            case unknown:
                assert_never(unknown)


def _beginning(key: str, step: wire.StepRecordedEvent, start: Place, end: Place) -> Iterator[PlacedFact]:
    name = step["step_name"]
    inferred: tuple[Inferred, ...] = () if step.get("started_at") else ("start",)
    call = facts.CallBegan(
        key,
        kind="model" if step.get("model") else "tool",
        name=name,
        input=step.get("input"),
        provider=step.get("provider"),
        model=step.get("model"),
        details=present(
            policiesChecked=step.get("policies_checked"), policiesTriggered=step.get("policies_triggered")
        ),
        inferred=inferred,
    )
    yield PlacedFact(start, call)
    granted = step.get("approved_by") or step.get("approved_at")
    if granted or step.get("approval_required"):
        yield PlacedFact(start, facts.Approval(key, name, "requested"))
    if granted:
        approval = facts.Approval(key, name, "granted", approved_by=step.get("approved_by"))
        yield PlacedFact(_at(end, step.get("approved_at")), approval)
