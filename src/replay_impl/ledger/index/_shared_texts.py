"""Long texts that many recordings hold, such as prompts and documents, are stored once for each tenant.

Such a text is a row of `passages` under the stream 0, with its digest as the key, and each recording has a
link to it. It goes with its last link. Only SQLite does this: its one writer lets no link be added meanwhile.
"""

from collections.abc import Sequence

from replay_impl.ledger.index._bundles import bundle_of
from replay_impl.ledger.index.model import Bundle, Passage, SharedPassage, Update, digest
from replay_impl.ledger.index.statements import Triple, run_for, statement
from replay_impl.ledger.sql.session import Row, Session

NO_STREAM = 0
MIN_CHARACTERS = 400


def can_share(session: Session) -> bool:
    return "index_insert_links" in session.queries


def shared(passage: Passage) -> SharedPassage:
    """The bundle keeps only its rank and its text, so all shared passages must have one rank."""
    anywhere = passage._replace(part=0, sequence=0, kind="")
    return SharedPassage(passage, bundle_of([anywhere])._replace(key=digest(passage.text)))


def unlink(session: Session, passages: Sequence[Triple]) -> None:
    run_for(session, statement(session, "index_delete_links"), passages)


def link(session: Session, updates: Sequence[Update]) -> None:
    wanted: dict[Triple, Bundle] = {}
    for update in updates:
        wanted |= {_place(update, bundle): bundle for _, bundle in update.shared_passages}
    stored = _stored(session, list(wanted))
    for place, (number, texts) in stored.items():
        if texts != wanted[place].texts:  # It is damaged, and this mends it for every recording.
            for query in ("index_forget_text", "index_mend_text", "index_remember_text"):
                session.run(query, number=number, texts=wanted[place].texts)
    new = [place for place in wanted if place not in stored]
    session.run_rows("index_insert_passages", [(place[0], NO_STREAM, *wanted[place]) for place in new])
    stored |= _stored(session, new)
    links: list[Row] = []
    for update in updates:
        for passage, bundle in update.shared_passages:
            number, _ = stored[_place(update, bundle)]
            links.append(
                (update.stream.uid, passage.part, passage.key, passage.sequence, passage.kind, number)
            )
    session.run_rows("index_insert_links", links)


def sweep(session: Session) -> None:
    """Delete the texts that have lost their last link."""
    if session.run("index_has_unlinked"):
        session.run_hooks("index_sweep_")


def _place(update: Update, bundle: Bundle) -> Triple:
    return update.stream.key.tenant, NO_STREAM, bundle.key


def _stored(session: Session, places: Sequence[Triple]) -> dict[Triple, tuple[int, bytes]]:
    found = run_for(session, statement(session, "index_shared_texts"), places)
    return {(tenant, NO_STREAM, key): (number, texts) for tenant, key, number, texts in found}
