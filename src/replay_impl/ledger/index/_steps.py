"""Steps across the runs that pass a filter: pages of them, and their sums by name."""

from collections.abc import Sequence
from functools import cache
from typing import Literal, NamedTuple

from replay_impl.ledger.index.model import Filter, Listed, StepEntry
from replay_impl.ledger.index.reads import listed_columns, listed_of
from replay_impl.ledger.index.selection import Selection
from replay_impl.ledger.sql.session import Row, Session

StepOrder = Literal["time", "duration", "cost"]
StepPosition = tuple[float, int, int, int]
"""The value that is sorted by, the stream's uid, the part, and the step's number."""

OF_ROW = "s.stream = r.stream AND s.number BETWEEN r.first_step AND r.last_step"
_COST = "coalesce(s.cost, 0) + coalesce(s.estimate, 0)"
# Each step of a run would repeat its summary, so a long one is read once, apart.
_SHORT_SUMMARY = "CASE WHEN length(r.summary) <= 4096 THEN r.summary END"


class StepFilter(NamedTuple):
    kind: str | None = None
    name: str | None = None
    status: str | None = None
    min_duration: int | None = None


class ListedStep(NamedTuple):
    row: Listed
    step: StepEntry
    position: StepPosition


class StepSums(NamedTuple):
    kind: str | None = None
    runs: int = 0
    calls: int = 0
    failures: int = 0
    tokens_in: float = 0
    tokens_out: float = 0
    cost: float = 0
    duration: float = 0
    models: tuple[str, ...] = ()
    """The costliest first."""


def steps_in(
    session: Session,
    dialect: str,
    wanted: Filter,
    steps: StepFilter,
    order: StepOrder,
    after: StepPosition | None,
    limit: int,
) -> list[ListedStep]:
    """With one step more than the limit, if there is one."""
    selection = Selection(session, dialect, wanted, "started" if order == "time" else None)
    conditions = [OF_ROW]
    for test, value in zip(("kind =", "name =", "status =", "duration >="), steps, strict=True):
        if value is not None:
            conditions.append(f"s.{test} {selection.parameter(value)}")
    table = selection.ordered_table
    sorted_by = {"time": f"{table}.started", "duration": "coalesce(s.duration, -1)", "cost": _COST}[order]
    keys = [sorted_by, f"{table}.stream", f"{table}.part", "s.number"]
    if after:
        # The first of these two lets the index of the runs start at the right place.
        selection.conditions.append(f"({', '.join(keys[:3])}) <= ({selection.listed(after[:3])})")
        selection.conditions.append(f"({', '.join(keys)}) < ({selection.listed(after)})")
    columns = ", ".join(f"s.{column}" for column in StepEntry._fields)
    join = selection.join("recording_steps", "s", " AND ".join(conditions))
    found = session.execute(
        f"SELECT {columns}, {listed_columns(session, sorted_by, _SHORT_SUMMARY)}"
        f" FROM {selection.source} {join} WHERE {selection.where}"
        f" ORDER BY {' DESC, '.join(keys)} DESC LIMIT {limit + 1:d}",
        selection.parameters,
    )
    width = len(StepEntry._fields)

    @cache
    def long_summary(stream: int, part: int) -> bytes:
        stored = session.run("index_summary", tenant=wanted.tenant, stream=stream, part=part)
        return stored[0][0] if stored else b""

    listed = []
    for columns_of_step, row in ((each[:width], listed_of(each[width:])) for each in found):
        step = StepEntry(*columns_of_step)
        whole = row._replace(summary=row.summary or long_summary(*row.position[1:]))
        listed.append(ListedStep(whole, step, (*row.position, step.number)))
    return listed


def sums_by_step(session: Session, dialect: str, wanted: Filter, limit: int) -> dict[str, StepSums]:
    """By name, from the `limit` costliest pairs of a name and a model."""
    selection = Selection(session, dialect, wanted)
    join = selection.join("recording_steps", "s", OF_ROW)
    found = session.execute(
        "SELECT s.name, s.model, min(s.kind), count(CASE WHEN s.previous < r.first_step THEN 1 END),"
        " count(*), count(CASE WHEN s.status = 'failed' THEN 1 END), coalesce(sum(s.tokens_in), 0),"
        f" coalesce(sum(s.tokens_out), 0), sum({_COST}) AS total,"
        " coalesce(sum(CAST(s.duration AS double precision)), 0)"
        f" FROM {selection.source} {join} WHERE {selection.where}"
        f" GROUP BY s.name, s.model ORDER BY total DESC, count(*) DESC, s.name, s.model LIMIT {limit:d}",
        selection.parameters,
    )
    by_name: dict[str, list[Row]] = {}
    for name, *sums in found:
        by_name.setdefault(name, []).append(tuple(sums))
    return {name: _step_sums(of_models) for name, of_models in by_name.items()}


def _step_sums(of_models: Sequence[Row]) -> StepSums:
    models, kinds, *columns = zip(*of_models, strict=True)
    runs, calls, failures, tokens_in, tokens_out, cost, duration = map(sum, columns)
    named = tuple(filter(None, models))
    return StepSums(min(kinds), runs, calls, failures, tokens_in, tokens_out, cost, duration, named)
