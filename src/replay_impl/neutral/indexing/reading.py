"""One stream on its way into the index. Each step is bounded, and an open stream goes on where it was."""

import logging
import secrets
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from replay_impl.ledger import Record, Stream
from replay_impl.ledger.index.model import Passage, Update
from replay_impl.ledger.sql.session import Session
from replay_impl.neutral.facts import Context
from replay_impl.neutral.indexing import _contents
from replay_impl.neutral.indexing.entries import Summary
from replay_impl.neutral.indexing.rules import Rules
from replay_impl.neutral.listing import DAMAGE, overview_of
from replay_impl.neutral.log import FactLog
from replay_impl.neutral.translation import Translation
from replay_impl.recording._companions import SCORES

logger = logging.getLogger(__name__)

STEP_EVENTS = 500
STEP_BYTES = 256 * 1024
STEP_FACTS = 250


def context_of(translation: type[Translation], stream: Stream) -> Context:
    try:
        return translation.context_of(stream)
    except DAMAGE:
        return Context(user=stream.listing.owner)


class Reading:
    """Call `aim` with a head, and then `fetch` and `step` in turn until an update is the last."""

    def __init__(self, stream: Stream, token: int | None, rules: Rules) -> None:
        self.head = stream
        self.token = token
        """What the index holds for the stream, if nobody else has written to it."""
        self.contents = _contents.StreamContents(rules.pricing)
        self._rules = rules
        self._incomplete: str | None = None
        self._records: Sequence[Record] = ()
        self._read_to = 0
        self._folded = 0
        self._is_settled = self._is_summed = False
        self._knows_stored = token is None
        self._has_scores = stream.key.api == SCORES
        translation = rules.translations.get(stream.key.api)
        self._log = FactLog(translation(), tolerant=True) if translation else None

    @property
    def passages(self) -> dict[int, Passage]:
        return self.contents.passages

    @property
    def summaries(self) -> dict[int, Summary]:
        return self.contents.summaries.rows

    @property
    def can_go_on(self) -> bool:
        return (self._log is not None or self._has_scores) and not self.head.listing.closed

    def aim(self, head: Stream) -> None:
        self.head = head
        self._is_settled = self._is_summed = False
        if self._log and head.size > self._rules.max_stream_bytes:
            self.give_up(f"It is over the {self._rules.max_stream_bytes} bytes that are indexed.")

    def give_up(self, reason: str) -> None:
        """From here on the stream has a row from its listing alone."""
        self._log, self._incomplete, self._is_summed = None, reason, False
        self._has_scores = False
        self.contents.forget_facts()

    def fetch(self, session: Session) -> None:
        """Read what the next step needs."""
        if not self._knows_stored:
            self.contents.load(session, self.head)
            self._knows_stored = True
        if (self._log or self._has_scores) and self._read_to < self.head.sequence:
            last = min(self._read_to + STEP_EVENTS, self.head.sequence)
            self._records = session.read_records(self.head, self._read_to, last, STEP_BYTES)

    def step(self) -> Update | None:
        return self._next_update() if self.derive() else None

    def step_in_stages(self) -> Iterator[Update | None]:
        """As `step`, with a None after each kind of work."""
        yield from self._derive_in_stages()
        yield self._next_update() if self._is_summed else None

    def derive(self) -> bool:
        """Do some of the translating, and return whether `summaries` and `passages` are complete."""
        list(self._derive_in_stages())
        return self._is_summed

    def _derive_in_stages(self) -> Iterator[None]:
        if self._is_summed:
            return
        try:
            if self._log:
                if not self._take(self._log.take):
                    return
                yield
                if not self._is_settled:
                    self._folded, self._is_settled = self._log.settle(), True
                yield
                if not self._fold(self._log):
                    return
                yield
            if self._has_scores and not self._take(partial(self.contents.take_score, self.head.key.tenant)):
                return
            self._sum_up()
        except Exception as error:
            # The error's own message may quote recorded text, which stays out of the log.
            logger.warning("%r cannot be translated: %s", str(self.head.key), type(error).__name__)
            self.give_up("Its events cannot be translated.")
            self._sum_up()
        yield

    def _take(self, take: Callable[[Record], None]) -> bool:
        if self._read_to >= self.head.sequence:
            return True
        records, self._records = self._records, ()
        if not records or records[-1].sequence != self._read_to + len(records):
            self._incomplete = self._incomplete or "Some of its events are missing."
        for record in records:
            take(record)
        self._read_to = records[-1].sequence if records else self.head.sequence
        return self._read_to >= self.head.sequence

    def _fold(self, log: FactLog) -> bool:
        end = self._folded + STEP_FACTS
        facts = log.facts if end >= len(log.facts) else log.facts[:end]
        self.contents.follow(facts, self._folded)
        self._folded = len(facts)
        return self._folded == len(log.facts)

    def _sum_up(self) -> None:
        translation = self._rules.translations.get(self.head.key.api)
        if translation:
            overview, listed = overview_of(translation, self.head), context_of(translation, self.head)
            self.contents.sum_up(self.head.key, overview, listed, self._incomplete)
        self._is_summed = True

    def _next_update(self) -> Update:
        update = Update(self.head, self.token, next_token=secrets.randbits(62))
        self.token = update.next_token
        update.is_last = self.contents.fill(update)
        return update
