"""Compares two recordings, or two runs."""

from collections import Counter
from itertools import pairwise
from typing import Any, Literal, NamedTuple

from replay_contracts import wire
from replay_impl.apis.steps._ignoring import Ignoring
from replay_impl.apis.steps.alignment import Alignment, Pair
from replay_impl.apis.steps.comparable import (
    ID_OR_TIME,
    Comparable,
    Fields,
    comparables,
    without_keys,
)
from replay_impl.apis.steps.differences import Allowance, field_difference, is_equal
from replay_impl.apis.steps.paging import next_offset
from replay_impl.apis.steps.render import step_of
from replay_impl.apis.steps.tree import Node, StepTree, state_of
from replay_impl.base import clock, money
from replay_impl.base.problems import Problem
from replay_impl.base.typed_json import maybe, without_none
from replay_impl.ledger import StreamKey
from replay_impl.neutral.facts import Note, present
from replay_impl.neutral.rows import Row
from replay_impl.neutral.totals import Unit

Change = Literal["same", "changed", "added", "removed"]

KNOWN_AT_THE_END = {"status", "output", "error", "error_code"}
# A thread's calls each hold all the messages before them, so these grow faster than the recording does.
_MAX_COMPARED_MESSAGES = 500_000


class Side(NamedTuple):
    """One of the two things that are compared. It is a copy, which later events do not change."""

    key: StreamKey
    unit: Unit
    nodes: list[Node]
    output: Any


def side_of(tree: StepTree, run_key: str | None, max_steps: int) -> Side:
    key = tree.story.stream.key
    if tree.totals_for_lists().counts.unreadable:
        raise Problem(
            409, "recording_unreadable", f"{key} has events that cannot be read, so it cannot be compared."
        )
    run = tree.find_run(run_key)
    among = tree.outline.rows_of(run)
    if len(among) > max_steps:
        detail = (
            f"{key} has {len(among)} steps, and a diff takes at most {max_steps} (REPLAY_MAX_DIFF_STEPS)."
        )
        raise Problem(409, "diff_too_large", detail)
    ending = tree.ending(run)
    nodes = [node for node in tree.nodes(tree.outline.in_tree_order(among)) if not _is_score(node.row)]
    inputs = [node.row.opening.input for node in nodes if node.row.kind == "model" and node.row.opening]
    if sum(len(given) for given in inputs if isinstance(given, list)) > _MAX_COMPARED_MESSAGES:
        detail = (
            f"The calls of {key} hold over {_MAX_COMPARED_MESSAGES} messages in all. Compare single runs."
        )
        raise Problem(409, "diff_too_large", detail)
    return Side(key, tree.unit(run), nodes, ending.output if ending else None)


def _is_score(row: Row) -> bool:
    return isinstance(row.began.fact, Note) and row.began.fact.score is not None


class Comparison:
    """Two APIs record different things. Across them, what only one of them has is no difference."""

    def __init__(self, before: Side, after: Side, ignoring: Ignoring | None = None) -> None:
        self._ignoring = ignoring or Ignoring()
        self._before, self._after = before, after
        self._across_apis = before.key.api != after.key.api
        old, new = comparables(before.nodes, ignoring), comparables(after.nodes, ignoring)
        if self._across_apis:
            old, new = _in_common(old, new), _in_common(new, old)
        self._pairs = list(Alignment(old, new).pairs())
        self._changes = list(map(self._change, self._pairs))

    def page(self, offset: int, limit: int, *, changes_only: bool) -> wire.Diff:
        differing = [position for position, change in enumerate(self._changes) if change != "same"]
        positions = differing if changes_only else range(len(self._pairs))
        allowance = Allowance()
        divergence = self._aligned(self._first_divergence(differing), allowance) if differing else None
        old, new = (
            self._ignoring.without(_outcome(side)) | {"status": side.unit.status}
            for side in (self._before, self._after)
        )
        outcome = self._field_differences(old, new, allowance)
        counts = Counter(self._changes)
        return {
            "same": not differing and not outcome,
            "before": _described(self._before),
            "after": _described(self._after),
            "change": _change_in_totals(self._before.unit, self._after.unit),
            "outcome": outcome,
            "counts": {
                "same": counts["same"],
                "changed": counts["changed"],
                "added": counts["added"],
                "removed": counts["removed"],
            },
            "first_divergence": divergence,
            "total": len(positions),
            "offset": offset,
            "next_offset": next_offset(offset, limit, len(positions)),
            "steps": [self._aligned(position, allowance) for position in positions[offset : offset + limit]],
        }

    def _first_divergence(self, differing: list[int]) -> int:
        """A step that only ended differently diverged later than whatever differs inside it."""
        for position, following in pairwise(differing):
            before, after = self._pairs[position]
            if before is None or after is None:
                return position
            only_ended_differently = set(self._differing(before.fields, after.fields)) <= KNOWN_AT_THE_END
            if not only_ended_differently or not self._is_inside(following, position):
                return position
        return differing[-1]

    def _is_inside(self, inner: int, outer: int) -> bool:
        """In tree order, a step is inside an earlier one if all up to it lie deeper."""
        before, after = self._pairs[outer]
        assert before
        assert after
        return all(
            (old is None or old.node.depth > before.node.depth)
            and (new is None or new.node.depth > after.node.depth)
            for old, new in self._pairs[outer + 1 : inner + 1]
        )

    def _differing(self, before: Fields, after: Fields) -> list[str]:
        names = list({**before, **after})
        if self._across_apis:
            names = [name for name in names if name in before and name in after]
        return [name for name in names if not is_equal(before.get(name), after.get(name))]

    def _field_differences(self, before: Fields, after: Fields, allowance: Allowance) -> list[wire.FieldDiff]:
        names = self._differing(before, after)
        return [field_difference(name, before.get(name), after.get(name), allowance) for name in names]

    def _change(self, pair: Pair) -> Change:
        if pair.before is None:
            return "added"
        if pair.after is None:
            return "removed"
        return "changed" if self._differing(pair.before.fields, pair.after.fields) else "same"

    def _aligned(self, position: int, allowance: Allowance) -> wire.AlignedStep:
        before, after = self._pairs[position]
        change = self._changes[position]
        fields = []
        if before and after and change == "changed":
            fields = self._field_differences(before.fields, after.fields, allowance)
        return {
            "position": position,
            "change": change,
            "before": step_of(before.node, with_content=False) if before else None,
            "after": step_of(after.node, with_content=False) if after else None,
            "fields": fields,
        }


def _category(step: Comparable) -> str:
    """Some APIs do not record a model's call that only asked for tools."""
    kind = step.node.row.kind
    is_silent = "output" not in step.fields and step.node.state == "completed"
    return "silent model" if kind == "model" and is_silent else kind


def _in_common(own: list[Comparable], other: list[Comparable]) -> list[Comparable]:
    own_categories, other_categories = set(map(_category, own)), set(map(_category, other))
    calls = {"model", "tool"}
    if calls & own_categories and calls & other_categories:
        kept = other_categories | calls | {"approval", "error"}
        own = [step for step in own if _category(step) in kept]
    return [step._replace(fields=_portable(step)) for step in own]


def _portable(step: Comparable) -> Fields:
    """A prompt that Replay rebuilt is not what the model got, but its last question is."""
    fields = {name: value for name, value in step.fields.items() if name not in ("parent", "agent")}
    questions = [message for message in fields.get("messages", ()) if message["role"] == "user"]
    if questions:
        fields["question"] = questions[-1].get("content")
    if "input" in step.node.row.inferred:
        fields.pop("messages", None)
    return fields


def _outcome(side: Side) -> Fields:
    unit = side.unit
    output = without_keys(side.output, ID_OR_TIME.fullmatch)
    return present(status=unit.status, error=unit.error_unless_completed, output=output)


def _described(side: Side) -> wire.DiffSide:
    unit = side.unit
    described: wire.DiffSide = {
        "api": side.key.api,
        "id": side.key.id,
        "run": maybe(unit.run),
        "name": unit.name,
        "status": state_of(unit.status),
        "started_at": clock.format_time(unit.started),
        "duration_ms": maybe(unit.duration_ms),
        "steps": len(side.nodes),
        "tokens": unit.spend.tokens,
        "cost_usd": maybe(unit.spend.cost_usd),
        "estimated_cost_usd": maybe(unit.spend.estimated_cost_usd),
        "unpriced_calls": unit.spend.unpriced_calls,
    }
    return without_none(described)


def _change_in_totals(before: Unit, after: Unit) -> wire.DiffChange:
    old, new = before.spend, after.spend
    change: wire.DiffChange = {"tokens": new.tokens - old.tokens}
    if before.duration_ms is not None and after.duration_ms is not None:
        change["duration_ms"] = after.duration_ms - before.duration_ms
    if all(spend.cost is not None or spend.estimate is not None for spend in (old, new)):
        old_units, new_units = ((spend.cost or 0) + (spend.estimate or 0) for spend in (old, new))
        change["cost_usd"] = money.to_dollars(new_units - old_units)
        change["cost_is_estimated"] = old.estimate is not None or new.estimate is not None
    return change
