"""The run and build routes."""

from typing_extensions import override

from replay_contracts import models, wire
from replay_contracts.base import Recording
from replay_contracts.responses import EventStreamResponse, JsonResponse, NdjsonResponse, NoContent
from replay_contracts.stubs.runs import RunsStubs
from replay_impl.apis.runs.attributes import BuildOptions, Place, RunOptions, attributes_of, run_status
from replay_impl.apis.runs.event_log import EventLog
from replay_impl.apis.runs.executor.service import Executor
from replay_impl.apis.runs.executor.submission import run_options
from replay_impl.apis.runs.fold import BUILDS, RUNS
from replay_impl.apis.runs.projection import Runs
from replay_impl.apis.runs.summary import summary
from replay_impl.base import clock
from replay_impl.base.problems import not_found
from replay_impl.ledger import Stream
from replay_impl.server.call import Call
from replay_impl.server.live import resume_after
from replay_impl.server.negotiation import negotiate
from replay_impl.server.recording import record
from replay_impl.server.responses import JSON, NDJSON, SSE, EventStream, json_response
from replay_impl.services import Services

Events = (
    NoContent
    | JsonResponse[wire.RunEventPage]
    | NdjsonResponse[wire.AdeEvent]
    | EventStreamResponse[wire.AdeEvent]
)


def _place(workspace_id: str, configuration_id: str) -> Place:
    return {"workspace_id": workspace_id, "configuration_id": configuration_id}


class RunHandlers(RunsStubs[Call]):
    def __init__(self, services: Services, executor: Executor) -> None:
        self._services = services
        self._ledger = services.ledger
        self._executor = executor

    @override
    async def create_run(
        self, call: Call, *, workspace_id: str, configuration_id: str, stream: bool, body: models.RunRequest
    ) -> EventStreamResponse[wire.AdeEvent] | JsonResponse[wire.RunState]:
        place = _place(workspace_id, configuration_id)
        live = stream or bool(body.stream)
        run = await self._submit(call, RUNS, place, run_options(body), live=live)
        if live:
            return self._follow(run)
        return json_response(_run_state(run), headers=_location(run))

    @override
    async def create_build(
        self, call: Call, *, workspace_id: str, configuration_id: str, stream: bool, body: models.BuildRequest
    ) -> EventStreamResponse[wire.AdeEvent] | JsonResponse[wire.Build]:
        place = _place(workspace_id, configuration_id)
        options: BuildOptions = {"force_rebuild": body.force_rebuild}
        live = stream or bool(body.stream)
        build = await self._submit(call, BUILDS, place, options, live=live)
        if live:
            return self._follow(build)
        return json_response(_build_view(build), headers=_location(build))

    @override
    async def get_run(
        self, call: Call, *, workspace_id: str, configuration_id: str, run_id: str
    ) -> JsonResponse[wire.RunDetail]:
        run = await self._find_run(call, _place(workspace_id, configuration_id), run_id)
        tally = attributes_of(run.listing)["tally"]
        return json_response({"run": _run_view(run), "summary": summary(tally)})

    @override
    async def get_build(
        self, call: Call, *, workspace_id: str, configuration_id: str, build_id: str
    ) -> JsonResponse[wire.Build]:
        found = await self._find_build(call, _place(workspace_id, configuration_id), build_id)
        return json_response(_build_view(found))

    @override
    async def get_run_events(
        self,
        call: Call,
        *,
        workspace_id: str,
        configuration_id: str,
        run_id: str,
        after_sequence: int | None,
        limit: int,
        stream: bool,
        last_event_id: int | None,
    ) -> Events:
        run = await self._find_run(call, _place(workspace_id, configuration_id), run_id)
        return await _read(call, EventLog(self._ledger, run), after_sequence, limit, stream, last_event_id)

    @override
    async def get_build_events(
        self,
        call: Call,
        *,
        workspace_id: str,
        configuration_id: str,
        build_id: str,
        after_sequence: int | None,
        limit: int,
        stream: bool,
        last_event_id: int | None,
    ) -> Events:
        found = await self._find_build(call, _place(workspace_id, configuration_id), build_id)
        log = EventLog(self._ledger, found, build_only=found.key.api == RUNS)
        return await _read(call, log, after_sequence, limit, stream, last_event_id)

    @override
    async def record_run_events(
        self,
        call: Call,
        *,
        workspace_id: str,
        configuration_id: str,
        run_id: str,
        idempotency_key: str | None,
        body: Recording[models.RunRecording, wire.RunEvent],
    ) -> JsonResponse[wire.Receipt]:
        place = _place(workspace_id, configuration_id)
        return await record(self._services, call, Runs(), run_id, body, idempotency_key, **place)

    @override
    async def cancel_run(
        self, call: Call, *, workspace_id: str, configuration_id: str, run_id: str
    ) -> JsonResponse[wire.RunState]:
        run = await self._find_run(call, _place(workspace_id, configuration_id), run_id)
        ended = await self._executor.cancel(run.key, call.principal.user)
        return json_response(_run_state(ended))

    async def _submit(
        self, call: Call, api: str, place: Place, options: RunOptions | BuildOptions, *, live: bool
    ) -> Stream:
        if live:
            self._services.quotas.require_free_stream(call.principal.tenant)
        return await self._executor.submit(api, call.principal.tenant, place, options)

    def _follow(self, queued: Stream) -> EventStream[wire.AdeEvent]:
        events = EventLog(self._ledger, queued).live(after=0, headers=_location(queued))
        assert isinstance(events, EventStream), "a queued job has its first event"
        return events

    async def _find_run(self, call: Call, place: Place, name: str) -> Stream:
        run = await self._ledger.get(call.key(RUNS, name))
        if run and attributes_of(run.listing)["place"] != place:
            run = None
        return call.visible(run, "run", name)

    async def _find_build(self, call: Call, place: Place, name: str) -> Stream:
        """A build's own stream, or the run whose id ends as the build's does."""
        run_id = name.replace("build_", "run_", 1)
        for key in (call.key(BUILDS, name), call.key(RUNS, run_id)):
            found = await self._ledger.get(key)
            if found is None:
                continue
            attributes = attributes_of(found.listing)
            build = attributes.get("build")
            if attributes["place"] == place and build and build["id"] == name:
                return found
        raise not_found("build", name)


async def _read(
    call: Call, log: EventLog, after_sequence: int | None, limit: int, stream: bool, last_event_id: int | None
) -> Events:
    if stream:
        return log.live(resume_after(after_sequence, last_event_id))
    media_type = negotiate(call, JSON, NDJSON) or negotiate(call, SSE, exactly=True)
    if media_type == SSE:
        return log.live(resume_after(after_sequence, last_event_id))
    if media_type == NDJSON:
        return log.ndjson(after_sequence or 0)
    return await log.page(after_sequence or 0, limit)


def _location(queued: Stream) -> dict[str, str]:
    return {"Location": f"{queued.key.api}/{queued.key.id}"}


def _run_state(run: Stream) -> wire.RunState:
    return {"run_id": run.key.id, "status": run_status(run.listing)}


def _run_view(run: Stream) -> wire.Run:
    attributes = attributes_of(run.listing)
    view: wire.Run = {
        "id": run.key.id,
        "workspace_id": attributes["place"]["workspace_id"],
        "configuration_id": attributes["place"]["configuration_id"],
        "status": run_status(run.listing),
        "created_at": clock.format_time(run.created_at),
        "updated_at": clock.format_time(run.updated_at),
    }
    build = attributes.get("build")
    if build:
        view["build_id"] = build["id"]
    return view


def _build_view(stream: Stream) -> wire.Build:
    attributes = attributes_of(stream.listing)
    build = attributes["build"]
    view: wire.Build = {
        "build_id": build["id"],
        "status": build["status"],
        "workspace_id": attributes["place"]["workspace_id"],
        "configuration_id": attributes["place"]["configuration_id"],
        "created_at": clock.format_time(stream.created_at),
    }
    reason = build.get("reason")
    if reason is not None:
        view["reason"] = reason
    return view
