"""Drives the agent for a thread, and sees to it that each run ends exactly once."""

import asyncio
import logging
from collections.abc import AsyncIterator, Mapping
from contextlib import ExitStack, aclosing, asynccontextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from replay_contracts import wire
from replay_contracts.base import Event
from replay_contracts.models import RunAgentInput
from replay_impl.apis.threads._format_1 import began_in_format_1
from replay_impl.apis.threads.answer import AgentFailure
from replay_impl.apis.threads.client.leniency import lenient_check
from replay_impl.apis.threads.folded import FoldedThreads
from replay_impl.apis.threads.listing import attributes_of
from replay_impl.apis.threads.messages import Recorded
from replay_impl.apis.threads.projection import (
    THREADS,
    active_run,
    record,
    require_owner,
    run_is_active,
    wanted_marks,
)
from replay_impl.apis.threads.requests import RunRequest
from replay_impl.apis.threads.runs import CANCELED
from replay_impl.apis.threads.tenancy import caller_headers, id_at_agent, unused_id
from replay_impl.apis.threads.upstream import Agent
from replay_impl.base._turns import off_loop_if_large
from replay_impl.base.encoded import embed, encode, stored, unparsed_fields
from replay_impl.base.problems import Problem, brief, not_found, unavailable
from replay_impl.base.tasks import Supervised, first_of
from replay_impl.ledger import Change, Conflict, Current, Stream, StreamKey, Write
from replay_impl.recording.events import masked
from replay_impl.recording.leases import DRIVEN, Lease, Plan
from replay_impl.recording.vocabulary import Origin
from replay_impl.services import Services

logger = logging.getLogger(__name__)

START_ATTEMPTS = 5


class _ThreadChanged(Conflict):
    """The thread has grown since the request was compared with it."""


class _Outgoing(NamedTuple):
    body: bytes
    headers: Mapping[str, str]


def run_error(key: StreamKey, code: str, message: str, refused: bytes | None = None) -> Plan:
    def plan(current: Current) -> Change:
        if current.stream is None:
            raise not_found("thread", key.id)
        run_id = active_run(current.stream.listing)
        if run_id is None:
            raise Problem(409, "no_active_run", f"The thread {key.id} has no active run.")
        event: wire.AgUiRunError = {
            "type": "RUN_ERROR",
            "threadId": key.id,
            "runId": run_id,
            "message": message,
            "code": code,
        }
        if refused:
            event["rawEvent"] = embed(stored(refused))
        return record(current, [Event(encode(event), {**event, "rawEvent": None})])

    return plan


class Driver:
    def __init__(self, services: Services) -> None:
        self.threads = FoldedThreads(services.ledger, services.settings.thread_cache_bytes)
        self._services = services
        self._settings = services.settings
        self._agent = Agent(services.settings)
        self._runs = Supervised()

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        lost = partial(run_error, code="server_lost", message="The server that was driving this run died.")
        leases = self._services.leases
        async with leases.sweeping(partial(leases.end_abandoned, THREADS, lost)):
            try:
                yield
            finally:
                self._services.ledger.release_followers()  # Each run takes this as its cue to stop.
                await self._runs.finish()
                await self._agent.close()

    async def start(
        self, key: StreamKey, origin: Origin, request: RunAgentInput, body: bytes, *, replacing: bool = False
    ) -> Stream:
        """Store `RUN_STARTED`, with the input and its new messages, and drive the run from there on."""
        if not self._settings.agent_url:
            advice = "No agent is configured: the operator must set REPLAY_AGENT_URL."
            raise unavailable("no_agent", advice, 60)
        run_request = await off_loop_if_large(len(body), partial(RunRequest, stored(body), self._settings))
        lease = self._services.leases.on(key)
        with ExitStack() as slot:  # The connection to the agent counts as one of the tenant's open streams.
            slot.enter_context(self._services.quotas.open_stream(key.tenant))
            thread = await self._begin(lease, origin, run_request, replacing=replacing)
            outgoing = _Outgoing(self._body_for_agent(thread, body), caller_headers(origin.principal))
            self._runs.start(self._drive(lease, thread, outgoing, slot.pop_all()))
        return thread

    async def cancel(self, key: StreamKey, user: str, run_id: str | None = None) -> Stream:
        """This takes the lease away, on which its holder, on whichever node, hangs up on the agent."""

        def plan(current: Current) -> Change:
            if run_id is not None and current.stream and active_run(current.stream.listing) != run_id:
                raise Problem(409, "no_active_run", f"The run {brief(run_id)} is not active.")
            return run_error(key, CANCELED, f"Canceled by {user}.")(current)

        return await self._services.ledger.write(Write(key, plan))

    def cancel_later(self, started: Stream) -> None:
        """End the run that this head began, if it is still active. Its client has left."""
        if not self._services.ledger.releasing:
            self._runs.start(self._cancel_run_of(started, "Canceled, since its client left."))

    async def _cancel_run_of(self, head: Stream, message: str) -> None:
        def plan(current: Current) -> Change:
            thread = current.stream
            if thread is None or thread.uid != head.uid or active_run(thread.listing) is None:
                raise _ThreadChanged
            if attributes_of(thread.listing)["run_start"] != attributes_of(head.listing)["run_start"]:
                raise _ThreadChanged
            return run_error(head.key, CANCELED, message)(current)

        with suppress(_ThreadChanged):
            await self._services.ledger.write(Write(head.key, plan))

    async def _begin(self, lease: Lease, origin: Origin, request: RunRequest, *, replacing: bool) -> Stream:
        for _ in range(START_ATTEMPTS):
            thread = await self._services.ledger.get(lease.key)
            require_owner(lease.key, Current(thread, marks={}, now=0), origin)
            if thread and active_run(thread.listing) is not None:
                if not replacing:
                    break
                await self._cancel_run_of(thread, f"Replaced by a new run of {origin.principal.user}.")
                continue
            with suppress(_ThreadChanged):
                return await self._store_start(lease, origin, request, thread)
        raise run_is_active(lease.key)

    async def _store_start(
        self, lease: Lease, origin: Origin, request: RunRequest, thread: Stream | None
    ) -> Stream:
        folded = await self.threads.get(thread) if thread else None
        sequence = thread.sequence if thread else 0
        compared_hash = thread.hash if thread else None
        held = folded.messages() if folded else []
        events = [await off_loop_if_large(request.size, partial(request.event, held, sequence + 1))]
        marks = await off_loop_if_large(len(events[0].data), partial(wanted_marks, events))
        is_new_to_agent = thread is None or attributes_of(thread.listing).get("id_at_agent", "") is None
        chosen = {"id_at_agent": await self._choose_id(lease.key)} if is_new_to_agent else {}

        def plan(current: Current) -> Change:
            if (current.stream.hash if current.stream else None) != compared_hash:
                raise _ThreadChanged
            change = record(current, events, origin.principal.user)
            attributes = {**change.listing.attributes, **chosen}
            return replace(change, listing=replace(change.listing, label=DRIVEN, attributes=attributes))

        return await lease.take(plan, marks)

    async def _choose_id(self, key: StreamKey) -> str:
        """The agent may remember a deleted thread of the same id, which may have been another user's."""
        if await self._services.ledger.tombstones(key):
            return unused_id()
        return self._usual_id(key)

    def _usual_id(self, key: StreamKey) -> str:
        return id_at_agent(key) if self._settings.agent_scope_threads else key.id

    def _body_for_agent(self, thread: Stream, body: bytes) -> bytes:
        known_as = attributes_of(thread.listing).get("id_at_agent") or self._usual_id(thread.key)
        if known_as == thread.key.id or began_in_format_1(thread.listing):
            return body
        request: wire.RunAgentInput = unparsed_fields(stored(body))
        request["threadId"] = known_as
        return encode(request)

    async def _drive(self, lease: Lease, thread: Stream, outgoing: _Outgoing, slot: ExitStack) -> None:
        with slot, suppress(Conflict):
            failure = await self._outcome(lease, thread, outgoing)
            if failure:
                await lease.write(run_error(thread.key, failure.code, self._masked(failure), failure.refused))

    def _masked(self, failure: AgentFailure) -> str:
        """A failure's message may quote the agent."""
        error: wire.AgUiRunError = {"type": "RUN_ERROR", "message": str(failure)}
        return masked(Event(encode(error), error), lenient_check(), self._settings).value["message"]

    async def _outcome(self, lease: Lease, thread: Stream, outgoing: _Outgoing) -> AgentFailure | None:
        limit = self._settings.agent_run_seconds
        try:
            async with asyncio.timeout(limit):
                first, _ = await first_of(self._relay(lease, thread, outgoing), lease.keep(thread))
        except AgentFailure as failure:
            return failure
        except TimeoutError:
            return AgentFailure("time_limit", f"The run passed its time limit of {limit:g} s.")
        except Conflict:
            raise
        except Exception:
            logger.exception("Driving a run failed")
            return AgentFailure("internal_error", "The server failed while driving this run.")
        return None if first == 0 else AgentFailure("interrupted", "The server was stopped.")

    async def _relay(self, lease: Lease, thread: Stream, outgoing: _Outgoing) -> None:
        run_id = attributes_of(thread.listing)["run"] or ""
        async with aclosing(
            self._agent.run(outgoing.body, thread.key.id, run_id, outgoing.headers)
        ) as groups:
            async for events in groups:
                if events:
                    await lease.write(partial(_record, events), wanted_marks(events))


def _record(events: list[Recorded], current: Current) -> Change:
    return record(current, events)
