"""Reads back what the index holds of a stream, and compares it with what it should hold."""

from collections.abc import Collection, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from replay_impl.base._tuples import unpacks_to
from replay_impl.ledger.index import _tables, queue, writes
from replay_impl.ledger.index._bundles import passages_in, words_in
from replay_impl.ledger.index.model import Entry, Passage, ScoreEntry, StepEntry, Update
from replay_impl.ledger.index.statements import statement
from replay_impl.ledger.indexes import Difference
from replay_impl.ledger.model import Stream
from replay_impl.ledger.sql.session import Row, Session

TABLES = ("index_queue", *writes.STREAM_TABLES)
SHOWN_CHARACTERS = 60


@unpacks_to(6)
class Contents(NamedTuple):
    revision: int | None
    recipe: str
    entries: list[Row]
    labels: list[Row]
    models: list[Row]
    passages: list[Row]
    steps: Sequence[Row] = ()
    scores: Sequence[Row] = ()


def settled_contents(session: Session, stream: Stream) -> Contents | None:
    """None if the stream is gone, has grown past this head, or waits to be indexed."""
    before = queue.state(session, stream)
    if before is None or before.is_queued or before.head_revision != stream.revision:
        return None
    named = {"tenant": stream.key.tenant, "stream": stream.uid}
    entries, labels, models, steps, scores = (
        session.execute(f"SELECT {', '.join(table.columns)} FROM {table.name} WHERE {table.of_stream}", named)
        for table in _tables.ROW_TABLES
    )
    passages = session.run("index_passages_of", **named)
    recipe = queue.recipe(session)
    contents = Contents(before.indexed_revision, recipe, entries, labels, models, passages, steps, scores)
    return contents if queue.state(session, stream) == before else None


def differences(
    stream: Stream,
    stored: Contents,
    entries: Sequence[Entry],
    passages: Collection[Passage],
    steps: Sequence[StepEntry] = (),
    scores: Sequence[ScoreEntry] = (),
) -> Iterator[Difference]:
    """The first difference in each table."""
    derived = writes.rows_of(Update(stream, None, 0, list(entries), steps=list(steps), scores=list(scores)))
    held = (stored.entries, stored.labels, stored.models, stored.steps, stored.scores)
    found = [
        _first_difference(
            table.thing, table.key_length, table.columns[table.key_length :], rows, derived[table]
        )
        for table, rows in zip(_tables.ROW_TABLES, held, strict=True)
    ]
    found.append(_text_difference(stored.passages, passages))
    return (difference for difference in found if difference)


def _text_difference(bundles: Sequence[Row], derived: Collection[Passage]) -> Difference | None:
    """How passages are bundled follows from when their events came, so any way is right."""
    stored: dict[int, Passage] = {}
    for key, part, texts, sequence, kind, words in bundles:
        passages = passages_in(part, texts, sequence, kind)
        is_repeated = any(passage.key in stored for passage in passages)
        if not passages or passages[0].key != key or is_repeated or words not in (None, words_in(texts)):
            return Difference("a row of searchable texts", "damaged", "whole")
        stored |= {passage.key: passage for passage in passages}
    return _first_difference("searchable text", 1, Passage._fields[1:], list(stored.values()), list(derived))


def _first_difference(
    thing: str, key_length: int, columns: Sequence[str], stored: Sequence[Row], derived: Sequence[Row]
) -> Difference | None:
    found = {row[:key_length]: row[key_length:] for row in stored}
    for row in derived:
        values = found.pop(row[:key_length], None)
        if values is None:
            return Difference(f"a {thing}", "missing", "in the index")
        for column, value, right in zip(columns, values, row[key_length:], strict=True):
            if value != right:
                return Difference(f"`{column}` of a {thing}", *_where_they_differ(repr(value), repr(right)))
    return Difference(f"a {thing} that no event gives", "in the index", "absent") if found else None


def _where_they_differ(first: str, second: str) -> tuple[str, str]:
    pairs = enumerate(zip(first, second, strict=False))
    alike = next((place for place, (one, other) in pairs if one != other), 0)
    start = max(alike - SHOWN_CHARACTERS // 2, 0)
    return first[start : start + SHOWN_CHARACTERS], second[start : start + SHOWN_CHARACTERS]


def orphans(session: Session, tenant: str) -> set[int]:
    """The uids that the index has rows for, and the ledger no stream."""
    found = (
        session.execute(statement(session, "index_orphans", table=table), {"tenant": tenant})
        for table in TABLES
        if table not in _tables.WITHOUT_TENANT
    )
    return {uid for (uid,) in chain.from_iterable(found)}


def orphans_without_tenant(session: Session) -> set[int]:
    found = (
        session.execute(statement(session, "index_orphans_of_all", table=table), {})
        for table in _tables.WITHOUT_TENANT
    )
    return {uid for (uid,) in chain.from_iterable(found)}


def words_are_sound(session: Session) -> bool:
    """FTS5 keeps its index in tables that SQL can edit. PostgreSQL's GIN index has no such tables."""
    if "index_word_counts" not in session.queries:
        return True
    session.run("index_open_vocabulary")
    [(indexed, stored)] = session.run("index_word_counts")
    return bool(indexed == stored)
