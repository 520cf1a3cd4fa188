"""Two sets of runs, step by step: what each run takes on average, and where the change in cost lies."""

import math
from dataclasses import replace
from typing import NamedTuple

from replay_contracts import wire
from replay_impl.base import money
from replay_impl.ledger.index._steps import StepSums, sums_by_step
from replay_impl.ledger.index._sums import Sums, sums_of
from replay_impl.ledger.index.model import ATTRIBUTE, Amounts, Filter, Label
from replay_impl.ledger.sql.session import Session
from replay_impl.neutral._attributes import kept_value

MAX_READ_STEPS = 2000
MAX_SHOWN_STEPS = 200
MAX_SHOWN_MODELS = 10
# How many tokens in cost as much as one token out. It only decides which of the two is named as the driver.
OUTPUT_WEIGHT = 4
_NO_RUNS = Sums(0, 0, Amounts(0, 0, 0, 0, 0))
_DOLLARS_A_UNIT = money.to_dollars(1)


class RunSet(NamedTuple):
    value: str | None
    sums: Sums
    steps: dict[str | None, StepSums]
    """Under None is what belongs to no step."""


def with_value(wanted: Filter, kind: str, value: str) -> Filter:
    if kind == "status":
        return narrowed_to_status(wanted, value)
    label = Label(kind, kept_value(value) if kind.startswith(ATTRIBUTE) else value)
    return replace(wanted, choices=[*wanted.choices, [label]])


def narrowed_to_status(wanted: Filter, status: str) -> Filter:
    is_possible = not wanted.statuses or status in wanted.statuses
    return replace(wanted, statuses=[status]) if is_possible else replace(wanted, terms=[])


def split_at(wanted: Filter, time: int) -> tuple[Filter, Filter]:
    until = time - 1 if wanted.until is None else min(wanted.until, time - 1)
    since = time if wanted.since is None else max(wanted.since, time)
    return replace(wanted, until=until), replace(wanted, since=since)


def read_set(session: Session, dialect: str, wanted: Filter, value: str | None) -> RunSet:
    sums = sums_of(session, dialect, wanted).get((), _NO_RUNS)
    named = sums_by_step(session, dialect, wanted, MAX_READ_STEPS)
    steps: dict[str | None, StepSums] = dict(named.items())
    rest = StepSums(
        tokens_in=max(sums.amounts.tokens_in - math.fsum(each.tokens_in for each in named.values()), 0),
        tokens_out=max(sums.amounts.tokens_out - math.fsum(each.tokens_out for each in named.values()), 0),
        cost=max(sums.amounts.cost - math.fsum(each.cost for each in named.values()), 0),
    )
    if rest.tokens_in or rest.tokens_out or rest.cost > sums.amounts.cost * 1e-9:
        steps[None] = rest
    return RunSet(value, sums, steps)


def comparison_of(by: str | None, before: RunSet, after: RunSet, pending: int) -> wire.Comparison:
    sides = _side(before), _side(after)
    change = sides[1]["per_run"]["cost_usd"] - sides[0]["per_run"]["cost_usd"]
    steps = [_step(name, before, after, change) for name in dict.fromkeys([*after.steps, *before.steps])]
    steps.sort(key=lambda step: -abs(step["cost_change_usd"]) if step["share"] is None else -step["share"])
    is_cut = len(steps) > MAX_SHOWN_STEPS
    return {
        "by": by,
        "before": sides[0],
        "after": sides[1],
        "cost_change_usd": change,
        "steps": steps[:MAX_SHOWN_STEPS],
        "steps_cut": is_cut,
        "pending": pending,
        "ignored_parameters": [],
    }


def _side(runs: RunSet) -> wire.ComparedSide:
    sums = runs.sums
    whole = StepSums(
        calls=sum(each.calls for each in runs.steps.values() if each.kind in ("model", "tool")),
        failures=sums.failures,
        tokens_in=sums.amounts.tokens_in,
        tokens_out=sums.amounts.tokens_out,
        cost=sums.amounts.cost,
        duration=sum(sums.known_durations()),
    )
    return {"value": runs.value, "runs": sums.rows, "per_run": _averages(whole, sums.rows)}


def _averages(sums: StepSums, runs: int) -> wire.RunAverages:
    runs = runs or 1
    return {
        "calls": sums.calls / runs,
        "tokens_in": sums.tokens_in / runs,
        "tokens_out": sums.tokens_out / runs,
        "cost_usd": sums.cost * _DOLLARS_A_UNIT / runs,
        "duration_ms": sums.duration / runs,
        "failures": sums.failures / runs,
    }


def _step(name: str | None, before: RunSet, after: RunSet, whole_change: float) -> wire.ComparedStep:
    earlier, later = _step_side(name, before), _step_side(name, after)
    change = later["per_run"]["cost_usd"] - earlier["per_run"]["cost_usd"]
    return {
        "name": name,
        "kind": (after.steps.get(name) or before.steps[name]).kind,
        "before": earlier,
        "after": later,
        "cost_change_usd": change,
        "share": change / whole_change + 0.0 if whole_change else None,  # The sum turns -0.0 into 0.0.
        "driver": _driver(earlier["per_run"], later["per_run"]) if change and name is not None else None,
    }


def _step_side(name: str | None, runs: RunSet) -> wire.ComparedStepSide:
    sums = runs.steps.get(name, StepSums())
    models = list(sums.models[:MAX_SHOWN_MODELS])
    return {"runs": sums.runs, "per_run": _averages(sums, runs.sums.rows), "models": models}


def _driver(before: wire.RunAverages, after: wire.RunAverages) -> str:
    """Cost is calls, times tokens a call, times the price of a token. One factor moved furthest its way."""
    if not before["calls"] or not after["calls"]:
        return "added" if after["calls"] else "removed"
    if not before["cost_usd"] or not after["cost_usd"]:
        return "price"
    cost = math.log(after["cost_usd"] / before["cost_usd"])
    calls = math.log(after["calls"] / before["calls"])
    tokens_in = [side["tokens_in"] / side["calls"] for side in (before, after)]
    tokens_out = [OUTPUT_WEIGHT * side["tokens_out"] / side["calls"] for side in (before, after)]
    earlier, later = tokens_in[0] + tokens_out[0], tokens_in[1] + tokens_out[1]
    tokens = math.log(later / earlier) if earlier and later else 0
    way = 1 if cost > 0 else -1
    is_input = way * (tokens_in[1] - tokens_in[0]) >= way * (tokens_out[1] - tokens_out[0])
    factors = {
        "calls": calls,
        "tokens_in" if is_input else "tokens_out": tokens,
        "price": cost - calls - tokens,
    }
    return max(factors, key=lambda name: way * factors[name])
