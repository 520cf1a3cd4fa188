"""`replay show`: a recording's tree of steps, and one step in full."""

import json
from collections.abc import Iterator, Sequence

from replay_contracts import wire
from replay_impl.base.problems import brief
from replay_impl.cli import _tables
from replay_impl.cli._source import Source, ids_of
from replay_impl.cli.terminal import count, say

GIST_CHARACTERS = 80
DEEPEST_INDENT = 20


async def print_outline(source: Source, name: str, run: str | None, as_json: bool) -> None:
    page: wire.StepPage = await source.all_steps("listRecordingSteps", **ids_of(name), run=run, content=False)
    if as_json:
        print(json.dumps(page))
        return
    say(f"{name}  {page['status']}  {_tables.moment(page['started_at'])}  {count(page['total'], 'step')}")
    if not page["chain_valid"]:
        say(f"Its hash chain does not hold; `replay verify {name}` says where.")
    width = len(str(max((step["index"] for step in page["steps"]), default=0)))
    for step in page["steps"]:
        gist = brief(" ".join((step.get("error") or step.get("preview") or "").split()), GIST_CHARACTERS)
        indent = "  " * min(step["depth"], DEEPEST_INDENT)
        say(f"{step['index']:>{width}}  {indent}{_heading(step)}" + (f": {gist}" if gist else ""))
    if page["cause"] is not None:
        cause = await source.ask("getRecordingStep", **ids_of(name), index=page["cause"])
        print("\nThe cause:")
        _say_all(_in_full(cause))
    elif error := page.get("error"):
        _say_all(_section("error", error))


async def print_step(source: Source, name: str, index: int, as_json: bool) -> None:
    step: wire.Step = await source.ask("getRecordingStep", **ids_of(name), index=index)
    if as_json:
        print(json.dumps(step))
    else:
        _say_all(_in_full(step))


def _say_all(lines: Iterator[str]) -> None:
    for line in lines:
        say(line)


def _heading(step: wire.Step) -> str:
    tokens = step.get("tokens_in", 0) + step.get("tokens_out", 0)
    facts = [
        "" if step["status"] == "completed" else step["status"],
        "" if step.get("model") == step["name"] else step.get("model", ""),
        _tables.duration(step.get("duration_ms")),
        count(tokens, "token") if tokens else "",
        _tables.cost(step.get("cost_usd"), step.get("estimated_cost_usd")),
    ]
    listed = ", ".join(filter(None, facts))
    return f"{step['kind']} {brief(step['name'], GIST_CHARACTERS)}" + (f" ({listed})" if listed else "")


def _in_full(step: wire.Step) -> Iterator[str]:
    """Recorded lines are indented, so that none can pass for the command's own. It prints every field."""
    yield f"step {step['index']}, {_heading(step)}"
    content = step.get("content", {})
    for field, value in content.items():
        if field == "messages":
            for message in content["messages"]:
                texts = [part["text"] for part in message["parts"]] + _calls(message.get("tool_calls", ()))
                yield from _section(f"message, {brief(message['role'])}", "\n".join(texts))
        elif field == "tool_calls":
            yield from _section("tool calls", "\n".join(_calls(content["tool_calls"])))
        else:
            yield from _section(field.replace("_", " "), _as_text(value))
    if approval := step.get("approval"):
        yield from _section("approval", _as_text(approval))


def _calls(calls: Sequence[wire.StepToolCall]) -> list[str]:
    return [f"{call['name']}({_as_text(call.get('arguments', ''))})" for call in calls]


def _as_text(value: object) -> str:
    if isinstance(value, dict) and value.keys() >= {"format", "text"}:
        value = value["text"]
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _section(title: str, text: str) -> Iterator[str]:
    yield f"  {title}:"
    for line in text.split("\n"):
        yield f"    {line}"
