"""A trace as neutral facts. They are a function of the set of its events, whatever their order."""

from collections.abc import Iterable, Iterator, Sequence
from typing import ClassVar, assert_never

import msgspec
from typing_extensions import override

from replay_contracts import wire
from replay_impl.apis.traces._repeats import Repeats
from replay_impl.apis.traces._scores import score_of
from replay_impl.apis.traces._stored import SpanParts, StoredSpans, parts_of_span
from replay_impl.apis.traces.layout import Layout
from replay_impl.apis.traces.projection import TRACES
from replay_impl.apis.traces.span_facts import (
    Placement,
    span_facts,
    unspanned_tool_call,
)
from replay_impl.apis.traces.spans import Read, SpanRecords, note_data
from replay_impl.apis.traces.summary import (
    NO_TIME,
    Claim,
    Identities,
    identities,
    start_of,
    summary_of_event,
    summary_of_listing,
)
from replay_impl.apis.traces.tree import Node
from replay_impl.base import jsontext
from replay_impl.ledger import Record, Stream
from replay_impl.neutral import facts
from replay_impl.neutral.facts import Fact, Place, PlacedFact, Status
from replay_impl.neutral.translation import Revision, Translation
from replay_impl.recording._older_shapes import in_todays_shape

# Facts of one microsecond are ordered by their revision's key. It holds the nanoseconds, then one of these.
END, BEGIN, NOTE, INSTANT_END = "a", "b", "c", "d"
FIRST_KEY, LAST_KEY = "", "~"
MAX_DEPTH = 10**7 - 1


class _Placed(msgspec.Struct, frozen=True):
    placement: Placement
    started: int
    revisions: list[Revision]


class TraceTranslation(Translation[wire.TraceEvent]):
    """Each span is read once. Only a span that bears on others costs a pass over all."""

    api = TRACES
    ordered_by_time = True
    statuses: ClassVar[dict[str, Status]] = {
        "running": "running",
        "completed": "completed",
        "failed": "failed",
    }

    def __init__(self) -> None:
        self._records: dict[str, SpanRecords] = {}
        self._repeats = Repeats()
        self._stored_spans = StoredSpans()
        self._changed: dict[str, None] = {}
        self._read: dict[str, Read] = {}
        self._earliest = NO_TIME
        self._conversation: Claim | None = None
        self._user: Claim | None = None
        self._first_place = Place(0, "", 0)
        self._started = 0
        self._layout = Layout(())
        self._placed: dict[str, _Placed] = {}
        self._given: dict[str, Revision] = {}

    @classmethod
    @override
    def name_of(cls, stream: Stream) -> str:
        return summary_of_listing(stream.listing).heading.name

    @override
    def time_of(self, event: wire.TraceEvent) -> None:
        """A place then has the time of recording, which stands in for a time that a sender left out."""

    @override
    def take(self, record: Record) -> list[PlacedFact]:
        stored = in_todays_shape(TRACES, record.data)
        parts = self._stored_spans.parts_of(stored)
        if parts is None:
            return super().take(record)
        self._add_span(parts, Place(record.sequence, record.hash, record.recorded_at), stored)
        return []

    @override
    def translate(self, event: wire.TraceEvent, place: Place) -> Iterable[Fact]:
        match event["type"]:
            case "span":
                self._add_span(parts_of_span(event["span"], event["resource"]), place, jsontext.dumps(event))
            case "log":
                summary = summary_of_event(event)
                self._records_of(event["logRecord"].get("spanId", "")).add_log(event["logRecord"], place)
                self._note_claims(place, summary.started, (summary.conversation, summary.user))
            case _:
                assert_never(event)
        return ()

    def _add_span(self, parts: SpanParts, place: Place, stored: bytes) -> None:
        time = start_of(parts.span) or NO_TIME
        self._records_of(parts.span["spanId"]).add_parts(parts, place, stored)
        self._note_claims(place, time, identities(parts.resource, parts.attributes, time))

    def _note_claims(self, place: Place, time: int, claims: Identities) -> None:
        """The least wins, as in the listing."""
        self._first_place = self._first_place if self._first_place.sequence else place
        self._earliest = min(self._earliest, time)
        conversation, user = claims
        if conversation:
            self._conversation = min(conversation, self._conversation or conversation)
        if user:
            self._user = min(user, self._user or user)

    def _records_of(self, span_id: str) -> SpanRecords:
        self._changed[span_id] = None
        if span_id not in self._records:
            self._records[span_id] = SpanRecords(span_id, self._repeats)
        return self._records[span_id]

    @override
    def revisions(self) -> Iterable[Revision]:
        if not self._changed:
            return []
        started = self._earliest
        if started == NO_TIME:
            started = self._first_place.time * 1000
        changed = {span_id: self._records[span_id].read() for span_id in self._changed}
        self._changed.clear()
        are_new = self._read.keys().isdisjoint(changed) and started == self._started
        self._read.update(changed)
        self._started = started
        revisions = self._of_new_leaves(changed) if are_new and self._layout.nodes else None
        if revisions is None:
            revisions = self._of_whole_trace()
        return [*revisions, *self._outline()]

    def _of_new_leaves(self, changed: dict[str, Read]) -> list[Revision] | None:
        """None where the trace must be arranged anew."""
        leaves = []
        for read in changed.values():
            if len(read.spans) != 1 or read.spans[0].is_inferred:
                return None
            leaf = self._layout.add_leaf(read.spans[0])
            if leaf is None:
                return None
            leaves.append(leaf)
        revisions = [revision for leaf in leaves for revision in self._of_node(leaf, known=None)]
        revisions += self._of_notes(changed)
        self._given.update((revision.key, revision) for revision in revisions)
        return revisions

    def _of_whole_trace(self) -> list[Revision]:
        self._layout = Layout([span for read in self._read.values() for span in read.spans])
        earlier, self._placed = self._placed, {}
        revisions = list(self._of_notes(self._read))
        for span_id, node in self._layout.nodes.items():
            if node.merged_into is None:
                revisions += self._of_node(node, earlier.get(span_id))
        before, self._given = self._given, {revision.key: revision for revision in revisions}
        gone = [Revision(key, ()) for key in before.keys() - self._given.keys()]
        return gone + [revision for revision in revisions if before.get(revision.key) is not revision]

    def _of_node(self, node: Node, known: _Placed | None) -> Iterator[Revision]:
        span, placement = node.span, self._layout.placement(node)
        if known is None or known.placement != placement or known.started != self._started:
            known = _Placed(placement, self._started, _span_revisions(placement, self._started))
        self._placed[span.id] = known
        yield from known.revisions
        for number, result in enumerate(self._layout.unspanned.get(node, ()), 1):
            call = unspanned_tool_call(
                f"{span.id}.tool{number}", placement.parent, result.request, result.message
            )
            # After the spans that begin at this instant around the model call, and just before the call.
            order = f"{BEGIN}{node.depth:07} {span.id}{number:07}"
            yield _revision(span.start or self._started, order, span.place, call)

    def _of_notes(self, reads: dict[str, Read]) -> Iterator[Revision]:
        for span_id, read in reads.items():
            parent = self._layout.refs.get(span_id)
            for number, note in enumerate(read.notes):
                name, score = note.occurrence.name or "log", score_of(note.occurrence)
                fact = facts.Note(name, note_data(note), parent=parent, score=score)
                yield _revision(note.time or self._started, f"{NOTE}{span_id}{number:09}", note.place, [fact])

    def _outline(self) -> Iterator[Revision]:
        """What the trace belongs to comes first, and its ending last."""
        root, last_root = self._layout.root, self._layout.last_root
        context = facts.Context(
            conversation=self._conversation.value if self._conversation else None,
            user=self._user.value if self._user else None,
            agent=root.span.reading.agent if root else None,
            attributes=self._layout.labelled.attributes(root.span if root else None),
            lacks_end=root is None,
        )
        yield Revision(
            FIRST_KEY, [PlacedFact(self._first_place._replace(time=self._started // 1000), context)]
        )
        ending = []
        if last_root:
            error = last_root.span.error
            ended = facts.Ended(output=self._layout.output(last_root), error=error.message if error else None)
            end = max(self._started, self._layout.end)
            ending.append(PlacedFact(last_root.span.place._replace(time=end // 1000), ended))
        yield Revision(LAST_KEY, ending)


def _span_revisions(placement: Placement, started: int) -> list[Revision]:
    """At one instant, spans end from the inside out, and then begin from the outside in."""
    span = placement.span
    start, end = span.start or started, span.end or started
    began, ended = span_facts(placement)
    ending = END if end > start else INSTANT_END
    return [
        _revision(start, f"{BEGIN}{placement.depth:07}{span.id}", span.place, [began]),
        _revision(end, f"{ending}{MAX_DEPTH - placement.depth:07}{span.id}", span.place, ended),
    ]


def _revision(nanoseconds: int, order: str, place: Place, group: Sequence[Fact]) -> Revision:
    microseconds, rest = divmod(nanoseconds, 1000)
    timed = Place(place.sequence, place.hash, microseconds)
    return Revision(f"{rest:03}{order}", [PlacedFact(timed, fact) for fact in group])
