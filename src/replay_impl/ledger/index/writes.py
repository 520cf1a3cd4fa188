"""The index's write transactions. The caller opens and commits them."""

from collections.abc import Sequence

from replay_impl.ledger.index import _shared_texts, _tables
from replay_impl.ledger.index._tables import IndexTable
from replay_impl.ledger.index.model import Entry, Update, storable, target_of
from replay_impl.ledger.index.statements import Triple, run_for, statement
from replay_impl.ledger.model import Stream
from replay_impl.ledger.sql.session import Row, Session, in_powers_of_two

ENTRY_TABLES = ("recordings", "recording_labels", "recording_models")
STREAM_TABLES = (
    "indexed_streams",
    *(table.name for table in (*_tables.ROW_TABLES, _tables.PASSAGES, _tables.LINKS)),
)
MAX_LABEL_CHARACTERS = 300
# Nothing is grouped by these, so their digests are enough.
_UNSPELT_KINDS = ("step", "question")


def apply(session: Session, updates: Sequence[Update]) -> set[int]:
    """Store the updates of distinct streams, and return the uids of those that were not dropped.

    An update is dropped if its stream was deleted, or if another process wrote to its index meanwhile.
    """
    session.run_hooks("index_begin")
    streams = [_triple(update.stream, 0) for update in updates]
    queued = {uid for (uid,) in run_for(session, statement(session, "index_lock_queued"), streams)}
    tokens: dict[int, int] = dict(run_for(session, statement(session, "index_tokens"), streams))
    accepted = [
        update
        for update in updates
        if update.stream.uid in queued and tokens.get(update.stream.uid) == update.token
    ]
    _delete_replaced(session, accepted)
    _insert(session, accepted)
    _advance(session, accepted)
    return {update.stream.uid for update in accepted}


def forget(session: Session, tenant: str, uid: int, tables: Sequence[str] = STREAM_TABLES) -> None:
    """Delete all that the index holds of a stream."""
    run_for(session, statement(session, "index_lock_queued"), [(tenant, uid, 0)])
    session.run_hooks("on_delete_words", tenant=tenant, stream=uid)
    for table in tables:
        of_tenant = "" if table in _tables.WITHOUT_TENANT else "tenant = :tenant AND"
        sql = f"DELETE FROM {table} WHERE {of_tenant} stream = :stream"
        session.execute(sql, {"tenant": tenant, "stream": uid})


def entry_row(stream: Stream, entry: Entry) -> Row:
    """The columns of `recordings` after the tenant and the stream. The next two functions are alike."""
    identity = (entry.part, entry.is_whole, stream.key.api, stream.key.id, stream.listing.owner)
    sums = (entry.status, entry.started, entry.duration, *entry.amounts, entry.unpriced)
    links = (target_of(stream.key), entry.run, entry.steps.start, entry.steps.stop - 1)
    return (*identity, *sums, *links, entry.summary)


def label_rows(entry: Entry, tenant: str = "") -> list[Row]:
    rows: dict[int, Row] = {}
    for label in entry.labels:
        number = label.number_in(tenant)
        if label.kind in _UNSPELT_KINDS:
            rows[number] = (entry.part, number, entry.started, None, None)
        else:
            value = storable(label.value[:MAX_LABEL_CHARACTERS])
            rows[number] = (entry.part, number, entry.started, label.kind, value)
    return sorted(rows.values())


def model_rows(entry: Entry) -> list[Row]:
    return [(entry.part, used.model, used.calls, *used.amounts, used.unpriced) for used in entry.models]


def rows_of(update: Update) -> dict[IndexTable, Sequence[Row]]:
    """All that the update adds, other than passages."""
    stream, entries = update.stream, update.entries
    return {
        _tables.RECORDINGS: [entry_row(stream, entry) for entry in entries],
        _tables.LABELS: [row for entry in entries for row in label_rows(entry, stream.key.tenant)],
        _tables.MODELS: [row for entry in entries for row in model_rows(entry)],
        _tables.STEPS: update.steps,
        _tables.SCORES: update.scores,
    }


def _triple(stream: Stream, number: int) -> Triple:
    return stream.key.tenant, stream.uid, number


def _delete_replaced(session: Session, updates: Sequence[Update]) -> None:
    parts: list[Triple] = []
    steps: list[Triple] = []
    scores: list[Triple] = []
    passages: list[Triple] = []
    for update in updates:
        if update.token is not None:
            for triples, numbers in (
                (parts, [entry.part for entry in update.entries] + update.dropped_parts),
                (steps, [step.number for step in update.steps] + update.dropped_steps),
                (scores, [score.key for score in update.scores] + update.dropped_scores),
                (passages, update.dropped_passages),
            ):
                triples += [_triple(update.stream, number) for number in numbers]
    if "index_forget_words" in session.queries:
        run_for(session, statement(session, "index_forget_words"), passages)
    for table in (_tables.RECORDINGS, _tables.LABELS, _tables.MODELS):
        _delete(session, table, parts)
    _delete(session, _tables.STEPS, steps)
    _delete(session, _tables.SCORES, scores)
    _delete(session, _tables.PASSAGES, passages)
    _delete(session, _tables.LINKS, passages)


def _delete(session: Session, table: IndexTable, triples: Sequence[Triple]) -> None:
    if triples:
        pieces = {"table": table.name, "stream_key": table.stream_key, "column": table.columns[0]}
        same_tenant = "tenant = wanted_tenant AND" if table.has_tenant else ""
        run_for(
            session, statement(session, "index_delete_numbered", same_tenant=same_tenant, **pieces), triples
        )


def _insert(session: Session, updates: Sequence[Update]) -> None:
    added: dict[IndexTable, list[Row]] = {table: [] for table in _tables.ROW_TABLES}
    passages: list[Row] = []
    for update in updates:
        stream = (update.stream.key.tenant, update.stream.uid)
        for table, rows in rows_of(update).items():
            start = stream if table.has_tenant else stream[1:]
            added[table] += [start + row for row in rows]
        passages += [stream + bundle for bundle in update.passages]
    for table, rows in added.items():
        sql = f"INSERT INTO {table.name} ({table.stream_key}, {', '.join(table.columns)}) VALUES {{rows}}"
        for some in in_powers_of_two(rows):
            session.execute_rows(sql, some)
    session.run_rows("index_insert_passages", passages)
    _shared_texts.link(session, updates)
    _shared_texts.sweep(session)


def _advance(session: Session, updates: Sequence[Update]) -> None:
    """Last in the transaction, since an append waits for a change to its stream's row in the queue."""
    heads: list[Row] = []
    tokens: list[Row] = []
    for update in updates:
        row = _triple(update.stream, update.next_token)
        if update.is_last:
            heads.append((*row, update.stream.revision, update.stream.size))
        else:
            tokens.append((*row, 0, 0))
    session.run_rows("index_set_heads", heads)
    session.run_rows("index_set_tokens", tokens)
    finished = [update for update in updates if update.is_last]
    revisions = [_triple(update.stream, update.stream.revision) for update in finished]
    age = max((update.head_age for update in finished), default=0)
    run_for(session, statement(session, "index_dequeue"), revisions)
    run_for(session, statement(session, "index_requeue"), revisions, age=age)
