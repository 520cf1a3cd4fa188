"""Adds up sums, and puts them into days or hours."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date, datetime, timedelta, tzinfo
from math import ceil, fsum
from typing import Literal

from replay_contracts import wire
from replay_impl.base import clock, money
from replay_impl.ledger.index._sums import Sums
from replay_impl.ledger.index.model import Amounts

Interval = Literal["day", "hour"]


def _local(time: int, zone: tzinfo) -> datetime:
    moment = clock.EPOCH + timedelta(microseconds=time)
    try:
        return moment.astimezone(zone)
    except OverflowError:  # The first or the last day of the calendar.
        return moment


def day_of(time: int, zone: tzinfo) -> date:
    return _local(time, zone).date()


def in_buckets(by_time: Mapping[int, Sums], interval: Interval, zone: tzinfo) -> dict[int, list[Sums]]:
    """By the time at which the day or the hour begins."""
    buckets: dict[int, list[Sums]] = defaultdict(list)
    for time, sums in by_time.items():
        start = _local(time, zone).replace(minute=0, second=0, microsecond=0)
        if interval == "day":
            start = start.replace(hour=0, fold=0)
        buckets[max(clock.from_datetime(start), clock.EARLIEST)].append(sums)
    return buckets


def added(sums: Sequence[Sums]) -> wire.RecordingSums:
    durations = sorted(duration for each in sums for duration in each.known_durations())
    spent = _spent([each.amounts for each in sums], calls=0)
    total: wire.RecordingSums = {
        "count": sum(each.rows for each in sums),
        "failures": sum(each.failures for each in sums),
        "tokens_in": spent["tokens_in"],
        "tokens_out": spent["tokens_out"],
        "tokens": spent["tokens"],
        "cost_usd": spent["cost_usd"],
        "estimated_cost_usd": spent["estimated_cost_usd"],
        "unpriced_calls": sum(each.unpriced for each in sums),
        "duration_p50_ms": _percentile(durations, 50),
        "duration_p95_ms": _percentile(durations, 95),
    }
    if shares := [each.share for each in sums if each.share]:
        total["of_model"] = _spent([share.amounts for share in shares], sum(share.calls for share in shares))
    return total


def _spent(amounts: Sequence[Amounts], calls: int) -> wire.RecordingModelShare:
    estimate = round(fsum(each.estimate for each in amounts))
    whole_cost = round(fsum(each.cost for each in amounts))
    return {
        "calls": calls,
        "tokens_in": round(fsum(each.tokens_in for each in amounts)),
        "tokens_out": round(fsum(each.tokens_out for each in amounts)),
        "tokens": round(fsum(each.tokens for each in amounts)),
        "cost_usd": money.to_dollars(max(whole_cost - estimate, 0)),
        "estimated_cost_usd": money.to_dollars(estimate),
    }


def _percentile(ordered: Sequence[int], percent: int) -> int | None:
    """By the nearest rank, so it is a duration that some row has."""
    return ordered[ceil(len(ordered) * percent / 100) - 1] if ordered else None
