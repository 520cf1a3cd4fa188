"""Failed runs grouped by their cause, with when and in which releases each cause occurred."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace
from datetime import tzinfo
from typing import NamedTuple

from replay_contracts import wire
from replay_impl.apis.questions._comparison import narrowed_to_status
from replay_impl.apis.recordings._buckets import day_of
from replay_impl.apis.recordings.rows import listed_row, summary_of
from replay_impl.base import clock
from replay_impl.ledger.index._sums import Sums, sums_of
from replay_impl.ledger.index.model import ATTRIBUTE, Filter, Label, Listed, Page
from replay_impl.ledger.index.reads import page_in
from replay_impl.ledger.sql.session import Session

RELEASE = f"{ATTRIBUTE}release"
DAY = 24 * 3600 * 1_000_000
MAX_RELEASES = 20
MAX_RELEASE_COUNTS = 10_000
# In standard deviations. Chance gives a steady failure a trend about once in a hundred times.
TREND = 2.58


class Occurrences(NamedTuple):
    sums: Sums
    example: Listed
    is_new: bool
    by_time: dict[int, int]
    by_release: dict[str | None, int]


class FailureCounts(NamedTuple):
    failures: list[Occurrences]
    is_cut: bool
    runs_by_time: dict[int, Sums]
    runs_by_release: dict[str | None, int]
    new_since: int | None


class _FailureReader:
    def __init__(self, session: Session, dialect: str, wanted: Filter) -> None:
        self._session = session
        self._dialect = dialect
        self._wanted = wanted
        # What is new is so against earlier times and releases, which the filters may leave out.
        choices = [choice for choice in wanted.choices if all(label.kind != RELEASE for label in choice)]
        self._ever = replace(wanted, since=None, until=None, terms=None, choices=choices)

    def read(self, limit: int, new_since: int | None) -> FailureCounts:
        session, dialect = self._session, self._dialect
        runs = {time: sums for (time,), sums in sums_of(session, dialect, self._wanted, by_time=True).items()}
        failed = narrowed_to_status(self._wanted, "failed")
        found = sums_of(session, dialect, failed, "failure", limit=limit + 2, by_count=True)
        counted = {name: sums for (name,), sums in found.items() if name is not None}
        names = list(counted)[:limit]
        by_time: dict[str, dict[int, int]] = defaultdict(dict)
        found = sums_of(session, dialect, failed, "failure", by_time=True, among=names)
        for (name, time), sums in found.items():
            by_time[name][time] = sums.rows
        by_release: dict[str, dict[str | None, int]] = defaultdict(dict)
        found = sums_of(
            session, dialect, failed, "failure", RELEASE, among=names, limit=MAX_RELEASE_COUNTS, by_count=True
        )
        for (name, release), sums in found.items():
            if len(by_release[name]) < MAX_RELEASES:
                by_release[name][release] = sums.rows
        found = sums_of(session, dialect, self._wanted, RELEASE, limit=MAX_RELEASE_COUNTS, by_count=True)
        releases = {release: sums for (release,), sums in found.items()}
        if new_since is None and runs:
            new_since = self._usual_new_since(max(sums.last_start for sums in runs.values()), releases)
        can_be_new = (
            new_since is not None and self._first(replace(self._ever, until=new_since - 1)) is not None
        )
        failures = []
        for name in names:
            own = replace(self._ever, labels=[*self._ever.labels, Label("failure", name)])
            latest = counted[name].last_start
            labels = [*self._wanted.labels, Label("failure", name)]
            example = self._first(replace(self._wanted, labels=labels, since=latest, until=latest))
            first = self._first(own, descending=False)
            if example and first:  # Else its runs were deleted just now.
                is_new = can_be_new and new_since is not None and first.started >= new_since
                failures.append(Occurrences(counted[name], example, is_new, by_time[name], by_release[name]))
        runs_by_release = {release: sums.rows for release, sums in releases.items()}
        return FailureCounts(failures, len(counted) > limit, runs, runs_by_release, new_since)

    def _first(self, wanted: Filter, *, descending: bool = True) -> Listed | None:
        rows = page_in(self._session, self._dialect, wanted, Page(descending=descending, limit=0))
        return rows[0] if rows else None

    def _usual_new_since(self, last_start: int, releases: Mapping[str | None, Sums]) -> int:
        a_day_before = max(last_start - DAY, clock.EARLIEST)
        named = [release for release in releases if release is not None]
        if not named:
            return a_day_before
        newest = max(named, key=lambda release: releases[release].first_start)
        of_newest = replace(self._ever, labels=[*self._ever.labels, Label(RELEASE, newest)])
        first = self._first(of_newest, descending=False)
        before = first and self._first(replace(self._ever, until=first.started - 1))
        if not first or not before:
            return a_day_before
        has_earlier_release = len(named) > 1 or "release" in dict(summary_of(before).gist.attributes)
        return min(first.started, a_day_before) if has_earlier_release else a_day_before


def read_failures(
    session: Session, dialect: str, wanted: Filter, limit: int, new_since: int | None
) -> FailureCounts:
    return _FailureReader(session, dialect, wanted).read(limit, new_since)


def failure_list(counts: FailureCounts, zone: tzinfo, pending: int) -> wire.FailureList:
    runs = {time: sums.rows for time, sums in counts.runs_by_time.items()}
    middle, later_share = _middle(runs)
    failures: list[wire.FailureGroup] = []
    for each in counts.failures:
        cause = summary_of(each.example).gist.failure
        if cause is None:  # Its row is damaged.
            continue
        later = sum(count for time, count in each.by_time.items() if time >= middle)
        failures.append(
            {
                "id": cause.id,
                "title": cause.title,
                "step": cause.step,
                "error_type": cause.error_type,
                "count": each.sums.rows,
                "first_seen": clock.format_time(each.sums.first_start),
                "last_seen": clock.format_time(each.sums.last_start),
                "by_day": _by_day(each.by_time, zone),
                "by_release": [
                    {"release": release, "count": count, "runs": counts.runs_by_release.get(release, count)}
                    for release, count in each.by_release.items()
                ],
                "trend": _trend(each.sums.rows, later, later_share),
                "is_new": each.is_new,
                "example": listed_row(each.example),
            }
        )
    return {
        "failures": failures,
        "failures_cut": counts.is_cut,
        "runs": sum(runs.values()),
        "failed": sum(sums.failures for sums in counts.runs_by_time.values()),
        "by_day": _by_day(runs, zone),
        "new_since": None if counts.new_since is None else clock.format_time(counts.new_since),
        "pending": pending,
        "ignored_parameters": [],
    }


def _by_day(by_time: Mapping[int, int], zone: tzinfo) -> list[wire.DayCount]:
    days: Counter[str] = Counter()
    for time, count in by_time.items():
        days[day_of(time, zone).isoformat()] += count
    return [{"day": day, "count": days[day]} for day in sorted(days)]


def _middle(runs: Mapping[int, int]) -> tuple[int, float]:
    """The time from which the later half of the runs started, and their exact share."""
    total, later = sum(runs.values()), 0
    for time in sorted(runs, reverse=True):
        later += runs[time]
        if 2 * later >= total:
            return time, later / total
    return 0, 1


def _trend(count: int, later: int, later_share: float) -> str:
    excess = later - count * later_share
    if abs(excess) <= TREND * math.sqrt(count * later_share * (1 - later_share)):
        return "steady"
    return "rising" if excess > 0 else "falling"
