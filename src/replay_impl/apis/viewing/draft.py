"""What a call held partway through its events."""

from replay_contracts import wire
from replay_impl.ledger import Record
from replay_impl.neutral import facts
from replay_impl.neutral.log import facts_of
from replay_impl.neutral.texts import as_text
from replay_impl.neutral.translation import Translation

MAX_EVENTS = 10_000
MAX_BYTES = 8_000_000


def draft_of(translation: Translation, records: list[Record]) -> wire.CallDraft:
    """Of the call that the first record begins."""
    draft: wire.CallDraft = {"arguments": None, "answer": None}
    key = None
    for place, fact in facts_of(translation, records, tolerant=True):
        if isinstance(fact, facts.CallBegan) and place.sequence == records[0].sequence:
            key = fact.key
            if fact.kind == "tool":
                draft["arguments"] = None if fact.input is None else as_text(fact.input)
        elif isinstance(fact, facts.Progress) and fact.key == key:
            draft["answer"] = fact.text()
        elif isinstance(fact, facts.CallEnded) and fact.key == key:
            draft["answer"] = None if fact.output is None else as_text(fact.output)
            break
    return draft
