"""The agent thread routes."""

import re
from collections.abc import AsyncGenerator, Callable
from datetime import date
from functools import partial
from typing import Literal, assert_never, cast

from starlette.types import Receive, Scope, Send
from typing_extensions import override

from replay_contracts import models, wire
from replay_contracts.base import Recording
from replay_contracts.responses import EventStreamResponse, JsonResponse, NoContent
from replay_contracts.stubs.threads import ThreadsStubs
from replay_impl.apis.threads.days import Days
from replay_impl.apis.threads.driver import Driver
from replay_impl.apis.threads.feed import Feed, Item
from replay_impl.apis.threads.listing import attributes_of, status_of
from replay_impl.apis.threads.projection import Threads
from replay_impl.base import clock
from replay_impl.base.problems import Problem, brief, not_found
from replay_impl.ledger import Stream, StreamGone, StreamQuery
from replay_impl.recording.ids import require_stream_id
from replay_impl.recording.vocabulary import Origin
from replay_impl.server.call import Call
from replay_impl.server.listing import StreamPager
from replay_impl.server.negotiation import negotiate
from replay_impl.server.recording import record
from replay_impl.server.responses import JSON, SSE, EventStream, Messages, json_response
from replay_impl.services import Services
from replay_impl.storage.objects import user_folder

# With no escape, no backslash and no segment that starts with a dot, a path has one meaning.
PLAIN_PATH = re.compile(r"[\w@+-][\w@+. -]*(/[\w@+-][\w@+. -]*)*", re.ASCII)


class _RunStream(EventStream[wire.ThreadEvent]):
    """Calls back when it has ended, also if the client left before the first byte."""

    def __init__(self, feed: Feed, on_end: Callable[[], None] | None) -> None:
        super().__init__(cast("AsyncGenerator[Messages[wire.ThreadEvent], None]", feed.chunks()))
        self._on_end = on_end

    @override
    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:
            if self._on_end:
                self._on_end()


class ThreadHandlers(ThreadsStubs[Call]):
    def __init__(self, services: Services, driver: Driver) -> None:
        self._services = services
        self._ledger = services.ledger
        self._driver = driver
        self._pager = StreamPager(services)

    @override
    async def start_agent_run(
        self,
        call: Call,
        *,
        body: models.RunAgentInput,
        on_busy: Literal["reject", "replace"] = "reject",
        on_disconnect: Literal["continue", "cancel"] = "continue",
        stream: bool = False,
    ) -> EventStreamResponse[wire.ThreadEvent] | JsonResponse[wire.AgentRun]:
        key = call.key(self.api, body.threadId)
        require_stream_id(key, self._services.settings)
        live = stream or negotiate(call, JSON, SSE) == SSE
        if live:
            self._services.quotas.require_free_stream(call.principal.tenant, 2)
        origin = Origin(call.principal)
        thread = await self._driver.start(key, origin, body, call.body, replacing=on_busy == "replace")
        if not live:
            return json_response(_run(thread))
        feed = Feed(
            self._ledger, thread, stock=True, after=thread.sequence - 1, one_run=True, with_input=False
        )
        cancel = partial(self._driver.cancel_later, thread)
        return _RunStream(feed, cancel if on_disconnect == "cancel" else None)

    @override
    async def record_thread_events(
        self,
        call: Call,
        *,
        thread_id: str,
        idempotency_key: str | None,
        body: Recording[models.ThreadRecording, wire.RecordedThreadEvent],
    ) -> JsonResponse[wire.Receipt]:
        # A stored answer is given without running the plan, which checks the owner.
        thread = await self._ledger.get(call.key(self.api, thread_id)) if idempotency_key else None
        if thread:
            call.visible(thread, "thread", thread_id)
        return await record(self._services, call, Threads(), thread_id, body, idempotency_key)

    @override
    async def stream_thread_events(
        self,
        call: Call,
        *,
        thread_id: str,
        protocol: Literal["dialect", "ag-ui"],
        run_id: str | None,
        last_event_id: int | None,
        reopen: bool = False,
    ) -> NoContent | EventStreamResponse[Item]:
        thread = await self._find(call, thread_id)
        stock = protocol == "ag-ui"
        feed = Feed(self._ledger, thread, stock, after=last_event_id or 0, reopen=reopen and stock)
        return await feed.respond(run_id)

    @override
    async def cancel_agent_run(
        self, call: Call, *, thread_id: str, run_id: str | None = None
    ) -> JsonResponse[wire.AgentRun]:
        thread = await self._find(call, thread_id)
        return json_response(_run(await self._driver.cancel(thread.key, call.principal.user, run_id)))

    @override
    async def get_thread_history(
        self, call: Call, *, thread_id: str | None, before: date | None
    ) -> JsonResponse[wire.AgentHistory]:
        try:
            return json_response(await self._history(call, thread_id, before))
        except StreamGone:  # Another thread may now be the latest.
            return json_response(await self._history(call, thread_id, before))

    async def _history(self, call: Call, thread_id: str | None, before: date | None) -> wire.AgentHistory:
        thread = await self._find(call, thread_id) if thread_id else await self._latest(call)
        snapshot: wire.HistoryDay = {
            "scope": "history_day",
            "threadId": None,
            "day": None,
            "hasMore": False,
            "messages": [],
        }
        if thread is None:
            return {"type": "STATE_SNAPSHOT", "snapshot": snapshot}
        found = await Days(self._ledger, self._driver.threads, thread).latest(before)
        snapshot["threadId"], snapshot["day"] = thread.key.id, found.day
        snapshot["hasMore"], snapshot["messages"] = found.has_more, found.messages
        return {"type": "STATE_SNAPSHOT", "threadId": thread.key.id, "snapshot": snapshot}

    @override
    async def get_attachment_url(
        self, call: Call, *, bucket: str, path: str
    ) -> JsonResponse[wire.AttachmentUrl]:
        objects, folder = self._services.objects, user_folder(call.principal.user)
        if bucket != objects.bucket:
            raise Problem(403, "outside_own_folder", f"The bucket must be {objects.bucket}.")
        name = path.removeprefix(folder)
        if not (path.startswith(folder) and PLAIN_PATH.fullmatch(name)):
            raise Problem(403, "outside_own_folder", f"The path must lie plainly under {folder}.")
        stored = await objects.find(call.principal.tenant, name.partition(".")[0])
        if stored is None or stored.path != path:
            raise not_found("attachment", brief(path, 300))
        link = self._services.download_link(call, stored.object_id)
        return json_response(
            {"bucket": bucket, "path": path, "url": link["url"], "expires_at": link["expires_at"]}
        )

    @override
    async def list_threads(
        self, call: Call, *, limit: int, cursor: str | None
    ) -> JsonResponse[wire.ThreadPage]:
        threads, next_cursor = await self._pager.page(self._own_threads(call, limit), cursor)
        return json_response(
            {"threads": [_summary(thread) for thread in threads], "next_cursor": next_cursor}
        )

    def _own_threads(self, call: Call, limit: int) -> StreamQuery:
        return StreamQuery(
            call.principal.tenant, self.api, owner=call.principal.user, order="sort_time", limit=limit
        )

    async def _latest(self, call: Call) -> Stream | None:
        async for thread in self._ledger.scan_streams(self._own_threads(call, 10)):
            if attributes_of(thread.listing)["messages"]:
                return thread
        return None

    async def _find(self, call: Call, name: str) -> Stream:
        return await call.find(self._ledger, self.api, name, "thread")


def _run(thread: Stream) -> wire.AgentRun:
    return {"threadId": thread.key.id, "runId": attributes_of(thread.listing)["run"] or ""}


def _summary(thread: Stream) -> wire.ThreadSummary:
    attributes, status = attributes_of(thread.listing), status_of(thread.listing)
    summary: wire.ThreadSummary = {
        "threadId": thread.key.id,
        "status": "idle",
        "preview": attributes["preview"]["text"],
        "messageCount": attributes["messages"],
        "createdAt": clock.format_time(thread.created_at),
        "updatedAt": clock.format_time(thread.updated_at),
    }
    match status:
        case "idle" | "running" | "completed" | "failed" | "canceled":
            summary["status"] = status
        case "waiting":  # Generated clients refuse a status that they do not know.
            summary["waiting"] = True
        case _:
            assert_never(status)
    return summary
