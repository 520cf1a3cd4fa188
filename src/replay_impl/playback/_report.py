"""What a play says before it starts, and its verdict."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any, Literal

from replay_impl.base.problems import SetupError, brief
from replay_impl.playback._divergence import Divergence
from replay_impl.playback._gaps import Gap
from replay_impl.playback._play import Play
from replay_impl.playback._script import Script, ScriptedCall
from replay_impl.recording.masks import MASKED

Verdict = Literal["matched", "went_live", "diverged", "unplayable", "command_failed", "interrupted"]
EXIT_CODES: dict[Verdict, int] = {
    "matched": 0,
    "went_live": 0,
    "diverged": 1,
    "unplayable": 2,
    "command_failed": 3,
    "interrupted": 130,
}
MAX_LISTED = 10
MAX_NAMED_TOOLS = 100
MAX_SUBSTITUTIONS = 100


def _listed(names: Sequence[str], limit: int = MAX_LISTED, separator: str = ", ") -> str:
    more = f" and {len(names) - limit:,} more" if len(names) > limit else ""
    return separator.join(brief(name, 200) for name in names[:limit]) + more


def _calls(number: int) -> str:
    return f"{number:,} model call{'' if number == 1 else 's'}"


def gap_lines(script: Script) -> Iterator[str]:
    by_gap: dict[Gap, list[ScriptedCall]] = defaultdict(list)
    for call in script.models:
        if call.gap and not call.was_retried:
            by_gap[call.gap].append(call)
    for gap, calls in by_gap.items():
        yield f"Cannot play {_listed([script.title(call) for call in calls], separator='; ')}: {gap.reason}."
        yield f"    {gap.cure}"


def warning_lines(script: Script) -> Iterator[str]:
    """What to know before a play starts."""
    yield from gap_lines(script)
    others = sorted({call.began.provider or "openai" for call in script.models} - {"openai", "anthropic"})
    if others:
        yield (
            f"It was recorded with {_listed(others)}. Only a client that speaks as to OpenAI or Anthropic, "
            "and reads their variables, asks the play. Any other calls its real provider."
        )
    yield _tools_line(script)


def _tools_line(script: Script) -> str:
    names = script.tool_names()
    if not names:
        return "The recording calls no tool."
    listed = _listed(names, MAX_NAMED_TOOLS)
    return f"These tools will really run, unless they are wrapped with `recorded`: {listed}."


def require_playable(script: Script) -> None:
    if not any(call.is_due for call in script.models):
        names = _listed([recording.name for recording in script.recordings])
        reasons = " ".join(line.strip() for line in gap_lines(script)) or "It holds no call of a model."
        raise SetupError(f"Nothing of {names} can be played. {reasons}")


def can_play_whole(script: Script) -> bool:
    lacking = (call.gap and call.gap.is_fault and not call.was_retried for call in script.models)
    return any(call.is_due for call in script.models) and not any(lacking)


def check_lines(script: Script) -> Iterator[str]:
    for call in script.models:
        yield f"{script.title(call)}: {_prospect(call)}"
    asked = [call for call in script.models if not call.was_retried]
    yield f"{sum(call.is_due for call in asked):,} of {_calls(len(asked))} can be played."
    if any(call.is_due and call.choices[0].calls and call.question.tools is None for call in asked):
        yield "The recording does not hold the tools' definitions, so only --pin notices a change in them."
    if any(MASKED in item.text for call in asked for item in call.question.items):
        yield "The recording was masked. Play it with REPLAY_MASK as it was on the server."
    yield from warning_lines(script)


def check_report(script: Script) -> dict[str, Any]:
    calls = [
        {
            **_named(call),
            "playable": call.is_due,
            "prospect": _prospect(call),
            "cure": call.gap.cure if call.gap else None,
        }
        for call in script.models
    ]
    return {"playable": can_play_whole(script), "calls": calls, "tools": script.tool_names()}


def _prospect(call: ScriptedCall) -> str:
    if call.was_retried:
        return "is skipped, since it failed and was tried again"
    if call.gap:
        return f"cannot be played, since {call.gap.reason}"
    if call.ended.failed:
        return "fails as it did"
    answers = [
        text for said in call.choices for text in (said.text, *(each.arguments for each in said.calls))
    ]
    return f"plays, with {MASKED} in its answer" if any(MASKED in text for text in answers) else "plays"


def _named(call: ScriptedCall) -> dict[str, Any]:
    return {"recording": call.recording.name, "step": call.step, "kind": call.row.kind, "name": call.row.name}


class PlayReport:
    """`status` is the command's. Without `is_whole`, a call that was not asked for is no divergence."""

    def __init__(
        self, play: Play, status: int = 0, *, is_whole: bool = True, is_interrupted: bool = False
    ) -> None:
        self._play = play
        self._status = status
        self._is_interrupted = is_interrupted
        self._due = [call for call in play.script.models if call.is_due]
        self._unused = [call for call in self._due if not call.is_used]
        self.divergences = list(play.divergences)
        # After a divergence, the calls that follow from it are left over as a matter of course.
        if self._unused and is_whole and not (is_interrupted or play.went_live or self.divergences):
            self.divergences.append(self._left_over())

    def _left_over(self) -> Divergence:
        first, titles = self._unused[0], [self._play.script.title(call) for call in self._unused]
        summary = f"Diverged at {titles[0]}: it was never asked for."
        hints = [f"Also left over: {_listed(titles[1:], separator='; ')}."] if titles[1:] else []
        if not self._play.played:
            hints.append("No call came. The client must read OPENAI_BASE_URL or ANTHROPIC_BASE_URL.")
        return Divergence("unused", summary, first.recording.name, first.step, hints=hints)

    @property
    def verdict(self) -> Verdict:
        if self._is_interrupted:
            return "interrupted"
        if self.divergences:
            return "unplayable" if self.divergences[0].kind == "unplayable" else "diverged"
        if self._status:
            return "command_failed"
        return "went_live" if self._play.went_live else "matched"

    def lines(self) -> Iterator[str]:
        play = self._play
        substitutions = list(play.bindings.substitutions)
        for old, new in substitutions[:MAX_SUBSTITUTIONS]:
            yield f"Took {brief(new)} for the recorded {brief(old)}."
        if len(substitutions) > MAX_SUBSTITUTIONS:
            yield f"Took {len(substitutions) - MAX_SUBSTITUTIONS:,} more such values; --json lists them all."
        if play.went_live:
            yield from play.went_live.lines()
            yield f"Went live from there, for {_calls(play.live_calls)}."
        for divergence in self.divergences:
            yield from divergence.lines()
        if play.unlisted_divergences:
            yield f"Refused {play.unlisted_divergences:,} more requests."
        wrapped = sorted({call.row.name for call in play.played if call.row.kind == "tool"})
        if wrapped:
            yield f"These tools got their recorded results: {_listed(wrapped, MAX_NAMED_TOOLS)}."
        used = len(self._due) - len(self._unused)
        yield f"Played {used:,} of {_calls(len(self._due))}. {self._ending()}".strip()

    def _ending(self) -> str:
        if self._is_interrupted:
            return "Interrupted."
        if self._status:
            return f"The command failed with status {self._status}."
        return "No divergence." if self.verdict == "matched" else ""

    def as_json(self) -> dict[str, Any]:
        play = self._play
        return {
            "verdict": self.verdict,
            "exit_code": EXIT_CODES[self.verdict],
            "command_status": self._status,
            "recordings": [recording.name for recording in play.script.recordings],
            "played": [_named(call) for call in play.played],
            "unused": [_named(call) for call in self._unused],
            "divergences": [asdict(divergence) for divergence in self.divergences],
            "substitutions": [{"recorded": old, "played": new} for old, new in play.bindings.substitutions],
            "went_live": asdict(play.went_live) if play.went_live else None,
            "live_calls": play.live_calls,
            "tools": play.script.tool_names(),
        }
