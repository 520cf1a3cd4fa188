"""The streams that the index is behind on, and the claims that give each to one indexer at a time."""

from collections.abc import Collection
from typing import Any, NamedTuple

from replay_impl.ledger.index.statements import run_for, statement
from replay_impl.ledger.model import Stream, StreamKey
from replay_impl.ledger.sql.rows import stream_from_row
from replay_impl.ledger.sql.session import Row, Session, as_json

BEFORE_ALL_KEYS = StreamKey("00000000-0000-0000-0000-000000000000", "", "")
ENQUEUE_STREAMS = 500
CLAIM_SECONDS = 4


class Waiting(NamedTuple):
    stream: Stream
    token: int | None
    """None if the index holds nothing of the stream."""


class Behind(NamedTuple):
    uid: int
    revision: int
    indexed_revision: int
    unindexed_bytes: int


class Backlog(NamedTuple):
    streams: int
    seconds: float


class State(NamedTuple):
    token: int | None
    indexed_revision: int | None
    is_queued: bool
    head_revision: int


def waiting(
    session: Session,
    limit: int,
    *,
    tenant: str | None = None,
    api: str | None = None,
    skipped: Collection[int] = (),
    max_bytes: int | None = None,
    holder: str | None = None,
    after_tenant: str = "",
) -> list[Waiting]:
    """Streams by tenant, and then by turn.

    `max_bytes` leaves out those that have more to index, and `holder` those that another has claimed.
    """
    conditions = [
        f"q.stream NOT IN ({session.queries['index_numbers']})",
        f"{session.queries['queue_tenant']} {'= :tenant' if tenant else '> :after_tenant'}",
    ]
    if holder is not None:
        conditions.append(session.queries["queue_is_free"])
    if api is not None:
        conditions.append("q.api = :api")
    if max_bytes is not None:
        conditions.append("s.size - coalesce(i.size, 0) <= :max_bytes")
    sql = statement(session, "queue_waiting", conditions=" AND ".join(conditions))
    given = {"numbers": as_json(list(skipped)), "tenant": tenant, "after_tenant": after_tenant, "api": api}
    parameters = {**given, **_claiming(holder or ""), "max_bytes": max_bytes, "limit": limit}
    return [Waiting(_stream(row[:-1]), token=row[-1]) for row in session.execute(sql, parameters)]


def claim(session: Session, holder: str, streams: Collection[Stream]) -> set[int]:
    """Take or renew claims, and return the uids that the holder has.

    A claim only saves work: a write that another process has overtaken is dropped.
    """
    session.run_hooks("index_begin")
    triples = [(stream.key.tenant, stream.uid, 0) for stream in streams]
    run_for(session, statement(session, "queue_claim"), triples, **_claiming(holder))
    return {uid for (uid,) in run_for(session, statement(session, "queue_held"), triples, holder=holder)}


def release(session: Session, holder: str) -> None:
    session.run("queue_release", holder=holder)


def _claiming(holder: str) -> dict[str, Any]:
    return {"holder": holder, "length": CLAIM_SECONDS * 1_000_000}


def _stream(row: Row) -> Stream:
    try:
        return stream_from_row(row)
    except (ValueError, TypeError):  # Damaged attributes must not hold up the streams behind this one.
        return stream_from_row((*row[:-1], b"{}"))


def behind(session: Session, tenant: str, visible_to: str | None, limit: int) -> list[Behind]:
    conditions = "q.tenant = :tenant"
    if visible_to is not None:
        conditions += " AND (s.owner IS NULL OR s.owner = :visible_to)"
    sql = statement(session, "index_behind", conditions=conditions)
    given: dict[str, Any] = {"tenant": tenant, "visible_to": visible_to, "limit": limit}
    return [Behind(*row) for row in session.execute(sql, given)]


def backlog(session: Session) -> Backlog:
    [(streams, age)] = session.run("index_backlog")
    return Backlog(streams, seconds=max(age or 0, 0) / 1e6)


def state(session: Session, stream: Stream) -> State | None:
    """None if the stream is gone."""
    for token, indexed, is_queued, head in session.run(
        "index_state", **stream.key._asdict(), stream=stream.uid
    ):
        return State(token, indexed, bool(is_queued), head)
    return None


def enqueue(session: Session, keys: Collection[StreamKey]) -> None:
    """They take their turn after all new events."""
    session.run("queue_add", keys=as_json(list(keys)))


def enqueue_after(session: Session, last: StreamKey) -> StreamKey | None:
    """Enqueue the next streams of the whole ledger, and return the last of them."""
    found = session.run("index_stream_keys", **last._asdict(), limit=ENQUEUE_STREAMS)
    keys = [StreamKey(str(tenant), api, name) for tenant, api, name in found]
    enqueue(session, keys)
    return keys[-1] if keys else None


def recipe(session: Session) -> str:
    return str(session.run("index_control")[0][2])


def set_recipe(session: Session, value: str) -> None:
    session.run("index_set_recipe", recipe=value)
