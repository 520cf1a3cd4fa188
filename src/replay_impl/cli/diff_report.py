"""Asks for the differences between two recordings, and prints them."""

import asyncio
import json
from collections.abc import Iterator
from contextlib import AbstractAsyncContextManager
from typing import Any, NamedTuple, assert_never

from replay_contracts import wire
from replay_impl.apis.steps.differences import marked_words
from replay_impl.base.problems import Problem, SetupError
from replay_impl.cli._source import Source, ids_of
from replay_impl.cli.terminal import count, say


class Named(NamedTuple):
    stream: str
    run: str | None


def _print_diff_from(
    opening: AbstractAsyncContextManager[Source],
    before: Named,
    after: Named,
    as_json: bool,
    ignoring: dict[str, Any],
) -> bool:
    ids_of(before.stream)  # For its refusal of a name with no API.
    query = ignoring | {"against": before.stream, "against_run": before.run, "run": after.run}

    async def ask() -> Any:
        async with opening as source:
            return await source.all_steps(
                "diffRecordings", **ids_of(after.stream), **query, changes_only=True
            )

    try:
        diff: wire.Diff = asyncio.run(ask())
    except Problem as problem:
        raise SetupError(problem.detail) from None
    if as_json:
        print(json.dumps(diff))
    else:
        for line in _lines(diff):
            say(line)
    return diff["same"]


def _lines(diff: wire.Diff) -> Iterator[str]:
    yield f"--- {_side(diff['before'])}"
    yield f"+++ {_side(diff['after'])}"
    for aligned in diff["steps"]:
        yield _heading(aligned)
        for field in aligned["fields"]:
            yield from _field(field)
    if diff["outcome"]:
        yield "~ outcome"
        for field in diff["outcome"]:
            yield from _field(field)
    counts = diff["counts"]
    if diff["same"]:
        yield f"No difference in {count(counts['same'], 'step')}."
    else:
        differing = f"{counts['changed']} changed, {counts['added']} added, {counts['removed']} removed"
        yield f"{differing}, {counts['same']} the same."
    if diff["first_divergence"]:
        yield f"First divergence: {_title(diff['first_divergence'])}."
    yield f"Change: {_change(diff['change'])}."


def _side(side: wire.DiffSide) -> str:
    run = side.get("run")
    name = f"{side['api']}/{side['id']}" + (f" run {run}" if run is not None else "")
    return f"{name} ({side['status']}, {count(side['steps'], 'step')})"


def _change(change: wire.DiffChange) -> str:
    parts = []
    duration, cost = change.get("duration_ms"), change.get("cost_usd")
    if duration is not None:
        parts.append(f"{duration:+,} ms")
    parts.append(f"{change['tokens']:+,} tokens")
    if cost is not None:
        parts.append(f"{cost:+.6f} USD" + (" (estimated)" if change.get("cost_is_estimated") else ""))
    return ", ".join(parts)


def _step(aligned: wire.AlignedStep) -> wire.Step:
    step = aligned["after"] or aligned["before"]
    assert step
    return step


def _title(aligned: wire.AlignedStep) -> str:
    step = _step(aligned)
    return f"step {step['index']}, {step['kind']} {step['name']}"


def _heading(aligned: wire.AlignedStep) -> str:
    step, title = _step(aligned), _title(aligned)
    gist = step.get("error") or step.get("preview")
    match aligned["change"]:
        case "same" | "changed":
            return f"~ {title}"
        case "added":
            return f"+ {title}: {gist}" if gist else f"+ {title}"
        case "removed":
            return f"- {title}: {gist}" if gist else f"- {title}"
        case unknown:
            assert_never(unknown)


def _field(field: wire.FieldDiff) -> Iterator[str]:
    words = field.get("words")
    if words:
        yield f"    {field['field']}: {marked_words(words)}"
    for value in field.get("values", ()):
        pieces: list[wire.WordDiff] = value.get("words") or [
            {"change": "removed", "text": value.get("before", "")},
            {"change": "added", "text": value.get("after", "")},
        ]
        yield f"    {field['field']}{value['path']}: {marked_words(pieces)}"
    if field.get("cut"):
        yield f"    {field['field']}: more differs than can be shown"
