"""A run's events as neutral facts."""

from collections import OrderedDict
from collections.abc import Iterator
from typing import ClassVar, assert_never, get_args

from typing_extensions import override

from replay_contracts import wire
from replay_impl.apis.runs.attributes import attributes_of
from replay_impl.apis.runs.events import is_known
from replay_impl.base import clock
from replay_impl.ledger import Stream
from replay_impl.neutral import facts
from replay_impl.neutral._attributes import attributes_in
from replay_impl.neutral.facts import Fact, Place, Status
from replay_impl.neutral.translation import Translation

CANCELLED = ("canceled", "cancelled")
UNHAPPY = ("failed", "error", *CANCELLED)


def _meaning(status: wire.RunStatus) -> Status:
    match status:
        case "queued":
            return "pending"
        case "succeeded":
            return "completed"
        case "canceled":
            return "cancelled"
        case "running" | "failed":
            return status
        case _:
            assert_never(status)


def _phase_status(status: str) -> Status:
    if status in CANCELLED:
        return "cancelled"
    return "failed" if status in UNHAPPY else "completed"


class RunTranslation(Translation[wire.RunEvent]):
    api = "runs"
    time_field = "created_at"
    statuses: ClassVar[dict[str, Status]] = {status: _meaning(status) for status in get_args(wire.RunStatus)}

    def __init__(self) -> None:
        self._open: dict[tuple[str, str], list[str]] = {}
        """The keys of the open phases, by their scope and name."""
        self._open_keys: OrderedDict[str, None] = OrderedDict()
        """The same keys, in the order of their starts."""

    @classmethod
    @override
    def name_of(cls, stream: Stream) -> str:
        return attributes_of(stream.listing)["place"]["configuration_id"]

    @classmethod
    @override
    def context_of(cls, stream: Stream) -> facts.Context:
        workspace = attributes_of(stream.listing)["place"]["workspace_id"]
        return facts.Context(user=stream.listing.owner, attributes=attributes_in({"workspace_id": workspace}))

    @override
    def time_of(self, event: wire.RunEvent) -> int | None:
        created_at = event.get("created_at")
        return None if created_at is None else clock.parse_time(created_at)

    @override
    def translate(self, event: wire.RunEvent, place: Place) -> Iterator[Fact]:
        if is_known(event):
            yield from self._known(event, place)
        else:
            yield self._note(event)

    def _known(self, event: wire.KnownRunEvent, place: Place) -> Iterator[Fact]:
        scope = event["type"].partition(".")[0]
        match event["type"]:
            case "build.phase.started" | "run.phase.started":
                yield self._begin_phase(scope, event["payload"]["phase"], place)
            case "build.phase.completed" | "run.phase.completed":
                yield from self._end_phase(scope, event["payload"], place)
            case "run.error":
                yield self._failure(event["payload"])
            case "run.completed":
                yield from self._end(event["payload"])
            case "run.queued" | "run.started":
                state = event["payload"]
                yield self._note(event)
                stated = {"mode": state.get("mode"), "engine_version": state.get("engine_version")}
                yield facts.Context(attributes=attributes_in(stated))
            case (
                "build.created"
                | "build.started"
                | "build.completed"
                | "console.line"
                | "run.validation.issue"
                | "run.table.summary"
                | "run.validation.summary"
            ):
                yield self._note(event)
            case _:
                assert_never(event)

    def _note(self, event: wire.RunEvent) -> facts.Note:
        step = self._latest_step()
        return facts.Note(event["type"], event["payload"], parent=facts.Ref("step", step) if step else None)

    def _failure(self, failure: wire.RunFailure) -> facts.Failure:
        return facts.Failure(failure["message"], failure["code"], self._latest_step())

    def _begin_phase(
        self, scope: str, phase: str, place: Place, *, inferred: bool = False
    ) -> facts.StepBegan:
        key = str(place.sequence)
        self._open.setdefault((scope, phase), []).append(key)
        self._open_keys[key] = None
        return facts.StepBegan(key, phase, inferred=("start",) if inferred else ())

    def _end_phase(self, scope: str, payload: wire.PhaseCompletedPayload, place: Place) -> Iterator[Fact]:
        name = (scope, payload["phase"])
        if name not in self._open:
            yield self._begin_phase(scope, payload["phase"], place, inferred=True)
        key = self._open[name].pop(0)
        del self._open_keys[key]
        if not self._open[name]:
            del self._open[name]
        yield facts.StepEnded(key, _phase_status(payload["status"]), payload["duration_ms"])

    def _end(self, payload: wire.RunCompletedPayload) -> Iterator[Fact]:
        failure = payload.get("failure")
        if failure:
            yield self._failure(failure)
        for keys in self._open.values():
            for key in keys:
                yield facts.StepEnded(key, _meaning(payload["status"]), inferred=("end", "status"))
        outputs = payload.get("outputs")
        if outputs:
            files = [{"name": output["filename"], "object_id": output["object_id"]} for output in outputs]
            yield facts.Note("attachments", {"attachments": files}, numbered=False)
        yield facts.Ended(payload.get("summary"), failure["message"] if failure else None)

    def _latest_step(self) -> str | None:
        return next(reversed(self._open_keys), None)
