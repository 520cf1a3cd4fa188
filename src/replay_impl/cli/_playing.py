"""The work of `replay play`. Standard output is the command's, so the report goes to standard error."""

import asyncio
import json
import os
import shlex
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from replay_contracts.names import Api
from replay_impl.base.problems import Problem, SetupError, brief
from replay_impl.cli._flags import SourceFlags
from replay_impl.cli.terminal import count, printable, say
from replay_impl.playback import _report as report
from replay_impl.playback._command import run_command, wait_for_interrupt
from replay_impl.playback._live import LivePlan
from replay_impl.playback._play import Play
from replay_impl.playback._recordings import PlayedRecording, in_order, read_export, read_file
from replay_impl.playback._script import Script
from replay_impl.playback._server import PlayServer
from replay_impl.playback._tolerance import Tolerance
from replay_impl.recording.masks import configured_mask
from replay_impl.settings import Settings


@dataclass(frozen=True)
class PlayOptions:
    command: Sequence[str]
    check: bool
    ignore: Sequence[str]
    allow: Sequence[str]
    pin: Path | None
    live_from: str | None
    max_live_calls: int
    live_tools: bool
    record: bool
    passes_token: bool
    """False where REPLAY_TOKEN was given to fetch the recordings, and not for the command."""
    is_paced: bool
    json_file: Path | None


def run_play(place: SourceFlags, given: Sequence[str], conversation: str | None, options: PlayOptions) -> int:
    """Returns the exit code."""
    try:
        return _play_recordings(place.settings(), _find_recordings(place, given, conversation), options)
    except (SetupError, Problem) as error:
        _write_json(options.json_file, {"verdict": "unplayable", "exit_code": 2, "error": str(error)})
        raise


def _find_recordings(
    place: SourceFlags, given: Sequence[str], conversation: str | None
) -> list[PlayedRecording]:
    """With files or names, a conversation selects among them. Without, it is looked up."""
    names = [name for name in given if _is_stored(name)]
    found = [each for name in given if name not in names for each in read_file(Path(name))]
    if names or not given:
        export = asyncio.run(_export(place, names, None if given else conversation))
        found += read_export(iter(export), "the ledger") if export else []
    if given and conversation is not None:
        found = [each for each in found if each.conversation == conversation]
    if not found:
        raise SetupError(f"No recording belongs to the conversation {brief(conversation or '')}.")
    return in_order(found)


def _is_stored(name: str) -> bool:
    """A file wins, since a folder of exports may well be called `traces`."""
    api, slash, _ = name.partition("/")
    return (
        bool(slash) and api in Api.__members__ and not os.path.exists(name) and not name.endswith(".ndjson")
    )


async def _export(place: SourceFlags, names: Sequence[str], conversation: str | None) -> list[bytes]:
    if names and not place.server_url():
        return await _export_from_ledger(place, names)
    from replay_impl.cli._source import open_source

    async with open_source(place) as source:
        if conversation:
            rows = source.rows("listRecordings", "recordings", 0, conversation=conversation)
            names = list({f"{row['api']}/{row['id']}": None async for row in rows})
        return [chunk for name in names async for chunk in source.export(name)]


async def _export_from_ledger(place: SourceFlags, names: Sequence[str]) -> list[bytes]:
    """A local source would load the whole server, and a play must start quickly."""
    from replay_impl.apis.ledger.opening import configured_ledger
    from replay_impl.cli.streams import Selection
    from replay_impl.ledger import archive

    async with configured_ledger(place.settings(), create=False, upgrade=False) as ledger:
        streams = Selection(place.tenant, names=names).streams(ledger, "Reading")
        return [chunk async for chunk in archive.export(ledger, streams)]


def _play_recordings(settings: Settings, recordings: Sequence[PlayedRecording], options: PlayOptions) -> int:
    script = Script(recordings, Tolerance(options.ignore, options.allow, configured_mask(settings)))
    if options.check:
        for line in report.check_lines(script):
            say(line)
        _write_json(options.json_file, report.check_report(script))
        return 0 if report.can_play_whole(script) else 2
    live = None
    if options.live_from is not None:
        live = LivePlan(options.live_from, options.max_live_calls, options.live_tools, dict(os.environ))
    play = Play(script, options.pin, live)
    verdict = _run(play, options) if options.command else _serve(play, options)
    _tell(verdict.lines())
    if play.pins and play.pins.is_new and verdict.verdict == "matched" and play.played:
        play.pins.write()
        _tell([f"Pinned the requests in {play.pins.file}."])
    _write_json(options.json_file, verdict.as_json())
    return report.EXIT_CODES[verdict.verdict]


def _run(play: Play, options: PlayOptions) -> report.PlayReport:
    report.require_playable(play.script)
    _announce(play)
    with PlayServer() as server:
        server.play = play
        environment = {**os.environ, **server.variables(os.environ, record=options.record)}
        if not options.passes_token:
            environment.pop("REPLAY_TOKEN", None)
        end = run_command(options.command, environment)
    return report.PlayReport(play, end.status, is_interrupted=end.is_interrupted)


def _serve(play: Play, options: PlayOptions) -> report.PlayReport:
    from replay_impl.playback._agent import AgentPlay

    agent = AgentPlay(play.script, is_paced=options.is_paced)
    if not any(len(turn.events) > 2 for turn in agent.turns):
        report.require_playable(play.script)
    with PlayServer() as server:
        server.play, server.agent = play, agent

        def announce() -> None:
            if any(call.is_due for call in play.script.models):
                _announce(play)
            _tell([f"The AG-UI agent at {server.url}/agent has {count(len(agent.turns), 'turn')}."])
            _tell(
                f"    {number}. {brief(turn.question)}"
                for number, turn in enumerate(agent.turns[:20], 1)
                if turn.question
            )
            variables = server.variables(os.environ, record=options.record)
            variables["REPLAY_PLAY_AGENT_URL"] = f"{server.url}/agent"
            print(
                "\n".join(f"export {name}={shlex.quote(value)}" for name, value in variables.items()),
                flush=True,
            )

        wait_for_interrupt(announce)
    _tell([f"Played {count(agent.turns_played.total(), 'turn')} as an agent."])
    return report.PlayReport(play, is_whole=bool(play.played))


def _announce(play: Play) -> None:
    _tell(report.warning_lines(play.script))
    if play.live:
        start = "the divergence" if play.live.start == "divergence" else f"step {play.live.start}"
        calls = count(play.live.max_calls, "call")
        _tell([f"From {start} on, up to {calls} will go to the provider, with your key."])


def _tell(lines: Iterable[str]) -> None:
    for line in lines:
        print(f"replay: {printable(line)}", file=sys.stderr, flush=True)


def _write_json(file: Path | None, value: dict[str, Any]) -> None:
    if file:
        file.write_text(json.dumps(value, indent=1) + "\n", encoding="utf-8")
