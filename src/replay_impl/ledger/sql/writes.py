"""The write transactions. The caller opens and commits them."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence, Set

from replay_impl.base import clock, jsontext
from replay_impl.ledger.batch import Batch, Receipt
from replay_impl.ledger.model import Append, Idempotency, Mark, Outcome, Stream, StreamKey
from replay_impl.ledger.sql.rows import indexed_columns, stream_from_row, stream_to_row
from replay_impl.ledger.sql.session import Session, as_json

# Counters are split, so that streams of one tenant seldom wait for the same row.
COUNT_SHARDS = 16


def commit(session: Session, appends: Sequence[Append]) -> list[Outcome | Exception]:
    wanted_marks: dict[StreamKey, set[str]] = defaultdict(set)
    for append in appends:
        for write in append.writes:
            wanted_marks[write.key].update(write.marks)
    streams, receipts = _locked_with_receipts(session, wanted_marks.keys(), appends)
    marks = {
        key: _latest_marks(session, stream, wanted_marks[key])
        for key, stream in streams.items()
        if wanted_marks[key]
    }
    batch = Batch(streams, marks, receipts, _voided(session, appends, receipts))
    results = [batch.apply(append) for append in appends]
    _store(session, batch)
    return results


def delete(session: Session, seen: Stream, by: str, only_if_unchanged: bool) -> bool:
    stream = lock(session, [seen.key]).get(seen.key)
    if stream is None or stream.uid != seen.uid or (only_if_unchanged and stream != seen):
        return False
    session.run_hooks("on_delete_", **stream.key._asdict(), stream=stream.uid)
    for query in ("delete_events", "delete_marks", "delete_receipts", "delete_stream"):
        session.run(query, **stream.key._asdict(), stream=stream.uid)
    tombstone = (*stream.key, stream.uid, by, clock.now(), stream.sequence, stream.hash)
    session.run_rows("insert_tombstones", [tombstone])
    recount(session, [(stream, None)])
    return True


def lock(session: Session, keys: Collection[StreamKey]) -> dict[StreamKey, Stream]:
    streams = map(stream_from_row, session.lock_streams(sorted(keys)))
    return {stream.key: stream for stream in streams}


def _locked_with_receipts(
    session: Session, keys: Set[StreamKey], appends: Sequence[Append]
) -> tuple[dict[StreamKey, Stream], list[Receipt]]:
    """A stream that does not exist has no lock, so another process may make it between the two reads."""
    streams = lock(session, keys)
    while True:
        receipts = _receipts(session, appends)
        absent = keys - streams.keys()
        just_made = lock(session, absent) if receipts and absent else {}
        if not just_made:
            return streams, receipts
        streams |= just_made


def _latest_marks(session: Session, stream: Stream, names: Collection[str]) -> dict[str, Mark]:
    listed = as_json(list(names))
    rows = session.run("latest_marks", tenant=stream.key.tenant, stream=stream.uid, names=listed)
    return {row[0]: Mark(*row) for row in rows}


def _receipts(session: Session, appends: Sequence[Append]) -> list[Receipt]:
    keys = [append.idempotency.identity for append in appends if append.idempotency]
    rows = session.run("get_receipts", keys=as_json(keys)) if keys else []
    return [Receipt(Idempotency(str(row[0]), *row[1:5]), row[5]) for row in rows]


def _voided(session: Session, appends: Sequence[Append], receipts: Sequence[Receipt]) -> set[Idempotency]:
    """The repeated appends that wrote to a stream which has been deleted since.

    A delete removes the receipts of its own stream, and cannot find those that span streams.
    """
    spanning = {receipt.idempotency for receipt in receipts if not receipt.idempotency.scope}
    voided = set()
    for append in appends:
        if append.idempotency in spanning:
            for write in append.writes:
                if session.run("deleted_since_receipt", **write.key._asdict(), key=append.idempotency.key):
                    voided.add(append.idempotency)
    return voided


def _store(session: Session, batch: Batch) -> None:
    """Rows that others may want too are written in one order, against deadlocks."""
    updates = [batch.updates[key] for key in sorted(batch.updates)]
    session.run_rows("insert_streams", [stream_to_row(u.after) for u in updates if not u.before])
    heads = []
    moved: list[tuple[Stream | None, Stream]] = []
    for update in updates:
        before, after = update.before, update.after
        if before is None:
            moved.append((before, after))
        elif before.revision != after.revision:
            attributes = jsontext.dumps(after.listing.attributes)
            head = (after.revision, after.sequence, after.hash, after.size, after.updated_at)
            heads.append((*after.key, *head, attributes))
            columns = indexed_columns(after.listing)
            if columns != indexed_columns(before.listing):
                session.run("relist_stream", **after.key._asdict(), **columns)
                moved.append((before, after))
    session.extend_streams(heads, updates)
    marks = [(u.after.key.tenant, u.after.uid, *mark) for u in updates for mark in u.marks]
    session.run_rows("insert_marks", sorted(marks))  # In the order of their keys they fill an index's pages.
    receipts = [(*receipt.idempotency, receipt.answer, batch.now) for receipt in sorted(batch.new_receipts)]
    session.run_rows("insert_receipts", receipts)
    if moved:
        recount(session, moved)


def recount(session: Session, changes: Iterable[tuple[Stream | None, Stream | None]]) -> None:
    counts: Counter[tuple[str, str, str, int]] = Counter()
    for change in changes:
        for stream, step in zip(change, (-1, 1), strict=True):
            if stream:
                counts[*stream.key[:2], stream.listing.status, stream.uid % COUNT_SHARDS] += step
    session.run_rows("add_counts", [(*counter, step) for counter, step in sorted(counts.items()) if step])
