"""The commonest values of each label, step name and score, among the latest rows that pass a filter."""

from typing import NamedTuple

from replay_impl.ledger.index._steps import OF_ROW
from replay_impl.ledger.index.model import ATTRIBUTE, Filter
from replay_impl.ledger.index.selection import SAME_ROW, SCORE_OF_ROW, Selection
from replay_impl.ledger.sql.session import Session

MAX_COUNTED_ROWS = 10_000
MAX_NAMES = 200
FIELDS = ("name", "model", "tool", "user", "conversation")
STEP_NAME = "step_name"


class CountedName(NamedTuple):
    name: str
    rows: int
    distinct: int
    values: list[tuple[str, int]]


class CountedValues(NamedTuple):
    attributes: list[CountedName]
    fields: list[CountedName]
    scores: list[CountedName]
    rows: int
    is_complete: bool


def count_values(
    session: Session, dialect: str, wanted: Filter, of: str | None, containing: str | None, limit: int
) -> CountedValues:
    selection = Selection(session, dialect, wanted, "started")
    table = selection.ordered_table
    latest = (
        "SELECT r.stream, r.part, r.first_step, r.last_step, r.target, r.run, r.is_whole"
        f" FROM {selection.source} WHERE {selection.where}"
        f" ORDER BY {table}.started DESC, {table}.stream DESC, {table}.part DESC LIMIT"
    )
    [(rows,)] = session.execute(
        f"SELECT count(*) FROM ({latest} {MAX_COUNTED_ROWS + 1}) AS r", selection.parameters
    )
    source = f"({latest} {MAX_COUNTED_ROWS}) AS r"

    def count(pairs: str, names: str | None) -> list[CountedName]:
        """`pairs` has a `name` and a `value` once for each row that has them."""
        conditions = ["value IS NOT NULL", names or "1 = 1"]
        if containing:
            conditions.append(
                f"replace(lower(value), lower({selection.parameter(containing)}), '') <> lower(value)"
            )
        return _commonest(session, selection, f"({pairs}) AS pairs WHERE {' AND '.join(conditions)}", limit)

    labelled = f"{source} {selection.join('recording_labels', 'l', SAME_ROW.format('l'))}"
    labels = f"SELECT l.name, l.value FROM {labelled}"
    if of is None:
        found = count(labels, "name <> 'failure'")
    else:
        found = count(
            labels, f"name IN ({selection.listed([ATTRIBUTE + of, of if of in FIELDS else ATTRIBUTE])})"
        )
    attributes = [each._replace(name=each.name[1:]) for each in found if each.name.startswith(ATTRIBUTE)]
    fields = [each for each in found if each.name in FIELDS]
    if of in (None, STEP_NAME):
        steps = f"{source} {selection.join('recording_steps', 's', OF_ROW)}"
        fields += count(
            f"SELECT DISTINCT r.stream, r.part, '{STEP_NAME}' AS name, s.name AS value FROM {steps}", None
        )
    scored = f"{source} {selection.join('recording_scores', 's', SCORE_OF_ROW.format('s'))}"
    scores = count(
        f"SELECT DISTINCT r.stream, r.part, s.name, coalesce(s.label, s.value) AS value FROM {scored}",
        None if of is None else f"name = {selection.parameter(of)}",
    )
    is_complete = rows <= MAX_COUNTED_ROWS and max(len(attributes), len(scores)) <= MAX_NAMES
    return CountedValues(
        attributes[:MAX_NAMES], fields, scores[:MAX_NAMES], min(rows, MAX_COUNTED_ROWS), is_complete
    )


def _commonest(session: Session, selection: Selection, source: str, limit: int) -> list[CountedName]:
    """The fields come first, so that no number of attributes crowds them out."""
    counted = f"SELECT name, value, count(*) AS times FROM {source} GROUP BY name, value"
    ranked = (
        "SELECT name, value, times, sum(times) OVER named AS total, count(*) OVER named AS kinds,"
        f" row_number() OVER (named ORDER BY times DESC, value) AS place FROM ({counted}) AS counted"
        " WINDOW named AS (PARTITION BY name)"
    )
    found = session.execute(
        f"SELECT name, total, kinds, value, times FROM ({ranked}) AS ranked WHERE place <= {limit:d}"
        f" ORDER BY substr(name, 1, 1) = '{ATTRIBUTE}', total DESC, name, place"
        f" LIMIT {(MAX_NAMES + len(FIELDS) + 1) * limit:d}",
        selection.parameters,
    )
    names: dict[str, CountedName] = {}
    for name, total, kinds, value, times in found:
        names.setdefault(name, CountedName(name, int(total), kinds, [])).values.append((value, times))
    return list(names.values())
