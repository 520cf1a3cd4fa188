"""Sums of the list's rows: by day, by model, by group, and as a series."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import UTC, date, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

from replay_contracts import wire
from replay_impl.apis.recordings._buckets import Interval, added, day_of, in_buckets
from replay_impl.base import clock
from replay_impl.base.problems import invalid_parameter
from replay_impl.ledger.index._sums import ModelSums, Sums, sums_of
from replay_impl.ledger.index.model import Filter
from replay_impl.ledger.sql.session import Session

_MAX_GROUPS = 1000
_MAX_SERIES_GROUPS = 10
_MAX_BUCKETS = 2000


class Groups(NamedTuple):
    sums: dict[str | None, Sums]
    """With one more than `_MAX_GROUPS`, if there are that many."""
    by_time: dict[str | None, dict[int, Sums]]


def zone_named(name: str) -> tzinfo:
    if name == "UTC":  # It needs no zone database.
        return UTC
    try:
        return ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        raise invalid_parameter("time_zone", "is not an IANA time zone, such as Europe/Oslo") from None


def stats_of(
    quarter_hours: Mapping[int, Sums], models: Sequence[ModelSums], zone: tzinfo, pending: int
) -> wire.RecordingStats:
    days: dict[date, list[Sums]] = defaultdict(list)
    for start, sums in quarter_hours.items():
        days[day_of(start, zone)].append(sums)
    return {
        "total": added(list(quarter_hours.values())),
        "by_day": [{"day": day.isoformat(), **added(days[day])} for day in sorted(days)],
        "by_model": [
            {"model": used.model or None, "calls": used.calls, **added([used.sums])} for used in models
        ],
        "pending": pending,
    }


def read_groups(session: Session, dialect: str, wanted: Filter, kind: str, with_times: bool) -> Groups:
    found = sums_of(session, dialect, wanted, kind, limit=_MAX_GROUPS + 1, keeps_modelless=True)
    groups = Groups({value: sums for (value,), sums in found.items()}, {})
    if with_times:
        first = list(groups.sums)[:_MAX_SERIES_GROUPS]
        groups.by_time.update({value: {} for value in first})
        found = sums_of(session, dialect, wanted, kind, by_time=True, among=first, keeps_modelless=True)
        for (value, time), sums in found.items():
            groups.by_time[value][time] = sums
    return groups


def add_groups(stats: wire.RecordingStats, groups: Groups) -> None:
    shown = list(groups.sums.items())[:_MAX_GROUPS]
    stats["groups"] = [{"value": value, **added([sums])} for value, sums in shown]
    stats["groups_cut"] = len(groups.sums) > _MAX_GROUPS


def series_of(
    quarter_hours: Mapping[int, Sums], groups: Groups | None, interval: Interval, zone: tzinfo
) -> list[wire.RecordingBucket]:
    buckets = in_buckets(quarter_hours, interval, zone)
    split = {
        value: in_buckets(own, interval, zone) for value, own in (groups.by_time if groups else {}).items()
    }
    series = []
    for start in sorted(buckets)[-_MAX_BUCKETS:]:
        bucket: wire.RecordingBucket = {
            "start": clock.format_time(start),
            **added(buckets[start]),
            "groups": [{"value": value, **added(own[start])} for value, own in split.items() if start in own],
        }
        if not groups:
            del bucket["groups"]
        series.append(bucket)
    return series
