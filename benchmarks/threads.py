"""One day of history, as the thread grows."""

from datetime import date, timedelta

from benchmarks.harness import Connection, cost_ratio
from tests.support.threads import AGENT, text

FIRST_DAY = date(2025, 1, 1)


def record_days(client, thread, days):
    """1,000 events a day, in 50 messages."""
    for number in range(days):
        at = f"{FIRST_DAY + timedelta(number)}T12:00:00Z"
        events = [event for n in range(50) for event in text(f"{number}-{n}", *["word "] * 18, at=at)]
        client.post(f"{AGENT}/runs/{thread}/events", {"events": events})


def measure(server):
    client = Connection(server)
    record_days(client, "small", 10)
    record_days(client, "large", 100)
    days = [lambda name=name: client.get(f"{AGENT}/history?threadId={name}") for name in ("large", "small")]
    yield cost_ratio("one day of a thread of 100,000 events, against 10,000", *days, 1.5)
