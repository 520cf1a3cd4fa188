"""A filter as SQL. Every value is a parameter, a search's words included."""

from collections.abc import Sequence
from typing import Any

from replay_impl.ledger.index.model import Filter, Label, Sort, storable
from replay_impl.ledger.index.words import Term
from replay_impl.ledger.sql.session import Session

TAG_CHARACTERS = 4  # As in the migration.
ALL_TERMS_BONUS = 1 << 62  # Above every passage's key.
# Up to this many rows are quicker to fetch and sort than to look for in the list.
FEW_ROWS = 500
FEW_SCORES = 2000
SAME_ROW = "{0}.stream = r.stream AND {0}.part = r.part"
SCORE_OF_ROW = "{0}.target = r.target AND ({0}.run IS NULL OR r.is_whole OR {0}.run = r.run)"


class Selection:
    """The FROM and WHERE of a query, in which `r` is a row of `recordings`. `sort` is None for sums.

    It starts from whatever has the fewest rows, and tests each of them for the rest.
    """

    def __init__(self, session: Session, dialect: str, wanted: Filter, sort: Sort | None = None) -> None:
        self.parameters: dict[str, Any] = {"tenant": wanted.tenant}
        self.conditions: list[str] = []
        self.ordered_table = "r"
        """The table whose index gives the order by start."""
        self._session = session
        self._dialect = dialect
        self._wanted = wanted
        choices = [
            self._numbers(choice) for choice in (*([label] for label in wanted.labels), *wanted.choices)
        ]
        self.source = self._choose_source(choices, sort)
        self._add_conditions(choices, sort)

    @property
    def where(self) -> str:
        return " AND ".join(self.conditions)

    def parameter(self, value: Any) -> str:
        name = f"value_{len(self.parameters)}"
        self.parameters[name] = storable(value) if isinstance(value, str) else value
        return f":{name}"

    def listed(self, values: Sequence[Any]) -> str:
        return ", ".join(map(self.parameter, values))

    def join(self, table: str, alias: str, condition: str, *, is_optional: bool = False) -> str:
        """A join that looks up rows for each of those before it, whatever the planner believes."""
        query = self._session.queries["index_left_join" if is_optional else "index_join"]
        return query.format(table=table, alias=alias, condition=condition)

    def has_few_matches(self, term: Term) -> bool:
        return self._count(f"SELECT 1 FROM {self._matches([term], FEW_ROWS)}") < FEW_ROWS

    def _numbers(self, choice: Sequence[Label]) -> list[int]:
        return sorted({label.number_in(self._wanted.tenant) for label in choice})

    def _choose_source(self, choices: list[list[int]], sort: Sort | None) -> str:
        """Takes out of `choices` the one that the source stands for."""
        if self._wanted.terms:
            return self._from_matches(self._wanted.terms)
        for name, values in self._wanted.scores:
            tests = [
                "s.tenant = :tenant",
                self._is_score(name, values),
                *self._for_partial_index("s"),
            ]
            scored = f"FROM recording_scores AS s WHERE {' AND '.join(tests)}"
            if self._count(f"SELECT 1 {scored} LIMIT {FEW_SCORES}") < FEW_SCORES:
                self.conditions.append("r.tenant = :tenant")
                join = self.join("recordings", "r", "r.target = source.target")
                if self._dialect == "sqlite":
                    join = join.replace(" ON ", " INDEXED BY recordings_by_target ON ")
                return f"(SELECT DISTINCT s.target {scored}) AS source {join}"
        if len(choices) == 1 and (sort is None or (sort == "started" and len(choices[0]) == 1)):
            return self._from_labels(choices.pop())
        counts = [self._count(f"SELECT 1 FROM {self._labelled(each)} LIMIT {FEW_ROWS}") for each in choices]
        for count, choice in sorted(zip(counts, choices, strict=True), key=lambda pair: pair[0]):
            if count < FEW_ROWS or sort is None or (sort == "started" and len(choice) == 1):
                choices.remove(choice)
                return self._from_labels(choice)
        self.conditions += ["r.tenant = :tenant", *self._for_partial_index("r")]
        return "recordings AS r"

    def _for_partial_index(self, table: str) -> list[str]:
        """Every row meets this, and PostgreSQL uses the lists' indexes only in a query that states it."""
        return [] if self._dialect == "sqlite" else [f"{table}.target >= 0"]

    def _count(self, query: str) -> int:
        return int(self._session.execute(f"SELECT count(*) FROM ({query}) AS found", self.parameters)[0][0])

    def _add_conditions(self, choices: Sequence[Sequence[int]], sort: Sort | None) -> None:
        wanted, add = self._wanted, self.conditions.append
        add("r.is_whole" if wanted.whole else "r.part > 0")
        if wanted.terms is not None and not wanted.terms:
            add("1 = 0")
        if wanted.visible_to is not None:
            add(f"(r.owner IS NULL OR r.owner = {self.parameter(wanted.visible_to)})")
        for column, values in (("api", wanted.apis), ("status", wanted.statuses)):
            if values:
                # SQLite would rather sort all the matches than read the index that has the order.
                plain = "+" if self._dialect == "sqlite" and sort in ("cost", "duration") else ""
                add(f"{plain}r.{column} IN ({self.listed(sorted(set(values)))})")
        self.conditions += self._in_time(self.ordered_table)
        for choice in choices:
            has_label = (
                f"{SAME_ROW.format('l')} AND l.started = r.started AND l.label IN ({self.listed(choice)})"
            )
            add(f"(SELECT 1 FROM recording_labels AS l WHERE {has_label} LIMIT 1) = 1")
        for name, values in wanted.scores:
            has_score = f"{SCORE_OF_ROW.format('s')} AND {self._is_score(name, values)}"
            add(f"(SELECT 1 FROM recording_scores AS s WHERE {has_score} LIMIT 1) = 1")

    def _in_time(self, table: str) -> list[str]:
        bounds = ((">=", self._wanted.since), ("<=", self._wanted.until))
        return [f"{table}.started {sign} {self.parameter(time)}" for sign, time in bounds if time is not None]

    def _is_score(self, name: str, values: Sequence[str]) -> str:
        is_named = f"s.name = {self.parameter(name)}"
        if not values:
            return is_named
        return f"{is_named} AND (s.label IN ({self.listed(values)}) OR s.value IN ({self.listed(values)}))"

    def _join_row(self, part: str) -> str:
        return self.join("recordings", "r", f"r.tenant = :tenant AND r.stream = source.stream AND {part}")

    def _labelled(self, choice: Sequence[int]) -> str:
        conditions = [f"l.label IN ({self.listed(choice)})", *self._in_time("l")]
        return f"recording_labels AS l WHERE {' AND '.join(conditions)}"

    def _from_labels(self, choice: Sequence[int]) -> str:
        join = self._join_row("r.part = source.part")
        if len(choice) > 1:
            return f"(SELECT DISTINCT l.stream, l.part FROM {self._labelled(choice)}) AS source {join}"
        self.ordered_table = "source"
        self.conditions.append(f"source.label = {self.parameter(choice[0])}")
        return f"recording_labels AS source {join}"

    def _from_matches(self, terms: Sequence[Term]) -> str:
        """The rows that have every term, in any of their passages. `source.best` is the bundle to show."""
        unit = "stream" if self._wanted.whole else "stream, part"
        each = f"SELECT {unit}, min(key) AS best, 1 AS terms FROM {{}} GROUP BY {unit}"
        branches = [each.format(self._matches([term])) for term in terms]
        found = branches[0]
        if len(terms) > 1:
            together = f"SELECT {unit}, min(key) - {ALL_TERMS_BONUS}, 0 FROM {self._matches(terms)}"
            union = " UNION ALL ".join([*branches, f"{together} GROUP BY {unit}"])
            found = (
                f"SELECT {unit}, min(best) AS best FROM ({union}) AS matches"
                f" GROUP BY {unit} HAVING sum(terms) = {len(terms)}"
            )
        part = "r.part <= 1 AND r.is_whole" if self._wanted.whole else "r.part = source.part"
        return f"({found}) AS source {self._join_row(part)}"

    def _matches(self, terms: Sequence[Term], at_most: int = ALL_TERMS_BONUS) -> str:
        """The bundles that have all of these terms. Words hold no quote, and nothing special to LIKE."""
        number = len(self.parameters)
        tag = self._wanted.tenant[-TAG_CHARACTERS:]
        if self._dialect == "sqlite":
            self.parameters[f"match_{number}"] = " AND ".join(_fts5_phrase(term, tag) for term in terms)
        else:
            self.parameters[f"match_{number}"] = " & ".join(_tsquery(term, tag) for term in terms)
            self.parameters[f"patterns_{number}"] = [
                f"%{term.pattern}%" for term in terms if len(term.words) > 1
            ]
        return self._session.queries["index_matches"].format(number=number, at_most=at_most)


def _fts5_phrase(term: Term, tag: str) -> str:
    phrase = " ".join(tag + word for word in term.words)
    return f'"{phrase}" *' if term.is_prefix else f'"{phrase}"'


def _tsquery(term: Term, tag: str) -> str:
    words = " & ".join(f"'{tag}{word}'" for word in term.words)
    return f"{words}:*" if term.is_prefix else words
