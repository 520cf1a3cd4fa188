"""Decides which page to ask for next. It does no input or output, so sync and async code share it.

Each field that the SDK reads by its name is read here, typed by the contract, so that a type checker names
the line when the field changes.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from types import ModuleType
from typing import TYPE_CHECKING, Any, Generic, TypeVar

if TYPE_CHECKING:
    from . import wire

Json = dict[str, Any]
T = TypeVar("T")
# Takes a page and the query that it was asked with. Gives its items, and the next query or None.
Turn = Callable[[Any, Json], tuple[Sequence[Any], Json | None]]


class _Paging(Generic[T]):
    def __init__(self, request: Json, turn: Turn, parse: Callable[[Json], T]) -> None:
        self._request = request
        self._turn = turn
        self._parse = parse
        self.done = False

    def request(self) -> Json:
        return self._request

    def read(self, page: Json) -> list[T]:
        items, following = self._turn(page, self._request["params"])
        if following is None:
            self.done = True
        else:
            self._request = self._request | {"params": following}
        return [self._parse(item) for item in items]


class Pager(_Paging[T]):
    """For a module of `api`."""

    def __init__(
        self,
        operation: ModuleType,
        ids: tuple[str, ...],
        options: Mapping[str, Any],
        turn: Turn,
        parse: Callable[[Json], T],
    ) -> None:
        super().__init__(operation._get_kwargs(*ids, **options), turn, parse)


def by_token(field: str, option: str, token_field: str | None = None) -> Turn:
    """The page's `next_<option>` says where the next one starts."""

    def turn(page: Json, query: Json) -> tuple[list[Json], Json | None]:
        items, token = page.get(field) or [], page.get(token_field or f"next_{option}")
        if not token or token == query.get(option):  # The last page of an open run points at itself.
            return items, None
        # These two pick the first page only.
        kept = {name: value for name, value in query.items() if name not in ("at_step", "at_sequence")}
        return items, kept | {option: token}

    return turn


def by_count(field: str, total: str, identity: str | None = None) -> Turn:
    """Pages by `offset`, up to the page's `total`. `identity` is the field that tells a repeat."""
    seen: set[Hashable] = set()

    def turn(page: Json, query: Json) -> tuple[list[Json], Json | None]:
        items = page[field]
        following = _after(items, page[total], query)
        if identity is None:
            return items, following
        return _unseen(items, lambda item: (item.get("source"), item[identity]), seen), following

    return turn


def _after(items: Sequence[object], total: int, query: Json) -> Json | None:
    offset = (query.get("offset") or 0) + len(items)
    return query | {"offset": offset} if items and offset < total else None


def _unseen(items: Sequence[T], key_of: Callable[[T], Hashable], seen: set[Hashable]) -> list[T]:
    """A new recording pushes the others down a list, and so onto the next page again."""
    fresh = [item for item in items if key_of(item) not in seen]
    seen.update(map(key_of, fresh))
    return fresh


# The generator takes `_turn_of_<operation>` in place of the rule that it reads from the contract.


def _turn_of_list_executions() -> Turn:
    seen: set[Hashable] = set()

    def turn(page: wire.ExecutionList, query: Json) -> tuple[Sequence[Any], Json | None]:
        items = page["executions"]
        fresh = _unseen(items, lambda item: (item.get("source"), item["request_id"]), seen)
        return fresh, _after(items, page["total"], query)

    return turn


def _turn_of_list_sessions() -> Turn:
    seen: set[Hashable] = set()

    def turn(page: wire.SessionList, query: Json) -> tuple[Sequence[Any], Json | None]:
        items = page["sessions"]
        return _unseen(items, lambda item: item["id"], seen), _after(items, page["total"], query)

    return turn


def _turn_of_get_session_replay() -> Turn:
    def turn(page: wire.ReplayState, query: Json) -> tuple[Sequence[Any], Json | None]:
        return page["steps"], _after(page["steps"], page["totalSteps"], query)

    return turn


def by_day(page: wire.AgentHistory, options: Json) -> tuple[list[wire.AgentHistory], Json | None]:
    snapshot = page["snapshot"]
    if not snapshot["day"]:
        return [], None
    if not snapshot["hasMore"]:
        return [page], None
    return [page], options | {"threadId": snapshot["threadId"], "before": snapshot["day"]}


def _turn_of_get_thread_history() -> Turn:
    return by_day
