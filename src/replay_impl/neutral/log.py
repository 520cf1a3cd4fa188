"""A stream's facts in order, kept up to date at a cost that follows what changed."""

import logging
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from operator import itemgetter

from replay_impl.ledger import Record
from replay_impl.neutral.facts import UNREADABLE, Note, Place, PlacedFact
from replay_impl.neutral.translation import Translation

# The sequence or the time; then settled, revisable or unsettled; the revision's key; the order given.
Rank = tuple[int, int, str, int]
Entry = tuple[Rank, PlacedFact]
SETTLED, REVISABLE, UNSETTLED = range(3)

logger = logging.getLogger(__name__)


class FactLog:
    """Give it records with `take`. `facts` holds them once `settle` has been called.

    An event that cannot be translated raises, or in a tolerant log becomes a note that says so.
    """

    def __init__(self, translation: Translation, *, tolerant: bool = False) -> None:
        self._tolerant = tolerant
        self._has_warned = False
        self.facts: list[PlacedFact] = []
        self._translation = translation
        self._ranks: list[Rank] = []
        self._groups: dict[tuple[int, str], list[Entry]] = {}
        self._settled_count = 0
        self._added: dict[Rank, PlacedFact] = {}
        self._removed: set[Rank] = set()

    def take(self, record: Record) -> None:
        try:
            settled = self._translation.take(record)
        except Exception as error:
            if not self._tolerant:
                raise
            settled = [self._unreadable(record, error)]
        for placed in settled:
            self._added[self._rank(placed, SETTLED, "", self._settled_count)] = placed
            self._settled_count += 1

    def settle(self) -> int:
        """Bring `facts` up to date, and return how many at its start are as they were."""
        for revision in self._translation.revisions():
            self._revise(REVISABLE, revision.key, revision.facts)
        self._revise(UNSETTLED, "", list(self._translation.unsettled()))
        if not self._added and not self._removed:
            return len(self.facts)
        kept = bisect_left(self._ranks, min([*self._added, *self._removed]))
        tail = zip(self._ranks[kept:], self.facts[kept:], strict=True)
        entries = [entry for entry in tail if entry[0] not in self._removed]
        entries += self._added.items()
        entries.sort(key=itemgetter(0))
        self._ranks[kept:] = [rank for rank, _ in entries]
        self.facts[kept:] = [placed for _, placed in entries]
        self._added, self._removed = {}, set()
        return kept

    def _unreadable(self, record: Record, error: Exception) -> PlacedFact:
        if not self._has_warned:
            self._has_warned = True
            # The error's own message may quote recorded text, which stays out of the log.
            logger.warning(
                "An event of %s cannot be translated: %s", self._translation.api, type(error).__name__
            )
        place = Place(record.sequence, record.hash, record.recorded_at)
        return PlacedFact(place, Note(UNREADABLE, {"sequence": record.sequence}))

    def _rank(self, placed: PlacedFact, kind: int, key: str, number: int) -> Rank:
        if self._translation.ordered_by_time:
            return placed.place.time, kind, key, number
        return placed.place.sequence, kind, key, number

    def _revise(self, kind: int, key: str, facts: Sequence[PlacedFact]) -> None:
        earlier = self._groups.pop((kind, key), None)
        after = [(self._rank(placed, kind, key, number), placed) for number, placed in enumerate(facts)]
        if after:
            self._groups[kind, key] = after
        if earlier is None:
            self._added.update(after)
            return
        before = dict(earlier)
        for rank, placed in after:
            old = before.pop(rank, None)
            if old is None or not _is_same(old, placed):
                self._removed.add(rank)
                self._added[rank] = placed
        for rank in before:
            self._removed.add(rank)
            self._added.pop(rank, None)


def _is_same(old: PlacedFact, new: PlacedFact) -> bool:
    """Python takes `1`, `1.0` and `true` for equal, so equal facts must also be written alike."""
    if old != new:
        return False
    return old.fact is new.fact or repr(old.fact) == repr(new.fact)


def facts_of(
    translation: Translation, records: Iterable[Record], *, tolerant: bool = False
) -> list[PlacedFact]:
    """Everything that these records say, from the first of a stream on."""
    log = FactLog(translation, tolerant=tolerant)
    for record in records:
        log.take(record)
    log.settle()
    return log.facts
