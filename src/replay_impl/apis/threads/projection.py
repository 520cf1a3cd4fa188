"""How thread events are recorded, and what the ledger's listing and marks say of them."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from replay_contracts import wire
from replay_impl.apis.threads.client.brackets import bracket_of
from replay_impl.apis.threads.client.leniency import UNION, known_event, lenient_check
from replay_impl.apis.threads.fold import Fold
from replay_impl.apis.threads.listing import attributes_of
from replay_impl.apis.threads.marks import mark_name, marks_read
from replay_impl.apis.threads.messages import Recorded, as_recorded
from replay_impl.apis.threads.runs import is_agents_start
from replay_impl.base.problems import EventProblem, Problem, brief, not_found
from replay_impl.ledger import Change, Current, Listing, StreamKey, Write
from replay_impl.recording._users import users_among
from replay_impl.recording.derivation import Carried, Derivation
from replay_impl.recording.leases import DRIVEN, lease_of
from replay_impl.recording.schemas import UnionCheck
from replay_impl.recording.vocabulary import Origin, Vocabulary

THREADS = "threads"


def active_run(listing: Listing) -> str | None:
    return attributes_of(listing)["run"] if listing.status == "running" else None


def require_owner(key: StreamKey, current: Current, origin: Origin) -> None:
    if current.stream and not origin.principal.may_see(current.stream.listing.owner):
        raise not_found("thread", key.id)


def run_is_active(key: StreamKey) -> Problem:
    advice = "Wait for it, cancel it, or start the next with onBusy=replace."
    return Problem(409, "run_active", f"The thread {key.id} has an active run. {advice}")


def _known(events: Sequence[Recorded]) -> list[wire.ThreadEvent | None]:
    return [known_event(event.value) for event in events]


def wanted_marks(events: Sequence[Recorded]) -> set[str]:
    """The marks that recording these events reads."""
    return marks_read(_known(events))


def record(current: Current, events: Sequence[Recorded], owner: str | None = None) -> Change:
    return _record(current, events, _known(events), owner)


def _record(
    current: Current, events: Sequence[Recorded], known: list[wire.ThreadEvent | None], owner: str | None
) -> Change:
    fold = Fold(current, owner, scoped=True)
    for index, event in enumerate(known):
        if event is not None:
            _require_order(index, event, fold)
        fold.add(event)
    return Change([event.data for event in events], fold.listing(), fold.marks())


def _require_order(index: int, event: wire.ThreadEvent, fold: Fold) -> None:
    """A run may end under a new id, as LangGraph's do, but not under an earlier run's."""
    running = fold.status == "running"
    match event["type"]:
        case "RUN_STARTED":
            if running and not is_agents_start(event):
                reason = "the thread has an active run"
                raise EventProblem(index, "type", reason, status=409, code="run_active")
        case "RUN_FINISHED" | "RUN_ERROR":
            if running:
                is_stale = event.get("replay") is None and fold.is_earlier_run(event.get("runId"))
            else:
                is_stale = event["type"] == "RUN_FINISHED" or fold.is_earlier_run(event.get("runId"))
            if is_stale:
                raise EventProblem(index, "runId", "this run is not active", status=409, code="out_of_order")


class ThreadDerivation(Derivation[wire.RecordedThreadEvent]):
    api = THREADS
    version = 2
    carries_owner = True
    carried_attributes = ("lease", "scoped", "id_at_agent")

    def marks_read(self, events: Sequence[Recorded]) -> Collection[str]:
        return wanted_marks(events)

    def fold(self, key: StreamKey, current: Current, events: Sequence[Recorded], carried: Carried) -> Change:
        fold = Fold(current, carried.owner, scoped=False)
        for event in _known(events):
            fold.add(event)
        return Change([], fold.listing(), fold.marks())

    def finish(self, derived: Listing, carried: Carried) -> Listing:
        listing = super().finish(derived, carried)
        return replace(listing, label=DRIVEN if attributes_of(listing).get("lease") else None)


class Threads(Vocabulary[wire.RecordedThreadEvent]):
    """The events of an agent that runs elsewhere."""

    api = THREADS
    union = UNION
    derivations = (ThreadDerivation(),)

    @property
    def check(self) -> UnionCheck:
        return lenient_check()

    def stream_id(self, value: wire.RecordedThreadEvent) -> str | None:
        event = known_event(value)
        return None if event is None else event.get("threadId")

    def users_in(self, value: wire.RecordedThreadEvent) -> Iterable[str]:
        event = known_event(value)
        given = event.get("input") if event and event["type"] == "RUN_STARTED" else None
        return [*super().users_in(value), *users_among(given.get("forwardedProps") if given else None)]

    def event_id(self, value: wire.RecordedThreadEvent) -> str | None:
        event = known_event(value)
        if event is None:
            return None
        match event["type"]:
            case "RUN_STARTED" | "RUN_FINISHED":
                return f"{event['type']} {event['runId']}"
            case "TOOL_CALL_RESULT":
                return f"{event['type']} {event['messageId']}"
        found = bracket_of(event)
        if found is None:
            return None
        bracket, phase = found
        if phase == "inside" or bracket.kind == "step":
            return None
        return f"{event['type']} {bracket.name}"

    def first_mark(self, value: wire.RecordedThreadEvent) -> str | None:
        event = known_event(value)
        if event is None:
            return None
        match event["type"]:
            case "TEXT_MESSAGE_START" | "TOOL_CALL_RESULT":
                return mark_name("message", event["messageId"])
        return None

    def write(self, key: StreamKey, events: Sequence[Recorded], origin: Origin) -> Write:
        known = _known(events)
        thread_id = origin.details.get("own_id") or key.id
        for index, event in enumerate(known):
            if event is None:
                self._require_unknown_type(index, events[index])
            elif event["type"] == "RUN_STARTED" and event["threadId"] != thread_id:
                reason = f"names the thread {brief(repr(event['threadId']))}, not {thread_id}"
                raise EventProblem(index, "threadId", reason)

        def plan(current: Current) -> Change:
            require_owner(key, current, origin)
            if lease_of(current.stream):
                raise run_is_active(key)
            return _record(current, events, known, origin.principal.user)

        return Write(key, plan, marks_read(known))

    def _require_unknown_type(self, index: int, event: Recorded) -> None:
        """The contract takes any type, so a broken event of a known type is refused here."""
        violation = self.check.violation(as_recorded(event.data).value)
        if violation:
            raise EventProblem(index, violation.field, violation.reason)
