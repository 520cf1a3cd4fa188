"""Pages, sums and stored summaries."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from replay_impl.ledger.abilities import Sql
from replay_impl.ledger.index._bundles import best_passage
from replay_impl.ledger.index._sums import QUARTER_HOUR as QUARTER_HOUR
from replay_impl.ledger.index._sums import ModelSums as ModelSums
from replay_impl.ledger.index._sums import Sums as Sums
from replay_impl.ledger.index._sums import sums_of
from replay_impl.ledger.index.model import Filter, Listed, Page, Passage
from replay_impl.ledger.index.selection import ALL_TERMS_BONUS, SCORE_OF_ROW, Selection
from replay_impl.ledger.index.statements import run_for, statement
from replay_impl.ledger.index.words import Term
from replay_impl.ledger.model import Stream
from replay_impl.ledger.sql.session import Row, Session

MAX_MODELS = 1000
_MAX_LISTED_SCORES = 20
# Where every word of a search is common, this many pages of the list are read before the word index is.
_LEAFED_PAGES = 10
_MAX_LEAFED_ROWS = 2000
_MAX_LEAFED_BUNDLES_A_ROW = 24


async def page_of(sql: Sql, wanted: Filter, page: Page) -> list[Listed]:
    """With one row more than the limit, if there is one."""
    return await sql.reading(lambda session: page_in(session, sql.dialect, wanted, page))


def page_in(session: Session, dialect: str, wanted: Filter, page: Page) -> list[Listed]:
    selection = Selection(session, dialect, wanted, page.sort)
    terms = wanted.terms
    if terms and not wanted.whole and not any(map(selection.has_few_matches, terms)):
        leafed = _leaf_through(session, dialect, wanted, terms, page)
        if leafed is not None:
            return leafed
    table = selection.ordered_table if page.sort == "started" else "r"
    order = [f"{table}.{column}" for column in (page.sort, "stream", "part")]
    if page.after:
        after = selection.listed(page.after)
        selection.conditions.append(f"({', '.join(order)}) {'<' if page.descending else '>'} ({after})")
    direction = "DESC" if page.descending else "ASC"
    found = session.execute(
        f"SELECT {listed_columns(session, order[0])}, {'source.best' if terms else 'NULL'}"
        f" FROM {selection.source} WHERE {selection.where}"
        f" ORDER BY {', '.join(f'{column} {direction}' for column in order)} LIMIT {page.limit + 1:d}",
        selection.parameters,
    )
    rows = list(map(listed_of, found))
    if not terms:
        return rows
    keys = [(row.position[1], best % ALL_TERMS_BONUS) for row, (*_, best) in zip(rows, found, strict=True)]
    picked = _pick(session, wanted.tenant, "key", keys, limit=len(keys))
    hits = {(uid, key): best_passage(terms, bundle)[0] for uid, key, *bundle in picked}
    return [row._replace(passage=hits.get(key)) for row, key in zip(rows, keys, strict=True)]


def listed_columns(session: Session, sorted_by: str = "r.started", summary: str = "r.summary") -> str:
    """What `listed_of` reads."""
    latest = (
        f"SELECT shown FROM recording_scores AS own WHERE {SCORE_OF_ROW.format('own')}"
        f" ORDER BY created DESC LIMIT {_MAX_LISTED_SCORES}"
    )
    scores = f"(SELECT {session.queries['index_all_scores']} FROM ({latest}) AS latest)"
    return f"r.api, r.id, r.started, {summary}, {sorted_by}, r.stream, r.part, {scores}"


def listed_of(row: Row) -> Listed:
    return Listed(row[0], row[1], started=row[2], summary=row[3], position=row[4:7], scores=row[7])


def _pick(
    session: Session, tenant: str, column: str, keys: Sequence[tuple[int, int]], limit: int
) -> list[Row]:
    query = statement(session, "index_pick_passages", column=column)
    return run_for(session, query, [(tenant, *key) for key in keys], limit=limit)


def _leaf_through(
    session: Session, dialect: str, wanted: Filter, terms: Sequence[Term], page: Page
) -> list[Listed] | None:
    """A page of matches from the rows at the start of the list, or None if too few of those match."""
    matches: list[Listed] = []
    size, after = page.limit + 1, page.after
    for _ in range(min(_LEAFED_PAGES, _MAX_LEAFED_ROWS // size)):
        rows = page_in(session, dialect, replace(wanted, terms=None), replace(page, after=after))
        limit = size * _MAX_LEAFED_BUNDLES_A_ROW
        picked = _pick(session, wanted.tenant, "part", [row.position[1:] for row in rows], limit)
        if len(picked) == limit:
            return None
        bundles: dict[tuple[int, int], list[Row]] = {}
        for each in sorted(picked, key=lambda each: each[:2]):
            bundles.setdefault((each[0], each[2]), []).append(each[2:])
        for row in rows:
            if passage := _hit_among(bundles.get(row.position[1:], []), terms):
                matches.append(row._replace(passage=passage))
            if len(matches) == size:
                return matches
        if len(rows) < size:
            return matches
        after = rows[-1].position
    return None


def _hit_among(bundles: Sequence[Row], terms: Sequence[Term]) -> Passage | None:
    """As the word index would choose: in the first bundle with all the terms, else in the first with any."""
    missing, partly = set(terms), None
    for bundle in bundles:
        passage, found = best_passage(terms, bundle)
        if len(found) == len(terms):
            return passage
        missing -= found
        partly = partly or passage
    return None if missing else partly


async def sums_by_quarter_hour(sql: Sql, wanted: Filter) -> dict[int, Sums]:
    """By the time at which the quarter of an hour starts."""
    found = await sql.reading(lambda session: sums_of(session, sql.dialect, wanted, by_time=True))
    return {start: sums for (start,), sums in found.items()}


async def sums_by_model(sql: Sql, wanted: Filter) -> list[ModelSums]:
    found = await sql.reading(
        lambda session: sums_of(session, sql.dialect, wanted, "model", limit=MAX_MODELS)
    )
    return [ModelSums(model or "", sums.calls, sums) for (model,), sums in found.items()]


async def parts_of(sql: Sql, stream: Stream) -> list[Listed]:
    """The whole recording, and then its runs."""

    def read(session: Session) -> list[Row]:
        query = (
            f"SELECT {listed_columns(session)} FROM recordings AS r"
            " WHERE r.tenant = :tenant AND r.stream = :stream ORDER BY r.part"
        )
        return session.execute(query, {"tenant": stream.key.tenant, "stream": stream.uid})

    return list(map(listed_of, await sql.reading(read)))


async def current_summaries(sql: Sql, streams: Collection[Stream]) -> dict[int, bytes]:
    """By uid, the whole recording's summary of those that are indexed at exactly this head."""
    heads = [(stream.key.tenant, stream.uid, stream.revision) for stream in streams]
    return dict(
        await sql.reading(
            lambda session: run_for(session, statement(session, "index_current_summaries"), heads)
        )
    )
