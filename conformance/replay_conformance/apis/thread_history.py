"""Agent threads: history."""

from collections import defaultdict
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta

from replay_conformance.apis.threads import (
    HISTORY,
    HISTORY_ROUTE,
    HISTORY_SCHEMA,
    api,
    as_streamed,
    day_before,
    days,
    joined_deltas,
    streamed,
    whole_feed,
)
from replay_conformance.fixtures.threads import events
from replay_conformance.probe import Probe
from replay_conformance.verdicts import Lacks, holds, needs, require, rising, same
from replay_contracts import wire


@api.core("HISTORY-THREAD", HISTORY_ROUTE, "With `threadId`, history is that thread's.")
async def history_thread(probe: Probe) -> None:
    samples = await api.samples(probe)
    probe.wants(len(samples) > 1, "two threads, so that one is not also the latest")
    for subject in samples:
        answer, name = (
            (await probe.recall(HISTORY, **subject.ids)).json_as(wire.AgentHistory),
            subject.ids["threadId"],
        )
        same(answer["snapshot"]["threadId"], name, "snapshot.threadId")
        same(answer.get("threadId") or name, name, "threadId")


async def _latest(probe: Probe, before: str | None = None) -> wire.HistoryDay:
    answer = await probe.call(HISTORY, before=before)
    needs(answer.status != 404 or before or not probe.subject.lacking, "a thread of the token's user")
    return answer.expect().json_as(wire.AgentHistory)["snapshot"]


@api.core("HISTORY-LATEST", HISTORY_ROUTE, "Without `threadId`, history is that of the user's latest thread.")
async def history_latest(probe: Probe) -> None:
    newest = None
    await probe.call(HISTORY)  # A cache may keep this one.
    with suppress(Lacks):
        undated = await api.seed(probe, lambda name: [{**event, "timestamp": None} for event in events(name)])
        newest = undated.ids["threadId"]
    latest = await _latest(probe)
    name = needs(newest or latest["threadId"], "a thread of the token's user")
    same(
        latest,
        (await probe.call(HISTORY, threadId=name)).expect().json_as(wire.AgentHistory)["snapshot"],
        "the snapshot",
    )
    probe.wants(newest, "a way to record, to know which thread is the latest")


@api.core("HISTORY-DAY", HISTORY_SCHEMA, "A snapshot holds the messages of its day, in some time zone.")
@api.on_each
async def history_day(probe: Probe) -> None:
    for snapshot in await days(probe):
        for message in snapshot["messages"]:
            require(snapshot["day"], "day", "that of the messages", None)
            noon = datetime.fromisoformat(f"{snapshot['day']}T12:00Z")
            time = datetime.fromisoformat(message["timestamp"])
            close = abs(time.replace(tzinfo=time.tzinfo or UTC) - noon) <= timedelta(hours=26)
            require(close, "a message's timestamp", f"one of {snapshot['day']}", message["timestamp"])


@api.core("HISTORY-BEFORE", HISTORY_ROUTE, "`before` gives an earlier day, with `threadId` and without.")
async def history_before(probe: Probe) -> None:
    for case, read in (("with threadId", day_before), ("without threadId", _latest)):
        with probe.part(case):
            latest = needs((await read(probe))["day"], "a thread of the token's user with messages")
            earlier = (await read(probe, latest))["day"]
            require(earlier is None or earlier < latest, "day", f"one before {latest}", earlier)
            next_day = str(date.fromisoformat(latest) + timedelta(1))
            same((await read(probe, next_day))["day"], latest, "day")


@api.core("HISTORY-MORE", HISTORY_SCHEMA, "`hasMore` says whether an earlier day has messages.")
@api.on_each
async def history_more(probe: Probe) -> None:
    found = [snapshot for snapshot in await days(probe) if snapshot["day"]]
    for snapshot in found:
        earlier = await day_before(probe, snapshot["day"])
        same(snapshot["hasMore"], bool(earlier["messages"]), f"hasMore on {snapshot['day']}")
    probe.wants(len(found) > 1, "a thread with messages on two days")


@api.full("HISTORY-ORDER", "History has each message once, and a day's messages in the order of `seq`.")
async def history_order(probe: Probe) -> None:
    found = await days(probe)
    for snapshot in found:
        rising([message["seq"] for message in snapshot["messages"]], "seq")
    ids = [message["id"] for snapshot in found for message in snapshot["messages"]]
    same(len(set(ids)), len(ids), "the number of different ids")


@api.core(
    "HISTORY-STREAM",
    HISTORY_SCHEMA,
    "A message that is in both history and the stream has one role and text.",
)
@api.on_each
async def history_stream(probe: Probe) -> None:
    found = await streamed(probe)
    told = {message["id"]: message for snapshot in await days(probe) for message in snapshot["messages"]}
    starts: list[wire.DialectTextMessageStart] = await streamed(probe, "TEXT_MESSAGE_START")
    roles = {event["messageId"]: event.get("role") for event in starts}
    ends: list[wire.DialectTextMessageEnd] = [
        event for event in await streamed(probe, "TEXT_MESSAGE_END") if event["messageId"] in told
    ]
    # An id that an agent used twice may stand for either message, or for both.
    once = [end for end in ends if sum(other["messageId"] == end["messageId"] for other in ends) == 1]
    texts = joined_deltas(found)
    for end in needs(once, "a message that has the same id in history and in the stream"):
        name = end["messageId"]
        same(told[name]["role"], roles.get(name), "a message's role")
        # The source does not say whether history keeps the deltas or the answer.
        forms = (texts.get(name), end["workerAgentOutput"]["answer"])
        require(told[name]["content"] in forms, "a message's content", str(forms[0]), told[name]["content"])


def _minute(time: datetime) -> str:
    """A message may be timed by its start or by its end, which in a fixture are in one minute."""
    return time.replace(tzinfo=time.tzinfo or UTC).astimezone(UTC).strftime("%H:%MZ")


async def _history_is_as_recorded(probe: Probe) -> None:
    recorded = probe.recorded()
    texts, expected = joined_deltas(recorded), defaultdict(list)
    for event in recorded:
        if event["type"] == "TEXT_MESSAGE_START":
            time = datetime.fromtimestamp(event["timestamp"] / 1000, UTC)
            expected[str(time.date())].append([event["role"], texts[event["messageId"]], _minute(time)])
    seen = {
        str(snapshot["day"]): [
            [message["role"], message["content"], _minute(datetime.fromisoformat(message["timestamp"]))]
            for message in snapshot["messages"]
            if message["role"] != "tool" and message["content"]
        ]
        for snapshot in await days(probe)
    }
    same(seen, dict(expected), "history")


@api.core(
    "HISTORY-EXACT", HISTORY_SCHEMA, "History holds what was said on each day and when, with deltas joined."
)
@api.on_each
async def history_exact(probe: Probe) -> None:
    await _history_is_as_recorded(probe)


@api.core("LONG", HISTORY_ROUTE, "A thread of several days, one with over 100 messages, comes whole.")
async def long_thread(probe: Probe) -> None:
    probe.subject = await api.fixture(probe, "long")
    with probe.part():
        await _history_is_as_recorded(probe)
    with probe.part():
        holds((await whole_feed(probe)).events, as_streamed(probe.recorded()), "the events")


@api.full("LIST", "The user's threads are listed with a preview, the last used first.")
async def listed(probe: Probe) -> None:
    await api.known(probe, events)
    threads = (await probe.call("listThreads", limit=1)).expect().json_as(wire.ThreadPage)["threads"]
    holds(threads, [{**probe.ids, "preview": "Is it windy?"}], "threads")


@api.full("BAD-DATE", "A `before` that is no date is 400.")
async def bad_date(probe: Probe) -> None:
    for wrong in ("2026-02-30", "yesterday"):
        (await probe.call(HISTORY, before=wrong, **probe.ids)).expect(400)
