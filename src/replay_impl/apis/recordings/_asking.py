"""What every route that takes the list's filters reads from its request."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NotRequired, TypedDict
from urllib.parse import parse_qsl

from replay_impl.apis.recordings.filters import Unit, filter_of
from replay_impl.auth.signing import Sealer
from replay_impl.base.problems import brief, invalid_parameter
from replay_impl.ledger.index.model import Filter
from replay_impl.server.call import Call

MAX_IGNORED = 20


class ListFilters(TypedDict):
    q: str | None
    api: Sequence[str] | None
    status: Sequence[str] | None
    start_time: datetime | None
    end_time: datetime | None
    name: str | None
    model: str | None
    tool: str | None
    conversation: str | None
    user: str | None
    unit: Unit
    attribute: NotRequired[Sequence[str] | None]
    score: NotRequired[Sequence[str] | None]
    failure: NotRequired[str | None]


def wanted_by(call: Call, filters: ListFilters) -> Filter:
    return filter_of(
        call.principal.tenant,
        call.principal.restricted_to,
        q=filters["q"],
        apis=filters["api"],
        statuses=filters["status"],
        times=(filters["start_time"], filters["end_time"]),
        labels={
            "name": filters["name"],
            "model": filters["model"],
            "tool": filters["tool"],
            "conversation": filters["conversation"],
            "user": filters["user"],
            "failure": filters.get("failure"),
        },
        unit=filters["unit"],
        attributes=filters.get("attribute") or (),
        scores=filters.get("score") or (),
    )


def ignored_in(call: Call) -> list[str]:
    """The query's names that the operation does not have."""
    given = parse_qsl(call.scope["query_string"].decode(errors="replace"), keep_blank_values=True)
    known = call.arguments.keys() - call.scope.get("path_params", {}).keys()
    return list(dict.fromkeys(brief(name) for name, _ in given if name not in known))[:MAX_IGNORED]


class Cursors:
    """A cursor opens only in the context that it was made in."""

    def __init__(self, key: bytes, purpose: str) -> None:
        self._sealer = Sealer(key, purpose)

    def of(self, position: Sequence[float] | None, context: Any) -> str | None:
        return self._sealer.seal(position, context) if position else None

    def position(self, cursor: str | None, context: Any) -> Any:
        position = None if cursor is None else self._sealer.unseal(cursor, context)
        if cursor is not None and position is None:
            raise invalid_parameter("cursor", "is malformed, altered or another list's", "invalid_cursor")
        return position
