"""One play: what it answers to each request, and what it has seen. The verdict is here, not in the agent."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from replay_contracts import playback_wire as wire
from replay_impl.base import jsontext
from replay_impl.neutral.facts import as_written
from replay_impl.playback._chat import ChatDialect, EmbeddingsDialect
from replay_impl.playback._dialect import (
    EVENT_STREAM,
    HttpReply,
    Provider,
    ProviderDialect,
    recorded_failure,
    refusal,
    status_of_failure,
)
from replay_impl.playback._divergence import MAX_DIFFERENCES, Divergence, Explainer, difference_of
from replay_impl.playback._gaps import Gap
from replay_impl.playback._items import Question
from replay_impl.playback._live import LiveFailure, LivePlan
from replay_impl.playback._matching import Matcher
from replay_impl.playback._messages import MessagesDialect
from replay_impl.playback._pins import Pins
from replay_impl.playback._responses import ResponsesDialect
from replay_impl.playback._script import Script, ScriptedCall, tool_question
from replay_impl.playback._tolerance import Bindings, Value

DIALECTS: tuple[type[ProviderDialect[Any, Any]], ...] = (
    ChatDialect,
    ResponsesDialect,
    EmbeddingsDialect,
    MessagesDialect,
)
MAX_DIVERGENCES = 20
RETRIED_STATUSES = (408, 409, 429)
MAX_RETRIES = 10
Match = tuple[ScriptedCall, list[tuple[Value, Value]]]


class Play:
    def __init__(self, script: Script, pin: Path | None = None, live: LivePlan | None = None) -> None:
        self.script = script
        self.live = live
        self.pins = Pins(pin, script.tolerance) if pin else None
        self.bindings = Bindings(script.tolerance)
        self.dialects = {dialect.path: dialect(script.slots) for dialect in DIALECTS}
        self.played: list[ScriptedCall] = []
        self.divergences: list[Divergence] = []
        self.unlisted_divergences = 0
        self.went_live: Divergence | None = None
        self.live_calls = 0
        first_live = live.first_call(script) if live else None
        self._not_to_play = set(script.models[script.models.index(first_live) :] if first_live else ())
        askable = [call for call in script.models if call.question.items and not call.was_retried]
        self.models = Matcher(askable, script.tolerance, self.bindings)
        self._tools = Matcher(script.tools, script.tolerance, self.bindings)
        self._explainer = Explainer(script, self.bindings)
        self._retries: dict[object, list[ScriptedCall]] = {}

    async def answer(
        self, dialect: ProviderDialect[Any, Any], request: Mapping[str, Any], headers: Mapping[str, str]
    ) -> HttpReply:
        reply = None if self.went_live else self._play(dialect, request)
        return reply or await self._forward(dialect, request, headers)

    def _play(self, dialect: ProviderDialect[Any, Any], request: Mapping[str, Any]) -> HttpReply | None:
        """None where the play goes live."""
        as_sent = dialect.questions(request)
        versions = [self.script.tolerance.comparable(question) for question in as_sent]
        match = next(filter(None, map(self.models.find, versions)), None)
        if match is None:
            return self._unmatched(dialect.provider, versions)
        call = match[0]
        if call in self._not_to_play:
            self._go_live_at(call)
            return None
        if call.gap:
            return self._diverge(dialect.provider, self._unplayable(call, call.gap))
        unlike = (
            list(self.pins.hold(call, request, dialect.conversation_keys, as_sent[0])) if self.pins else []
        )
        if self.pins and unlike:
            summary = f"Diverged from {self.pins.file} at {self.script.title(call)}."
            differences = [difference_of(each) for each in unlike[:MAX_DIFFERENCES]]
            hints = ["If that change is meant, delete the file, and the next play writes it anew."]
            pinned = Divergence("pinned", summary, call.recording.name, call.step, differences, hints)
            return self._diverge(dialect.provider, pinned)
        self._use(self.models, match)
        if call.ended.failed:
            status = status_of_failure(call.ended)
            if status in RETRIED_STATUSES or status >= 500:
                self._retries[self._identity(versions[0])] = [call] * MAX_RETRIES
            return recorded_failure(dialect.provider, call.ended)
        answer = dialect.answer(call, request, self._rewrite)
        events = dialect.events(answer, request)
        return HttpReply(200, events, EVENT_STREAM) if events else HttpReply(200, jsontext.dumps(answer))

    def _unmatched(self, provider: Provider, versions: Sequence[Question]) -> HttpReply | None:
        retries = self._retries.get(self._identity(versions[0]))
        if retries:  # The SDK tries again, as it did when the span around all its attempts was recorded.
            return recorded_failure(provider, retries.pop().ended)
        if self._not_to_play:
            unused = [call for call in self.script.models if call.is_due and not call.is_used]
            nearest = self._explainer.nearest(versions, unused)
            if self._not_to_play.issuperset(unused) or (nearest and nearest[0] in self._not_to_play):
                self._go_live_at(next(call for call in self.script.models if call in self._not_to_play))
                return None
        if len(self.divergences) >= MAX_DIVERGENCES:
            return self._diverge(provider, self.divergences[0])
        # If the recording lacks the request that is next, this may well be that one.
        for call in self.script.models:
            if call.is_due and not call.is_used:
                break
            if call.gap and call.gap.is_fault and not call.was_retried:
                return self._diverge(provider, self._unplayable(call, call.gap))
        return self._diverge(provider, self._explainer.explain(versions, self.script.models))

    def _unplayable(self, call: ScriptedCall, gap: Gap) -> Divergence:
        summary = f"Cannot play {self.script.title(call)}: {gap.reason}."
        return Divergence("unplayable", summary, call.recording.name, call.step, hints=[gap.cure])

    def answer_tool(self, asked: wire.ToolQuestion) -> HttpReply:
        """A wrapped tool has effects, so even a live play gives what was recorded, where it can."""
        versions = [
            self.script.tolerance.comparable(tool_question(asked["name"], arguments))
            for arguments in self._spellings(asked)
        ]
        match = next(filter(None, map(self._tools.find, versions)), None)
        if match and not match[0].ended.cancelled:
            self._use(self._tools, match)
            return HttpReply(200, jsontext.dumps(self._outcome(match[0])))
        divergence = self._explainer.explain(versions, self.script.tools)
        if match:
            summary = f"Cannot play {self.script.title(match[0])}: it never ended."
            divergence = Divergence("unplayable", summary, match[0].recording.name, match[0].step)
        if self.live and (self.went_live or self.live.start == "divergence"):
            self.went_live = self.went_live or divergence
            if self.live.runs_tools:
                return HttpReply(200, jsontext.dumps(wire.ToolOutcome(outcome="live")))
            divergence.hints.append("To let a wrapped tool really run in a live play, pass --live-tools.")
        return self.refuse("openai", "replay_diverged", divergence)

    def _spellings(self, asked: wire.ToolQuestion) -> list[Any]:
        """A recording holds the arguments with or without those that have their default."""
        given, defaults = asked["arguments"], asked.get("defaults")
        if not defaults or not isinstance(given, dict):
            return [given]
        full = defaults | given
        needed = {key for key, value in full.items() if key not in defaults or value != defaults[key]}
        recorded = (call.began.input for call in self.script.tools if call.began.name == asked["name"])
        key_sets = dict.fromkeys(frozenset(each or ()) for each in recorded if isinstance(each, dict | None))
        return [
            given,
            *({key: full[key] for key in keys} for keys in key_sets if needed <= keys <= full.keys()),
        ]

    def _outcome(self, call: ScriptedCall) -> wire.ToolOutcome:
        ended, new_of = call.ended, self.bindings.new_of
        if not ended.failed:
            output = _unquoted(ended.output)
            result = self.script.tolerance.rewritten(output, new_of, in_json=True)
            return {"outcome": "result", "result": result, "text": self._rewrite(as_written(output))}
        outcome: wire.ToolOutcome = {"outcome": "error", "message": self._rewrite(ended.error or "")}
        if ended.error_type:
            outcome["error_type"] = ended.error_type
            outcome["message"] = outcome["message"].removeprefix(f"{ended.error_type}: ")
        return outcome

    async def _forward(
        self, dialect: ProviderDialect[Any, Any], request: Mapping[str, Any], headers: Mapping[str, str]
    ) -> HttpReply:
        assert self.live
        if self.live_calls >= self.live.max_calls:
            summary = (
                f"The agent asked for more live calls than --max-live-calls {self.live.max_calls} allows."
            )
            return self.refuse(dialect.provider, "replay_live_limit", Divergence("live", summary))
        self.live_calls += 1
        try:
            return await self.live.forward(
                dialect.provider, dialect.path, dialect.for_provider(request), headers
            )
        except LiveFailure as failure:
            return self.refuse(dialect.provider, "replay_live_failed", Divergence("unplayable", str(failure)))

    def refuse(self, provider: Provider, code: str, divergence: Divergence, status: int = 400) -> HttpReply:
        if len(self.divergences) >= MAX_DIVERGENCES:
            self.unlisted_divergences += 1
        elif divergence not in self.divergences:
            self.divergences.append(divergence)
        return refusal(provider, code, "\n".join(divergence.lines()), status)

    def _diverge(self, provider: Provider, divergence: Divergence) -> HttpReply | None:
        if self.live and self.live.start == "divergence":
            self.went_live = divergence
            return None
        code = "replay_unplayable" if divergence.kind == "unplayable" else "replay_diverged"
        return self.refuse(provider, code, divergence)

    def _go_live_at(self, call: ScriptedCall) -> None:
        summary = f"Reached {self.script.title(call)}."
        self.went_live = Divergence("live", summary, call.recording.name, call.step)

    def _use(self, matcher: Matcher, match: Match) -> None:
        call, pairs = match
        matcher.use(call)
        if pairs:
            self.bindings.bind(pairs)
        self.played.append(call)

    def _identity(self, asked: Question) -> object:
        return asked.model, self.script.tolerance.loose(asked.items)

    def _rewrite(self, value: Any) -> Any:
        new_of = self.bindings.new_of
        return self.script.tolerance.rewritten(value, new_of) if new_of else value


def _unquoted(output: Any) -> Any:
    """An agent that gives every result to its model as JSON puts a tool's text in quotes."""
    if isinstance(output, str) and output.startswith('"'):
        with suppress(ValueError):
            return jsontext.loads(output.encode())
    return output
