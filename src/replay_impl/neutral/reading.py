"""One stream's translation and views, with the memory that they take."""

from functools import cache
from typing import NamedTuple, TypeVar, cast

from replay_impl.base.memory import deep_size
from replay_impl.ledger import Record, Stream
from replay_impl.ledger.chain import ChainCheck
from replay_impl.neutral.log import FactLog
from replay_impl.neutral.spend import Pricing
from replay_impl.neutral.totals import Tally
from replay_impl.neutral.translation import Translation
from replay_impl.neutral.view import TranslatedStream, View

ViewT = TypeVar("ViewT", bound=View)

# Measuring walks everything, so it waits for this much growth. Until then the size is scaled.
GROWTH_TO_MEASURE = 1.25
# Views can undo this many of the latest facts. A revision of an earlier one builds them anew.
REVISABLE_FACTS = 5000


class _Measure(NamedTuple):
    memory: int = 0
    stream_bytes: int = 0
    facts: int = 0
    views: int = 0


class Reading:
    """What `TranslationCache` keeps of one stream."""

    def __init__(self, head: Stream, translation: type[Translation], pricing: Pricing) -> None:
        self.read_to = 0
        self.story: TranslatedStream | None = None
        self.size = 0
        self._translation = translation
        self._log = FactLog(translation(), tolerant=True)
        self._chain = ChainCheck(head.key)
        self._pricing = cache(pricing)  # Each fold prices every call.
        self._tally = Tally(self._pricing)
        self._horizon = 0
        self._first_hash = ""
        self._views: dict[type[View], View] = {}
        self._unchanged: dict[type[View], int] = {}
        self._measure = _Measure()

    def is_behind(self, head: Stream) -> bool:
        return self.story is None or self.story.stream.revision < head.revision

    def take(self, records: list[Record]) -> None:
        self._chain.feed(records)
        self._first_hash = self._first_hash or records[0].hash
        for record in records:
            self._log.take(record)
        self.read_to = records[-1].sequence

    def settle(self, head: Stream) -> None:
        unchanged = self._log.settle()
        if unchanged < self._horizon:
            self._tally, self._horizon = Tally(self._pricing), 0
            self._views, self._unchanged = {}, {}
        for kind, before in self._unchanged.items():
            self._unchanged[kind] = min(before, unchanged)
        self._horizon = max(self._horizon, len(self._log.facts) - REVISABLE_FACTS)
        self._tally.follow(self._log.facts, unchanged, horizon=self._horizon)
        self.story = TranslatedStream(
            stream=head,
            headline=self._translation.headline(head),
            facts=self._log.facts,
            chain_holds=self._chain.against_head(head.sequence, head.hash) is None,
            first_hash=self._first_hash,
            pricing=self._pricing,
            context=self._translation.context_of(head),
            ordered_by_time=self._translation.ordered_by_time,
            horizon=self._horizon,
            tally=self._tally,
        )

    def ready(self, kind: type[ViewT]) -> ViewT | None:
        """The view, if it needs no work."""
        view = self._views.get(kind)
        return cast("ViewT", view) if view and view.story is self.story else None

    def update(self, kind: type[ViewT]) -> ViewT:
        assert self.story
        view = self._views.get(kind)
        if view is None:
            view = self._views[kind] = kind(self.story)
        else:
            view.update(self.story, self._unchanged[kind])
        self._unchanged[kind] = len(self.story.facts)
        if self._growth() > GROWTH_TO_MEASURE or len(self._views) != self._measure.views:
            self._measure_memory()
        return cast("ViewT", view)

    def keep_only(self, kind: type[View]) -> None:
        """Drop the other views, for a reading that would else be too large to keep."""
        if len(self._views) > 1:
            self._views = {kind: self._views[kind]}
            self._measure_memory()
            self.weigh()

    def _measure_memory(self) -> None:
        assert self.story
        memory = deep_size(self._log, self._views) - self._cached_bytes()
        self._measure = _Measure(memory, self.story.stream.size, len(self.story.facts), len(self._views))

    def weigh(self) -> None:
        self.size = int(self._measure.memory * self._growth()) + self._cached_bytes()

    def _cached_bytes(self) -> int:
        return sum(view.cached_bytes for view in self._views.values())

    def _growth(self) -> float:
        if self.story is None:
            return 1
        in_bytes = (self.story.stream.size + 1) / (self._measure.stream_bytes + 1)
        in_facts = (len(self.story.facts) + 1) / (self._measure.facts + 1)
        return max(in_bytes, in_facts)
