"""What the generated methods are made of."""

import json
import re
import uuid
from collections.abc import AsyncGenerator, Callable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any, Generic, TypeVar
from urllib.parse import unquote

import httpx

from . import blocking, nonblocking
from ._connection import Connection
from .calls import Json, Patience, _answer, _answer_async, send, send_async
from .encoding import _as_json, path_segment
from .outbox import RecorderOptions
from .paging import Turn, _Paging

Page = TypeVar("Page")
Item = TypeVar("Item")

IDEMPOTENCY_KEY = "Idempotency-Key"


def request_to(
    method: str,
    path: str,
    ids: Sequence[object] = (),
    query: Mapping[str, Any] | None = None,
    headers: Mapping[str, Any] | None = None,
    **body: Any,
) -> Json:
    """`path` has a `{name}` for each of the ids. A value that is None is left out."""
    if "" in ids:
        raise ValueError(f"An id in {path} is empty.")
    segments = (path_segment(_as_text(each)) for each in ids)
    given = {name: value for name, value in (query or {}).items() if value is not None}
    return {
        "method": method,
        "url": re.sub(r"\{[^}]*\}", lambda _: next(segments), path),
        "params": dict(_as_query(given)),
        "headers": {name: _as_text(value) for name, value in (headers or {}).items() if value is not None},
        **body,
    }


def _as_query(values: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, value in values.items():
        if isinstance(value, Mapping):
            yield from _as_query({f"{name}[{key}]": each for key, each in value.items()})
        elif _is_list(value):
            yield name, [_as_text(each) for each in value]
        else:
            yield name, value.isoformat() if isinstance(value, date) else value


def _is_list(value: object) -> bool:
    return isinstance(value, Sequence) and not isinstance(value, str)


def _as_text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if _is_list(value):
        return ",".join(map(_as_text, value))
    return value.isoformat() if isinstance(value, date) else str(value)


def joined(values: Sequence[object] | None, separator: str = ",") -> str | None:
    if isinstance(values, str):
        return values
    return separator.join(map(_as_text, values)) if values else None


def new_key(given: str | None) -> str:
    """Every try of one call sends the same key, so that it takes effect once."""
    return given or str(uuid.uuid4())


def json_text(body: Any) -> str | None:
    """Models and times may stand anywhere in it."""
    return None if body is None else json.dumps(body, allow_nan=False, default=_as_plain)


def form_of(body: Any) -> Any:
    return body.to_dict() if hasattr(body, "to_dict") else body


def parts_of(body: Any) -> Any:
    return body.to_multipart() if hasattr(body, "to_multipart") else body


def _as_plain(value: Any) -> Any:
    if hasattr(value, "to_dict"):
        return value.to_dict()
    return dict(value) if isinstance(value, Mapping) else _as_json(value)


def each_with(parse: Callable[[Any], Item]) -> Callable[[Any], list[Item]]:
    return lambda values: [parse(each) for each in values]


def as_is(value: Any) -> Any:
    return value


class Api:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def _send(self, request: Json) -> httpx.Response:
        return _answer(self._connection, request, self._patience_with(request))

    async def _send_async(self, request: Json) -> httpx.Response:
        return await _answer_async(self._connection, request, self._patience_with(request))

    def _recorder(
        self,
        kind: Callable[..., Item],
        path: str,
        ids: Sequence[object],
        fields: Json,
        options: RecorderOptions,
    ) -> Item:
        given = {name: value for name, value in fields.items() if value is not None}
        segments = map(unquote, request_to("post", path, ids)["url"].split("/")[1:])
        return kind(
            self._connection, *segments, **{"patience": self._connection.patience, **options, **given}
        )

    def _patience_with(self, request: Json) -> Patience:
        """A second DELETE would answer 404 where the first had worked."""
        has_key = IDEMPOTENCY_KEY.lower() in map(str.lower, request["headers"])
        repeatable = has_key or request["method"] in ("get", "head", "options", "put")
        return Patience(self._connection.patience, repeatable=repeatable)


class _Paged(Generic[Page, Item]):
    def __init__(
        self,
        connection: Connection,
        request: Json,
        new_turn: Callable[[], Turn],
        parse_page: Callable[[Json], Page],
        parse_item: Callable[[Json], Item],
    ) -> None:
        self._connection = connection
        self._request = request
        self._new_turn = new_turn
        self._parse_page = parse_page
        self._parse_item = parse_item

    def _paging(self) -> _Paging[Item]:
        return _Paging(self._request, self._new_turn(), self._parse_item)


class Pages(_Paged[Page, Item]):
    """The items of every page. Each loop over it starts anew, and asks for a page when it needs one."""

    def __iter__(self) -> Iterator[Item]:
        return blocking.paged(self._connection, self._paging(), self._connection.patience)

    def first_page(self) -> Page:
        """The first answer whole, with the fields beside its items."""
        return self._parse_page(send(self._connection, self._request, self._connection.patience))


class AsyncPages(_Paged[Page, Item]):
    """The items of every page. Each loop over it starts anew, and asks for a page when it needs one."""

    def __aiter__(self) -> AsyncGenerator[Item, None]:
        return nonblocking.paged(self._connection, self._paging(), self._connection.patience)

    async def first_page(self) -> Page:
        """The first answer whole, with the fields beside its items."""
        return self._parse_page(await send_async(self._connection, self._request, self._connection.patience))
