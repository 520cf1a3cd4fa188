"""How execution events are recorded. The listing keeps the summary, and a mark names each step's snapshot."""

from collections.abc import Collection, Sequence
from typing import Final, NamedTuple, NotRequired, TypedDict, assert_never, cast

from typing_extensions import override

from replay_contracts import wire
from replay_contracts.base import Event
from replay_impl.base import clock, money
from replay_impl.base.encoded import Encoded, stored, unparsed_fields
from replay_impl.base.problems import EventProblem
from replay_impl.base.typed_json import bytes_of, maybe, without_none
from replay_impl.ledger import Change, Current, Listing, Mark, StreamKey, Write, index_name
from replay_impl.recording._older_shapes import in_todays_shape
from replay_impl.recording.derivation import Carried, Derivation
from replay_impl.recording.vocabulary import Origin, Vocabulary, refuse_after_terminal

STARTED: Final = "execution.started"
STEP: Final = "step.recorded"
FINISHED: Final = "execution.finished"
STEP_MARKS = "step/"
MAX_LISTED_BYTES = 8192


class ListedFacts(TypedDict):
    started_at: str
    workflow_name: str
    workflow_id: NotRequired[str]
    total_steps: NotRequired[int]
    org_id: NotRequired[str]
    user_id: NotRequired[str]
    completed_at: NotRequired[str]
    duration_ms: NotRequired[int]


class BulkyFields(TypedDict, total=False):
    """Each is its JSON text, or past `MAX_LISTED_BYTES` the sequence of the event that holds it."""

    input_summary: str | int
    output_summary: str | int
    error_message: str | int


class Attributes(TypedDict):
    facts: ListedFacts
    bulky: BulkyFields
    totals: list[int]
    """A `Share`."""


def attributes_of(listing: Listing) -> Attributes:
    return cast("Attributes", listing.attributes)


class Share(NamedTuple):
    """What one snapshot adds to the totals."""

    steps: int = 0
    completed: int = 0
    tokens: int = 0
    cost: int = 0


def step_mark(index: float) -> str:
    return f"{STEP_MARKS}{int(index):010}"


def read_step_mark(mark: Mark) -> tuple[int, Share]:
    """The snapshot's size in bytes, and its share."""
    size, *share = map(int, mark.value.split())
    return size, Share(*share)


def _step_marks(events: Sequence[Event[wire.ExecutionEvent]]) -> set[str]:
    return {step_mark(value["step_index"]) for _, value in events if value["type"] == "step.recorded"}


class ExecutionDerivation(Derivation[wire.ExecutionEvent]):
    api = "executions"

    @override
    def marks_read(self, events: Sequence[Event[wire.ExecutionEvent]]) -> Collection[str]:
        return _step_marks(events)

    @override
    def fold(
        self, key: StreamKey, current: Current, events: Sequence[Event[wire.ExecutionEvent]], carried: Carried
    ) -> Change:
        return fold(current, events)


class Executions(Vocabulary[wire.ExecutionEvent]):
    api = "executions"
    union = "ExecutionEvent"
    derivations = (ExecutionDerivation(),)

    @override
    def stream_id(self, value: wire.ExecutionEvent) -> str | None:
        return value.get("request_id")

    @override
    def event_id(self, value: wire.ExecutionEvent) -> str | None:
        return None if value["type"] == STEP else value["type"]

    @override
    def write(self, key: StreamKey, events: Sequence[Event[wire.ExecutionEvent]], origin: Origin) -> Write:
        refuse_after_terminal(events, lambda event: event["type"] == FINISHED)
        return Write(key, lambda current: fold(current, events), _step_marks(events))


class _Execution:
    """A listing while events are folded into it."""

    def __init__(self, current: Current) -> None:
        self.before = current.stream.listing if current.stream else Listing("running")
        self.status = self.before.status
        self.label = self.before.label
        self.started = self.before.sort_time
        self.facts: ListedFacts = {"started_at": "", "workflow_name": ""}
        self.bulky: BulkyFields = {}
        self.totals = Share()
        if current.stream:
            attributes = attributes_of(self.before)
            self.facts = attributes["facts"].copy()
            self.bulky = attributes["bulky"].copy()
            self.totals = Share(*attributes["totals"])
        self.latest_marks = dict(current.marks)
        self.marks: list[Mark] = []

    def start(self, event: wire.ExecutionStartedEvent, data: Encoded[wire.ExecutionStartedEvent]) -> None:
        facts: ListedFacts = {
            "started_at": event["started_at"],
            "workflow_name": event["workflow_name"],
            "workflow_id": maybe(event.get("workflow_id")),
            "total_steps": maybe(event.get("total_steps")),
            "org_id": maybe(event.get("org_id")),
            "user_id": maybe(event.get("user_id")),
        }
        self.facts = without_none(facts)
        self.label = index_name(event.get("workflow_id") or event["workflow_name"])
        self.started = clock.parse_time(event["started_at"])
        if event.get("input_summary") is not None:
            self.bulky["input_summary"] = _listed(unparsed_fields(data)["input_summary"], sequence=1)

    def record_step(self, step: wire.StepRecordedEvent, size: int, sequence: int) -> None:
        name = step_mark(step["step_index"])
        new = _share(step)
        old = read_step_mark(self.latest_marks[name])[1] if name in self.latest_marks else Share()
        self.totals = Share(
            steps=self.totals.steps + new.steps - old.steps,
            completed=self.totals.completed + new.completed - old.completed,
            tokens=self.totals.tokens + new.tokens - old.tokens,
            cost=self.totals.cost + new.cost - old.cost,
        )
        mark = Mark(name, sequence, " ".join(map(str, (size, *new))))
        self.latest_marks[name] = mark
        self.marks.append(mark)

    def finish(
        self, event: wire.ExecutionFinishedEvent, data: Encoded[wire.ExecutionFinishedEvent], sequence: int
    ) -> None:
        self.status = status_of_ending(event)
        duration = event.get("duration_ms")
        if duration is None:
            duration = clock.milliseconds(self.started, clock.parse_time(event["completed_at"]))
        self.facts["completed_at"] = event["completed_at"]
        self.facts["duration_ms"] = int(duration)
        fields = unparsed_fields(data)
        if event.get("output_summary") is not None:
            self.bulky["output_summary"] = _listed(fields["output_summary"], sequence)
        if event.get("error_message") is not None:
            self.bulky["error_message"] = _listed(fields["error_message"], sequence)

    def listing(self) -> Listing:
        attributes: Attributes = {"facts": self.facts, "bulky": self.bulky, "totals": list(self.totals)}
        return Listing(
            self.status,
            closed=self.status != "running",
            label=self.label,
            sort_time=self.started,
            attributes=attributes,
        )


def fold(current: Current, events: Sequence[Event[wire.ExecutionEvent]]) -> Change:
    execution = _Execution(current)
    for index, (data, event) in enumerate(events):
        sequence = current.next_sequence + index
        if (event["type"] == STARTED) != (sequence == 1) and not execution.before.closed:
            reason = "an execution has one execution.started, as its first event"
            raise EventProblem(index, "type", reason, status=409, code="out_of_order")
        match event["type"]:
            case "execution.started":
                execution.start(event, stored(in_todays_shape(Executions.api, data)))
            case "step.recorded":
                execution.record_step(event, len(data), sequence)
            case "execution.finished":
                execution.finish(event, stored(in_todays_shape(Executions.api, data)), sequence)
            case _:
                assert_never(event)
    return Change([event.data for event in events], execution.listing(), execution.marks)


def status_of_ending(event: wire.ExecutionFinishedEvent) -> wire.ExecutionStatus:
    return event["status"]


def _listed(stand_in: object, sequence: int) -> str | int:
    text = bytes_of(stand_in)
    return text.decode() if len(text) <= MAX_LISTED_BYTES else sequence


def _share(step: wire.StepRecordedEvent) -> Share:
    return Share(
        steps=1,
        completed=int(step["status"] == "completed"),
        tokens=int(step.get("tokens_in") or 0) + int(step.get("tokens_out") or 0),
        cost=money.to_units(step.get("cost_usd")),
    )
