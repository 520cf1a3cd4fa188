"""Streams as rows, and stream queries as SQL."""

from typing import Any

from replay_impl.base import jsontext
from replay_impl.ledger.model import Listing, Stream, StreamKey, StreamQuery
from replay_impl.ledger.sql.session import STREAM_COLUMNS, Row

Statement = tuple[str, dict[str, Any]]
_LISTED = "uid <> 0"  # True of every row. PostgreSQL's indexes for lists serve only queries that say so.


def stream_from_row(row: Row) -> Stream:
    tenant, api, id_, *head, status, closed, owner, label, sort_time, attributes = row
    listing = Listing(status, bool(closed), owner, label, sort_time, _attributes(attributes))
    uid, revision, sequence, head_hash, size, created_at, updated_at = head
    key = StreamKey(str(tenant), api, id_)
    return Stream(key, uid, revision, sequence, head_hash, size, created_at, updated_at, listing)


def _attributes(data: bytes) -> dict[str, Any]:
    """A damaged row must still be listed, or it could be neither verified nor repaired."""
    try:
        attributes = jsontext.loads(data)
    except (ValueError, TypeError):
        return {}
    return attributes if isinstance(attributes, dict) else {}


def indexed_columns(listing: Listing) -> dict[str, Any]:
    return {
        "status": listing.status,
        "closed": listing.closed,
        "owner": listing.owner,
        "label": listing.label,
        "sort_time": listing.sort_time,
    }


def stream_to_row(stream: Stream) -> Row:
    head = (stream.uid, stream.revision, stream.sequence, stream.hash, stream.size)
    times, listing = (stream.created_at, stream.updated_at), stream.listing
    return (
        *stream.key,
        *head,
        *times,
        *indexed_columns(listing).values(),
        jsontext.dumps(listing.attributes),
    )


def _conditions(query: StreamQuery) -> Statement:
    clauses = {
        "tenant": "tenant = :tenant",
        "api": "api = :api",
        "status": "status = :status",
        "label": "label = :label",
        "owner": "owner = :owner",
        "visible_to": "(owner IS NULL OR owner = :visible_to)",
        "updated_before": "updated_at < :updated_before",
        "since": f"{query.order} >= :since",
        "until": f"{query.order} <= :until",
    }
    given = {name: getattr(query, name) for name in clauses if getattr(query, name) is not None}
    conditions = [clauses[name] for name in given]
    for number, api in enumerate(query.without_apis):
        conditions.append(f"api <> :without_{number}")
        given[f"without_{number}"] = api
    return " AND ".join(conditions), given


def select_streams(query: StreamQuery, columns: str = STREAM_COLUMNS) -> Statement:
    where, parameters = _conditions(query)
    # With the API fixed, leaving it out of the order lets the per-API indexes serve it.
    order = [query.order, "id"] if query.api else [query.order, "api", "id"]
    if query.after:
        last = dict(zip((query.order, "api", "id"), query.after, strict=True))
        where += f" AND ({', '.join(order)}) < ({', '.join(f':last_{column}' for column in order)})"
        parameters |= {f"last_{column}": last[column] for column in order}
    descending = ", ".join(f"{column} DESC" for column in order)
    sql = f"SELECT {columns} FROM streams WHERE {_LISTED} AND {where} ORDER BY {descending}"
    return f"{sql} LIMIT :limit OFFSET :offset", parameters | {"limit": query.limit, "offset": query.offset}


def count_streams(query: StreamQuery) -> Statement:
    where, parameters = _conditions(query)
    if parameters.keys() <= {"tenant", "api", "status"}:
        return f"SELECT coalesce(sum(streams), 0) FROM stream_counts WHERE {where}", parameters
    return f"SELECT count(*) FROM streams WHERE {_LISTED} AND {where}", parameters


def select_tenants(api: str | None, status: str | None) -> Statement:
    given = {name: value for name, value in (("api", api), ("status", status)) if value is not None}
    where = "".join(f" AND {name} = :{name}" for name in given)
    return f"SELECT DISTINCT tenant FROM stream_counts WHERE streams > 0{where} ORDER BY tenant", given
