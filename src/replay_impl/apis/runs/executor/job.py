"""One run or build, from its claim to its terminal event."""

import asyncio
import logging
import shutil
import tempfile
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import cast

from replay_contracts import wire
from replay_impl import __version__
from replay_impl.apis.runs.attributes import Place, RunOptions, attributes_of
from replay_impl.apis.runs.configurations import folder_of, read_manifest
from replay_impl.apis.runs.endings import RunFailure, canceled, ending
from replay_impl.apis.runs.events import new_event
from replay_impl.apis.runs.executor.builds import Build, Builder
from replay_impl.apis.runs.executor.journal import Journal
from replay_impl.apis.runs.executor.process import run_process
from replay_impl.apis.runs.executor.scratch import Scratch
from replay_impl.apis.runs.fold import BUILDS
from replay_impl.apis.runs.masking import masked_message, masked_options
from replay_impl.base import clock
from replay_impl.base.problems import Problem
from replay_impl.base.tasks import first_of
from replay_impl.ledger import Change, Conflict, Current, Stream, StreamKey, Unavailable, index_name
from replay_impl.recording.leases import LeaseLost
from replay_impl.services import Services
from replay_impl.settings import Settings

logger = logging.getLogger(__name__)


def builds_folder(settings: Settings, tenant: str, place: Place) -> Path:
    name = index_name(f"{tenant}/{place['workspace_id']}/{place['configuration_id']}")
    return settings.data_dir.absolute() / "builds" / name


def _claim(current: Current) -> Change:
    """Only a queued job can be claimed, and none is ever queued again: so none is executed twice."""
    listing = current.stream.listing if current.stream else None
    if listing is None or listing.status != "queued" or attributes_of(listing).get("job") is None:
        raise LeaseLost("The job is not queued.")
    attributes = attributes_of(listing).copy()
    attributes["claimed_at"] = current.now
    return Change([], replace(listing, status="running", attributes=attributes))


def _canceled_by(head: Stream) -> str | None:
    return attributes_of(head.listing).get("cancel")


class Job:
    def __init__(self, services: Services, key: StreamKey) -> None:
        self._services = services
        self._key = key
        self._lease = services.leases.on(key)
        self._journal = Journal(self._lease, services.settings)
        self._execution: wire.RunExecution | None = None
        self._outputs: list[wire.RunOutput] | None = None

    async def execute(self) -> None:
        # A claim that the database lost is offered again by a sweep; one that it kept runs out.
        with suppress(Conflict, Unavailable):
            stream = await self._lease.take(_claim)
            failure = await self._outcome(stream)
            if failure:
                failure.message = masked_message(failure.message, self._services.settings)
            if self._key.api != BUILDS or failure:
                await self._lease.write(ending(self._key, failure, self._execution, self._outputs))

    async def _outcome(self, stream: Stream) -> RunFailure | None:
        """By the time this returns, the job's processes are gone."""
        keeping = self._lease.keep(stream, until=lambda head: _canceled_by(head) is not None)
        try:
            interrupted, _ = await first_of(self._work(stream), keeping)
        except RunFailure as failure:
            return failure
        except Problem as problem:
            return RunFailure(problem.code, problem.detail)
        except Conflict:
            raise
        except Exception as error:
            logger.exception("A job failed")
            cause = getattr(error, "strerror", None) or type(error).__name__
            return RunFailure("internal_error", f"The worker failed: {cause}.")
        if not interrupted:
            return None
        head = await self._services.ledger.get(self._key)
        user = _canceled_by(head) if head else None
        if user:
            return canceled(user)
        return RunFailure("interrupted", "The server or worker was stopped.")

    async def _work(self, stream: Stream) -> None:
        attributes = attributes_of(stream.listing)
        settings = self._services.settings
        builder = Builder(
            source=folder_of(settings, self._key.tenant, attributes["place"]),
            home=builds_folder(settings, self._key.tenant, attributes["place"]),
            journal=self._journal,
        )
        job = attributes.get("unmasked_job", attributes["job"])
        if job is None:
            raise RunFailure(
                "interrupted", "The run was restored from an export, which lacks its masked options."
            )
        only_build = self._key.api == BUILDS
        async with builder.ready(force=job["force_rebuild"], announced=only_build) as build:
            if only_build:
                return
            folder = Path(tempfile.mkdtemp(prefix="replay-run-"))
            try:
                await self._run(build, cast("RunOptions", job), folder)
            finally:
                await asyncio.to_thread(shutil.rmtree, folder, ignore_errors=True)

    async def _run(self, build: Build, options: RunOptions, folder: Path) -> None:
        manifest = read_manifest(build.configuration)
        scratch = Scratch(folder, self._services.objects, self._key.tenant, self._key.id)
        await scratch.fill(build, options)
        state: wire.RunStatePayload = {
            "status": "running",
            "mode": options["mode"],
            "options": dict(masked_options(options, self._services.settings)),
            "engine_version": f"replay/{__version__}",
        }
        await self._journal.add(new_event({"type": "run.started", "payload": state}))
        started = clock.now()
        code = None
        on_lines = partial(self._journal.add_output, "run")
        try:
            with suppress(TimeoutError):
                async with asyncio.timeout(manifest.time_limit):
                    environment = scratch.environment(build, manifest)
                    code = await run_process(manifest.arguments, folder, environment, folder, on_lines)
        finally:
            ended = clock.now()
            self._execution = {
                "exit_code": code,
                "started_at": clock.format_time(started),
                "completed_at": clock.format_time(ended),
                "duration_ms": clock.milliseconds(started, ended),
            }
        await self._journal.end_output("run")
        self._outputs = await scratch.store_outputs()
        if code is None:
            raise RunFailure("time_limit", f"The run passed its time limit of {manifest.time_limit:g} s.")
        if code:
            raise RunFailure("nonzero_exit", f"The process exited with {code}.", exit_code=code)
