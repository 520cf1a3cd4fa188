"""Sums of the rows that pass a filter, grouped by time, a label, the status or the model."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from replay_impl.base._tuples import unpacks_to
from replay_impl.ledger.index.model import MAX_MODEL_CHARACTERS, Amounts, Filter
from replay_impl.ledger.index.selection import SAME_ROW, Selection
from replay_impl.ledger.sql.session import Row, Session

# Every time zone's days start on a quarter of an hour.
QUARTER_HOUR = 15 * 60 * 1_000_000
_SHIFT = 10**8 * QUARTER_HOUR  # SQL divides towards 0, so times are made positive first.
_QUARTER = f"(r.started + {_SHIFT}) / {QUARTER_HOUR} * {QUARTER_HOUR} - {_SHIFT}"
_COST = "sum(CASE WHEN {0}.cost > 0 THEN {0}.cost ELSE 0 END)"
_AMOUNTS = f"sum({{0}}.tokens_in), sum({{0}}.tokens_out), sum({{0}}.tokens), {_COST}, sum({{0}}.estimate)"


class ModelShare(NamedTuple):
    calls: int
    amounts: Amounts


@unpacks_to(3)
class Sums(NamedTuple):
    rows: int
    failures: int
    amounts: Amounts
    unpriced: int = 0
    durations: str = ""
    """The known ones, with commas between them."""
    first_start: int = 0
    last_start: int = 0
    calls: int = 0
    """Only by model."""
    share: ModelShare | None = None
    """Only with a filter for one model."""

    def known_durations(self) -> Iterable[int]:
        return map(int, self.durations.split(",")) if self.durations else ()


class ModelSums(NamedTuple):
    model: str
    calls: int
    sums: Sums


def sums_of(
    session: Session,
    dialect: str,
    wanted: Filter,
    *kinds: str,
    by_time: bool = False,
    among: Sequence[str | None] | None = None,
    limit: int | None = None,
    by_count: bool = False,
    keeps_modelless: bool = False,
) -> dict[tuple[Any, ...], Sums]:
    """By a value of each of the `kinds`, and then by the start of the quarter of an hour.

    A kind is `status` or a label's. By `model`, the amounts are that model's own. `among` holds the wanted
    values of the first kind. With a `limit` the costliest come first, or with `by_count` the largest.
    """
    selection = Selection(session, dialect, wanted)
    keys = [_key(selection, kind, f"g{number}", keeps_modelless) for number, kind in enumerate(kinds)]
    if among is not None:
        named = [value for value in among if value is not None]
        options = [f"{keys[0]} IN ({selection.listed(named)})" if named else "1 = 0"]
        if None in among:
            options.append(f"{keys[0]} IS NULL")
        selection.conditions.append(f"({' OR '.join(options)})")
    if by_time:
        keys.append(_QUARTER)
    spender = f"g{kinds.index('model')}" if "model" in kinds else "r"
    columns = [
        "count(*), count(CASE WHEN r.status = 'failed' THEN 1 END)",
        _AMOUNTS.format(spender),
        f"sum({spender}.unpriced), {session.queries['index_all_durations']}, min(r.started), max(r.started)",
        "0" if spender == "r" else f"sum({spender}.calls)",
    ]
    model = next((label.value for label in wanted.labels if label.kind == "model"), None)
    if model is not None:
        is_own = (
            f"{SAME_ROW.format('own')} AND own.model = {selection.parameter(model[:MAX_MODEL_CHARACTERS])}"
        )
        selection.source += f" {selection.join('recording_models', 'own', is_own, is_optional=True)}"
        columns.append(f"sum(own.calls), {_AMOUNTS.format('own')}")
    query = f"SELECT {', '.join([*keys, *columns])} FROM {selection.source} WHERE {selection.where}"
    if keys:
        query += f" GROUP BY {', '.join(str(number + 1) for number in range(len(keys)))}"
    if limit is not None:
        size = "count(*) DESC" if by_count else f"{_COST.format(spender)} DESC, count(*) DESC"
        query += f" ORDER BY {size}, 1 NULLS FIRST LIMIT {limit:d}"
    found = session.execute(query, selection.parameters)
    return {row[: len(keys)]: _sums(row[len(keys) :]) for row in found if row[len(keys)]}


def _key(selection: Selection, kind: str, alias: str, keeps_modelless: bool) -> str:
    """Joins what the kind needs, and returns its value."""
    if kind == "status":
        return "r.status"
    same_row = SAME_ROW.format(alias)
    if kind == "model":
        selection.source += (
            f" {selection.join('recording_models', alias, same_row, is_optional=keeps_modelless)}"
        )
        return f"nullif({alias}.model, '')"
    is_named = f"{same_row} AND {alias}.name = {selection.parameter(kind)}"
    selection.source += f" {selection.join('recording_labels', alias, is_named, is_optional=True)}"
    return f"{alias}.value"


def _sums(row: Row) -> Sums:
    unpriced, durations, first_start, last_start, calls = row[7:12]
    share = ModelShare(int(row[12] or 0), _amounts(row[13:])) if len(row) > 12 else None
    amounts = _amounts(row[2:7])
    return Sums(
        row[0],
        row[1],
        amounts,
        int(unpriced or 0),
        durations or "",
        first_start,
        last_start,
        int(calls or 0),
        share,
    )


def _amounts(row: Row) -> Amounts:
    return Amounts(*(amount or 0.0 for amount in row))
