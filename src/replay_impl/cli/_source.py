"""Where a command gets its answers: from a server over HTTP, or from the same handlers in this process."""

import json
import re
import sys
from abc import ABC, abstractmethod
from collections.abc import AsyncGenerator, AsyncIterator, Mapping
from contextlib import AbstractAsyncContextManager
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

from replay_contracts.documents import Operation, operations
from replay_impl.base.problems import SetupError
from replay_impl.cli._flags import SourceFlags
from replay_impl.cli.terminal import count, remark

PAGE_ROWS = 500


@dataclass(frozen=True)
class RouteRequest:
    """A request to one of the contract's operations. `ids` are the values in its path."""

    operation: Operation
    ids: Mapping[str, str]
    query: Mapping[str, Any]
    body: bytes | None = None

    @classmethod
    def to(cls, operation_id: str, body: object = None, /, **parameters: Any) -> "RouteRequest":
        """A parameter that is None or an empty list is left out."""
        [operation] = [each for each in operations() if each.id == operation_id]
        ids = {name: str(parameters.pop(name)) for name in re.findall(r"\{(\w+)\}", operation.path)}
        query = {name: value for name, value in parameters.items() if value not in (None, [])}
        return cls(operation, ids, query, None if body is None else json.dumps(body).encode())

    @property
    def query_string(self) -> str:
        spelt = {
            name: str(each).lower() if isinstance(each, bool) else each for name, each in self.query.items()
        }
        return urlencode(spelt, doseq=True, errors="surrogatepass")


class Source(ABC):
    """A refusal raises `Problem`, and anything else that keeps the answer away raises `SetupError`."""

    @abstractmethod
    def chunks(self, question: RouteRequest) -> AsyncGenerator[bytes, None]:
        """The body of the answer."""

    async def answer(self, question: RouteRequest) -> Any:
        return json.loads(b"".join([chunk async for chunk in self.chunks(question)]))

    async def ask(self, operation_id: str, body: object = None, /, **parameters: Any) -> Any:
        """The operation's JSON."""
        return await self.answer(RouteRequest.to(operation_id, body, **parameters))

    async def rows(
        self, operation_id: str, field: str, limit: int, /, **parameters: Any
    ) -> AsyncIterator[Any]:
        """Up to `limit` items of a list that pages by cursor, or with 0 all of them."""
        left, cursor = limit or sys.maxsize, None
        while left > 0:
            page = await self.ask(operation_id, **parameters, limit=min(left, PAGE_ROWS), cursor=cursor)
            if cursor is None:
                mention_pending(page)
            for row in page[field]:
                yield row
            left, cursor = left - len(page[field]), page["next_cursor"]
            if cursor is None:
                return
        remark(f"More than {limit} match; --limit 0 prints them all.")

    async def all_steps(self, operation_id: str, /, **parameters: Any) -> Any:
        """The first page of steps or of a diff, with the steps of all later pages added to it."""
        whole = await self.ask(operation_id, **parameters, limit=10_000)
        while whole["next_offset"] is not None:
            page = await self.ask(operation_id, **parameters, limit=10_000, offset=whole["next_offset"])
            whole["steps"] += page["steps"]
            whole["next_offset"] = page["next_offset"]
        return whole

    async def export(self, name: str) -> AsyncIterator[bytes]:
        """The export of the recording API/ID. Several in a row are a valid export too."""
        async for chunk in self.chunks(RouteRequest.to("exportStream", **ids_of(name))):
            yield chunk


def open_source(place: SourceFlags) -> AbstractAsyncContextManager[Source]:
    if url := place.server_url():
        from replay_impl.cli._remote import open_remote

        return open_remote(url, place.tenant)
    from replay_impl.cli._local import open_local

    return open_local(place.settings(), place.tenant)


def ids_of(name: str) -> dict[str, str]:
    """An id may hold slashes, so the API ends at the first."""
    api, slash, recording_id = name.partition("/")
    if not (api and slash and recording_id):
        raise SetupError(f"Name a recording as API/ID, such as traces/{name.strip('/')}.")
    return {"api": api, "id": recording_id}


def mention_pending(answer: Mapping[str, Any]) -> None:
    if pending := answer.get("pending"):
        remark(f"The latest events of at least {count(pending, 'recording')} are not indexed yet.")
