"""Long texts that many recordings hold, such as prompts and documents, are stored once for each tenant.

Such a text is a row of `passages` under the stream 0, with its digest as the key, and each recording has a
link to it. It goes with its last link: by a trigger on PostgreSQL, and by `sweep` on SQLite.
"""

from collections.abc import Mapping, Sequence

from replay_impl.ledger.index._bundles import bundle_of, rank_of, unpacked
from replay_impl.ledger.index.model import Bundle, Passage, Update, digest
from replay_impl.ledger.index.statements import Triple, run_for, statement
from replay_impl.ledger.index.words import indexed_words
from replay_impl.ledger.sql.session import Session

NO_STREAM = 0
MIN_CHARACTERS = 400


def link(session: Session, updates: Sequence[Update]) -> None:
    """A text keeps only its passage's rank, so all shared passages must have one rank."""
    wanted: dict[Triple, Passage] = {}
    links = []
    for update in updates:
        tenant = update.stream.key.tenant
        for passage in update.shared_passages:
            place = (tenant, NO_STREAM, digest(passage.text))
            wanted[place] = passage
            links.append(
                (tenant, update.stream.uid, passage.part, passage.key, passage.sequence, passage.kind, place)
            )
    # Locks and new texts are taken in one order, against deadlocks.
    for tenant in sorted({tenant for tenant, _, _ in wanted}):
        session.run_hooks("index_hold_texts", tenant=tenant)
    numbers = _stored(session, wanted)
    new = sorted(wanted.keys() - numbers.keys())
    session.run_rows("index_insert_passages", [(*place, *_text_of(wanted[place])[1:]) for place in new])
    for tenant, key, number, *_ in run_for(session, statement(session, "index_shared_texts"), new):
        numbers[tenant, NO_STREAM, key] = number
    session.run_rows("index_insert_links", [(*link[:-1], numbers[link[-1]]) for link in sorted(links)])


def sweep(session: Session) -> None:
    """Delete the texts that have lost their last link."""
    if "index_has_unlinked" in session.queries and session.run("index_has_unlinked"):
        session.run_hooks("index_sweep_")


def _text_of(passage: Passage) -> Bundle:
    return bundle_of([passage._replace(part=0, sequence=0, kind="")])


def _stored(session: Session, wanted: Mapping[Triple, Passage]) -> dict[Triple, int]:
    """The numbers of those that are stored. A damaged one is mended, for every recording."""
    numbers = {}
    found = run_for(session, statement(session, "index_shared_texts"), wanted)
    for tenant, key, number, texts, words in found:
        passage = wanted[tenant, NO_STREAM, key]
        is_sound = unpacked(texts) == [(rank_of(passage), 0, "", passage.text)]
        if not is_sound or (words is not None and words != indexed_words(passage.text)):
            right = _text_of(passage)
            session.run_hooks(
                "index_mend_", tenant=tenant, number=number, texts=right.texts, words=right.words
            )
        numbers[tenant, NO_STREAM, key] = number
    return numbers
