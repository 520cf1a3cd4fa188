"""Long texts that many recordings hold, such as prompts and documents, are stored once for each tenant.

Such a text is a row of `passages` under the stream 0, with its digest as the key, and each recording has a
link to it. It goes with its last link: by a trigger on PostgreSQL, and by `sweep` on SQLite.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache

from replay_impl.ledger.index._bundles import bundle_of, passage_of, rank_of
from replay_impl.ledger.index.model import Bundle, Passage, SharedPassage, Update, digest
from replay_impl.ledger.index.statements import Triple, run_for, statement
from replay_impl.ledger.sql.session import Row, Session

NO_STREAM = 0
MIN_CHARACTERS = 400


def shared(passage: Passage) -> SharedPassage:
    """The bundle keeps only its rank and its text, so all shared passages must have one rank."""
    return SharedPassage(passage, _text_alone(rank_of(passage), passage.text))


@lru_cache(maxsize=2048)
def _text_alone(rank: int, text: str) -> Bundle:
    return bundle_of([passage_of(rank, 0, 0, "", text)])._replace(key=digest(text))


def link(session: Session, updates: Sequence[Update]) -> None:
    wanted: dict[Triple, Bundle] = {}
    for update in updates:
        wanted |= {_place(update, bundle): bundle for _, bundle in update.shared_passages}
    # Locks and new texts are taken in one order, against deadlocks.
    for tenant in sorted({tenant for tenant, _, _ in wanted}):
        session.run_hooks("index_hold_texts", tenant=tenant)
    numbers = _stored(session, wanted)
    new = {place: wanted[place] for place in sorted(wanted.keys() - numbers.keys())}
    session.run_rows("index_insert_passages", [(*place[:2], *bundle) for place, bundle in new.items()])
    numbers |= _stored(session, new)
    links: list[Row] = []
    for update in updates:
        stream = (update.stream.key.tenant, update.stream.uid)
        for passage, bundle in update.shared_passages:
            number = numbers[_place(update, bundle)]
            links.append((*stream, passage.part, passage.key, passage.sequence, passage.kind, number))
    session.run_rows("index_insert_links", sorted(links))


def sweep(session: Session) -> None:
    """Delete the texts that have lost their last link."""
    if "index_has_unlinked" in session.queries and session.run("index_has_unlinked"):
        session.run_hooks("index_sweep_")


def _place(update: Update, bundle: Bundle) -> Triple:
    return update.stream.key.tenant, NO_STREAM, bundle.key


def _stored(session: Session, wanted: Mapping[Triple, Bundle]) -> dict[Triple, int]:
    """The numbers of those that are stored. A damaged one is mended, for every recording."""
    numbers = {}
    for tenant, key, number, texts, words in run_for(
        session, statement(session, "index_shared_texts"), wanted
    ):
        right = wanted[tenant, NO_STREAM, key]
        if texts != right.texts or words not in (None, right.words):
            session.run_hooks(
                "index_mend_", tenant=tenant, number=number, texts=right.texts, words=right.words
            )
        numbers[tenant, NO_STREAM, key] = number
    return numbers
