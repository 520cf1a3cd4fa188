"""What the index should hold of one stream, and what must change for it to hold that."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Generic, TypeVar

from replay_impl.ledger import Record, Stream, StreamKey
from replay_impl.ledger.index._bundles import bundle_of, passages_in, rank_of
from replay_impl.ledger.index._shared_texts import MIN_CHARACTERS
from replay_impl.ledger.index.model import Passage, ScoreEntry, StepEntry, Update
from replay_impl.ledger.sql.session import Session
from replay_impl.neutral.facts import Context, PlacedFact
from replay_impl.neutral.indexing._runs import RunOutline
from replay_impl.neutral.indexing._scores import current_scores, event_in, score_entry, scores_among
from replay_impl.neutral.indexing.entries import Summary, entry_of
from replay_impl.neutral.indexing.passages import CONTENT, ERROR, PassageFold
from replay_impl.neutral.spend import Pricing
from replay_impl.neutral.totals import Tally
from replay_impl.neutral.translation import Overview

T = TypeVar("T")

UPDATE_ROWS = 128
UPDATE_STEPS = 1024
UPDATE_CHARACTERS = 64 * 1024
BUNDLE_CHARACTERS = 24 * 1024


class Changes(Generic[T]):
    """Rows by number, and which of them the index does not have as they are."""

    def __init__(self) -> None:
        self.rows: dict[int, T] = {}
        self.unwritten: dict[int, None] = {}

    def put(self, number: int, row: T) -> None:
        if self.rows.get(number) != row:
            self.rows[number] = row
            self.unwritten[number] = None

    def become(self, rows: Mapping[int, T]) -> None:
        for number in self.rows.keys() - rows.keys():
            del self.rows[number]
            self.unwritten[number] = None
        for number, row in rows.items():
            self.put(number, row)

    def doubt(self, numbers: Iterable[int]) -> None:
        """The index has rows of these numbers, with unknown contents."""
        self.unwritten |= dict.fromkeys(numbers)

    def take(self, limit: int, dropped: list[int]) -> dict[int, T]:
        """Some to write. Those that are gone are added to `dropped`."""
        numbers = [self.unwritten.popitem()[0] for _ in range(min(len(self.unwritten), limit))]
        dropped += [number for number in numbers if number not in self.rows]
        return {number: self.rows[number] for number in sorted(numbers) if number in self.rows}


class StreamContents:
    """Give it the facts with `follow`, then call `sum_up`, and then `fill` until that returns True."""

    def __init__(self, pricing: Pricing) -> None:
        self.summaries: Changes[Summary] = Changes()
        self.steps: Changes[StepEntry] = Changes()
        self.scores: Changes[ScoreEntry] = Changes()
        self._pricing = pricing
        self._bundle_of: dict[int, int] = {}
        """For the key of each stored passage, that of its bundle."""
        self._bundles: dict[int, list[int]] = {}
        self._damaged_bundles: list[int] = []
        self.forget_facts()

    @property
    def passages(self) -> dict[int, Passage]:
        return self._texts.passages

    def forget_facts(self) -> None:
        pricing = lru_cache(maxsize=256)(self._pricing)  # Both folds ask for each price.
        self._tally = Tally(pricing)
        self._outline = RunOutline(pricing)
        self._texts = PassageFold()
        self._texts.changed |= dict.fromkeys(self._bundle_of)
        self.summaries.become({})
        self.steps.become({})
        self.scores.become({})

    def load(self, session: Session, stream: Stream) -> None:
        """Learn what the index holds from an earlier reading."""
        named = {"tenant": stream.key.tenant, "stream": stream.uid}
        self.summaries.doubt(part for (part,) in session.run("index_parts", **named))
        self.steps.doubt(number for (number,) in session.run("index_step_numbers", **named))
        self.scores.doubt(key for (key,) in session.run("index_score_keys", **named))
        for key, part, texts, sequence, kind, _ in session.run("index_bundles_of", **named):
            members = [passage.key for passage in passages_in(part, texts, sequence, kind)]
            if members[:1] == [key]:
                self._remember_bundle(key, members)
                self._texts.changed |= dict.fromkeys(members)
            else:
                self._damaged_bundles.append(key)

    def follow(self, facts: Sequence[PlacedFact], unchanged: int) -> None:
        self._tally.follow(facts, unchanged)
        self._outline.follow(facts, unchanged)
        self._texts.follow(facts, unchanged)

    def take_score(self, tenant: str, record: Record) -> None:
        """For a stream of scores, which has no facts."""
        event = event_in(record)
        entry = score_entry(event["score"], StreamKey(tenant, event["api"], event["id"]))
        self.scores.put(entry.key, entry)

    def sum_up(self, key: StreamKey, overview: Overview, listed: Context, incomplete: str | None) -> None:
        totals = self._tally.totals(overview, listed)
        if totals.counts.unreadable:
            incomplete = incomplete or "Some of its events cannot be translated."
        before = dict(self.summaries.rows)
        self.summaries.become(self._outline.summaries(key.id, totals, self._tally, listed, incomplete))
        self.steps.become(self._outline.step_entries(totals))
        scores = current_scores(scores_among(self._outline, key.api))
        self.scores.become({number: score_entry(score, key) for number, score in scores.items()})
        for part in before.keys() | self.summaries.rows.keys():
            summary = self.summaries.rows.get(part)
            if part and summary != before.get(part):
                others = (summary.conversation, summary.totals.context.user) if summary else ()
                self._texts.set_heading(part, key.id, summary.unit if summary else None, others)

    def fill(self, update: Update) -> bool:
        """Add some of what is unwritten, and return whether that was all. The list's rows go last."""
        self._add_bundles(update)
        update.steps += self.steps.take(UPDATE_STEPS, update.dropped_steps).values()
        update.scores += self.scores.take(UPDATE_STEPS, update.dropped_scores).values()
        if self._texts.changed or self.steps.unwritten or self.scores.unwritten:
            return False
        summaries = self.summaries.take(UPDATE_ROWS, update.dropped_parts)
        update.entries += [entry_of(part, summary) for part, summary in summaries.items()]
        return not self.summaries.unwritten

    def _add_bundles(self, update: Update) -> None:
        """New passages make new bundles. A bundle that loses one is written again without it."""
        update.dropped_passages += self._damaged_bundles
        self._damaged_bundles = []
        changed, characters = self._texts.changed, 0
        new: list[Passage] = []
        groups: list[list[Passage]] = []
        while changed and characters < UPDATE_CHARACTERS and len(update.dropped_passages) < UPDATE_ROWS:
            key, _ = changed.popitem()
            passage = self.passages.get(key)
            if passage and key not in self._bundle_of:
                characters += len(passage.text) + 64
                if len(passage.text) >= MIN_CHARACTERS and rank_of(passage) == CONTENT:
                    self._remember_bundle(key, [key])
                    update.shared_passages.append(passage)
                else:
                    new.append(passage)
            elif not passage and key in self._bundle_of:
                update.dropped_passages.append(self._bundle_of[key])
                kept = self._dissolve(self._bundle_of[key])
                groups.append(kept)
                characters += sum(len(passage.text) for passage in kept)
        for group in filter(None, groups + _grouped(new)):
            bundle = bundle_of(group)
            self._remember_bundle(bundle.key, [passage.key for passage in group])
            update.passages.append(bundle)

    def _dissolve(self, bundle: int) -> list[Passage]:
        """Returns those of its passages that are still wanted."""
        members = self._bundles.pop(bundle)
        for key in members:
            self._bundle_of.pop(key, None)
            self._texts.changed.pop(key, None)
        return [self.passages[key] for key in members if key in self.passages]

    def _remember_bundle(self, bundle: int, members: list[int]) -> None:
        self._bundles[bundle] = members
        self._bundle_of |= dict.fromkeys(members, bundle)


def _grouped(passages: Iterable[Passage]) -> list[list[Passage]]:
    """Errors stay apart, so that a bundle's key tells whether a match in it is one."""
    groups: list[list[Passage]] = []
    latest, characters = None, 0
    for passage in sorted(passages, key=lambda passage: (passage.part, passage.key)):
        place = (passage.part, rank_of(passage) == ERROR)
        if place != latest or characters >= BUNDLE_CHARACTERS:
            groups.append([])
            latest, characters = place, 0
        groups[-1].append(passage)
        characters += len(passage.text)
    return groups
