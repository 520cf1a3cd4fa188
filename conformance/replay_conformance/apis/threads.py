"""Agent threads."""

from collections import defaultdict
from datetime import UTC, date, datetime, timedelta
from typing import Any

from replay_conformance.exchange import SSE, Exchange
from replay_conformance.probe import Probe
from replay_conformance.requirements import Api, Ids
from replay_conformance.transport import Reading
from replay_conformance.verdicts import holds, needs, require, rising, same
from replay_contracts.documents import examples, variants

EVENTS, HISTORY, SIGN, START = "streamThreadEvents", "getThreadHistory", "getAttachmentUrl", "startAgentRun"
TYPES = sorted(variant["properties"]["type"]["const"] for variant in variants("DialectEvent"))
DAYS = {
    "2026-05-01": [("user", "Is it windy?"), ("assistant", "Force 4.")],
    "2026-05-04": [("user", "And now?"), ("assistant", "Flat calm.")],
}
MAX_DAYS = 10
QUIET_SECONDS = 1.5


def events(name: str) -> list[Any]:
    """Two runs in the dialect, on days that are apart."""
    recorded: list[Any] = []
    for day, said in DAYS.items():
        run: list[Any] = [{"type": "RUN_STARTED"}, {"type": "STEP_STARTED", "stepName": "answer"}]
        for role, content in said:
            message = {"messageId": f"{day}-{role}"}
            run.append({"type": "TEXT_MESSAGE_START", **message, "role": role})
            run += [
                {"type": "TEXT_MESSAGE_CONTENT", **message, "delta": delta}
                for delta in (content[:4], content[4:])
            ]
            run.append(
                {
                    "type": "TEXT_MESSAGE_END",
                    **message,
                    "workerAgentOutput": {"status": "success", "answer": content},
                }
            )
        output = {
            "tool_name": "log",
            "tool_call_id": f"{day}-call",
            "status": "success",
            "result_summary": "logged",
        }
        run.append(
            {
                "type": "TOOL_CALL_RESULT",
                "messageId": f"{day}-tool",
                "toolCallId": f"{day}-call",
                "toolAgentOutput": output,
            }
        )
        run += [{"type": "STEP_FINISHED", "stepName": "answer"}, {"type": "RUN_FINISHED"}]
        noon = round(datetime.fromisoformat(f"{day}T12:00Z").timestamp() * 1000)
        recorded += [
            {**event, "threadId": name, "runId": day, "timestamp": noon + n} for n, event in enumerate(run)
        ]
    return recorded


async def discover(probe: Probe) -> Ids | None:
    answer = await probe.call(HISTORY)
    name = (
        answer.json.get("snapshot", {}).get("threadId")
        if answer.ok and isinstance(answer.json, dict)
        else None
    )
    return {"threadId": name} if name else None


api = Api(
    "threads",
    "TH",
    HISTORY,
    "recordThreadEvents",
    lambda _, name: {"threadId": name},
    events,
    discover,
    ends=False,
)


async def feed(probe: Probe, **arguments: Any) -> Exchange:
    """A server may keep the stream open for later runs, so silence ends the reading."""
    reading = Reading(quiet=QUIET_SECONDS)
    return (await probe.call(EVENTS, thread_id=probe.ids["threadId"], reading=reading, **arguments)).expect(
        200
    )


async def streamed(probe: Probe, kind: str | None = None) -> list[Any]:
    found = [event for event in (await feed(probe)).events if kind in (None, event.get("type"))]
    return list(needs(found, f"a thread whose stream has {kind or 'events'}"))


async def days(probe: Probe) -> list[Any]:
    found = [(await probe.read(HISTORY))["snapshot"]]
    needs(found[0]["day"], "a thread with messages")
    while found[-1]["hasMore"] and found[-1]["day"] and len(found) < MAX_DAYS:
        found.append((await probe.read(HISTORY, before=found[-1]["day"]))["snapshot"])
    return found


async def attachment(probe: Probe) -> tuple[str, str]:
    if (given := probe.config.threads).bucket and given.path:
        return given.bucket, given.path
    needs(probe.config.allow_writes, "`bucket` and `path` under [threads] in --config, or --allow-writes")
    stored = await probe.upload("note.csv", b"a note")
    return stored["bucket"], stored["path"]


@api.must("FRAMING", "Each message of the stream has an `id`, and its event's type as its name.")
async def framing(probe: Probe) -> None:
    answer = await feed(probe)
    same(answer.media_type, SSE, "Content-Type")
    for message in needs(answer.messages, "a thread whose stream has events"):
        require(message.id, "a message", "an id", message.data)
        same(message.event, message.json["type"], "the event name")


@api.must("TYPES", "The stream has only the nine types, and each event names its thread.")
async def types(probe: Probe) -> None:
    for event in await streamed(probe):
        require(event["type"] in TYPES, "the type", f"one of {', '.join(TYPES)}", event["type"])
        same(event.get("threadId"), probe.ids["threadId"], "threadId")


@api.must("EXACT", "The stream gives the events that were recorded, in their order.")
async def exact(probe: Probe) -> None:
    expected = [
        {name: value for name, value in event.items() if name != "timestamp"}
        for event in await api.known(probe)
    ]
    holds((await feed(probe)).events, expected, "the events")


@api.must("MESSAGE-ORDER", "A message's content comes after its start and before its end.")
async def message_order(probe: Probe) -> None:
    last: dict[str, str] = {}
    for event in await streamed(probe):
        if event["type"].startswith("TEXT_MESSAGE_"):
            is_open = last.get(event["messageId"], "TEXT_MESSAGE_END") != "TEXT_MESSAGE_END"
            require(
                is_open or event["type"] == "TEXT_MESSAGE_START", "an event", "its message to be open", event
            )
            last[event["messageId"]] = event["type"]


@api.should("DELTAS", "Deltas are increments: joined, they are the message's answer.")
async def deltas(probe: Probe) -> None:
    texts: dict[str, str] = defaultdict(str)
    for event in await streamed(probe):
        if event["type"] == "TEXT_MESSAGE_CONTENT":
            texts[event["messageId"]] += event["delta"]
        elif event["type"] == "TEXT_MESSAGE_END" and (text := texts.pop(event["messageId"], None)):
            whole = text.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")
            same(whole, event["workerAgentOutput"]["answer"], "the joined deltas")


@api.must("MESSAGE-END", "`TEXT_MESSAGE_END` has `workerAgentOutput`, and no `stage` or `model`.")
async def message_end(probe: Probe) -> None:
    for event in await streamed(probe, "TEXT_MESSAGE_END"):
        require(event.get("workerAgentOutput"), "the event", "workerAgentOutput", event)
        same(sorted(event.keys() & {"stage", "model"}), [], "the forbidden fields")


@api.must("TOOL-RESULT", "`TOOL_CALL_RESULT` has the `toolAgentOutput` of its own call.")
async def tool_result(probe: Probe) -> None:
    for event in await streamed(probe, "TOOL_CALL_RESULT"):
        holds(event, {"toolAgentOutput": {"tool_call_id": event["toolCallId"]}}, "the event")


@api.must("HISTORY-THREAD", "With `threadId`, history is that thread's.")
async def history_thread(probe: Probe) -> None:
    if probe.subject.recorded:
        await api.seed(probe)  # So that the subject is not also the latest.
    answer = await probe.read(HISTORY)
    same(answer["snapshot"]["threadId"], probe.ids["threadId"], "snapshot.threadId")
    same(answer.get("threadId") or probe.ids["threadId"], probe.ids["threadId"], "threadId")


@api.must("HISTORY-LATEST", "Without `threadId`, history is that of the user's latest thread.")
async def history_latest(probe: Probe) -> None:
    if probe.subject.recorded:
        await api.known(probe, lambda name: [{**event, "timestamp": None} for event in events(name)])
    latest = (await probe.call(HISTORY)).expect().json["snapshot"]
    name = (
        probe.ids["threadId"]
        if probe.subject.recorded
        else needs(latest["threadId"], "a thread of the token's user")
    )
    same(latest, (await probe.read(HISTORY, threadId=name))["snapshot"], "the snapshot")


@api.must("HISTORY-DAY", "A snapshot holds the messages of its day, in some time zone.")
async def history_day(probe: Probe) -> None:
    for snapshot in await days(probe):
        for message in snapshot["messages"]:
            noon = datetime.fromisoformat(f"{snapshot['day']}T12:00Z")
            time = datetime.fromisoformat(message["timestamp"])
            close = abs(time.replace(tzinfo=time.tzinfo or UTC) - noon) <= timedelta(hours=26)
            require(close, "a message's timestamp", f"one of {snapshot['day']}", message["timestamp"])


@api.must("HISTORY-BEFORE", "`before` gives an earlier day.")
async def history_before(probe: Probe) -> None:
    latest = needs((await probe.read(HISTORY))["snapshot"]["day"], "a thread with messages")
    earlier = (await probe.read(HISTORY, before=latest))["snapshot"]["day"]
    require(earlier is None or earlier < latest, "day", f"one before {latest}", earlier)
    same(
        (await probe.read(HISTORY, before=date.fromisoformat(latest) + timedelta(1)))["snapshot"]["day"],
        latest,
        "day",
    )


@api.must("HISTORY-MORE", "`hasMore` says whether an earlier day has messages.")
async def history_more(probe: Probe) -> None:
    for snapshot in [each for each in await days(probe) if each["day"]]:
        earlier = (await probe.read(HISTORY, before=snapshot["day"]))["snapshot"]
        same(snapshot["hasMore"], bool(earlier["messages"]), f"hasMore on {snapshot['day']}")


@api.must("HISTORY-ORDER", "History has each message once, and a day's messages in the order of `seq`.")
async def history_order(probe: Probe) -> None:
    found = await days(probe)
    for snapshot in found:
        rising([message["seq"] for message in snapshot["messages"]], "seq")
    ids = [message["id"] for snapshot in found for message in snapshot["messages"]]
    same(len(set(ids)), len(ids), "the number of different ids")


@api.must("HISTORY-EXACT", "History holds what was said on each day, with deltas joined.")
async def history_exact(probe: Probe) -> None:
    await api.known(probe)
    seen = {
        snapshot["day"]: [[m["role"], m["content"]] for m in snapshot["messages"] if m["role"] != "tool"]
        for snapshot in await days(probe)
    }
    same(seen, {day: list(map(list, said)) for day, said in DAYS.items()}, "history")


@api.must("SIGNED-URL", "One of the user's own attachments gets a URL, with its bucket and path.")
async def signed_url(probe: Probe) -> None:
    bucket, path = await attachment(probe)
    answer = (await probe.call(SIGN, bucket=bucket, path=path)).expect().json
    holds(answer, {"bucket": bucket, "path": path}, "the answer")
    require(answer["url"], "url", "a URL", answer["url"])


async def refused(probe: Probe, **parameters: Any) -> None:
    (await probe.call(SIGN, valid=False, **parameters)).expect(
        *([403] if probe.config.full else [400, 403, 404, 422])
    )


@api.must("SIGNED-BUCKET", "Another bucket is refused.")
async def signed_bucket(probe: Probe) -> None:
    await refused(probe, bucket=probe.unused_id(), path=(await attachment(probe))[1])


@api.must("SIGNED-PATH", "A path outside the user's own folder is refused, however it is spelled.")
async def signed_path(probe: Probe) -> None:
    bucket, path = await attachment(probe)
    root, user, name = path.split("/", 2)
    for outside in (
        f"{root}/{probe.prefix}/{name}",
        f"{root}/{user}x/{name}",
        f"{root}/{user}/../{probe.prefix}/{name}",
        name,
    ):
        await refused(probe, bucket=bucket, path=outside)


@api.must("SIGNED-REQUIRED", "`bucket` and `path` are both required.")
async def signed_required(probe: Probe) -> None:
    bucket, path = await attachment(probe)
    for given in (dict[str, Any](bucket=bucket), {"path": path}):
        (await probe.call(SIGN, valid=False, **given)).expect(400, 422)


@api.full("RESUME", "`Last-Event-ID` resumes with exactly the rest, and at the end of an idle thread is 204.")
async def resume(probe: Probe) -> None:
    await api.known(probe)
    whole = await feed(probe)
    require(whole.ended, "an idle thread's stream", "its end", "still open")
    for cut in (1, 4, 14):
        rest = await feed(probe, headers={"Last-Event-ID": str(whole.messages[cut - 1].id)})
        same(rest.events, whole.events[cut:], f"the events after {cut}")
    last = {"Last-Event-ID": str(whole.messages[-1].id)}
    (await probe.call(EVENTS, thread_id=probe.ids["threadId"], headers=last)).expect(204)


@api.full("ONE-RUN", "`runId` keeps the stream to that run.")
async def one_run(probe: Probe) -> None:
    await api.known(probe)
    expected = [event for event in (await feed(probe)).events if event["runId"] == min(DAYS)]
    same((await feed(probe, runId=min(DAYS))).events, expected, "the events")


@api.full(
    "STOCK", "`protocol=ag-ui` gives stock events back as they came, and the dialect fills in their outputs."
)
async def stock(probe: Probe) -> None:
    def every_type(name: str) -> list[Any]:
        found = [event for event in examples("ThreadEvent") if event["type"] != "RUN_ERROR"]
        return [{**event, "threadId": name} if "threadId" in event else event for event in found]

    recorded = await api.known(probe, every_type)
    same((await feed(probe, protocol="ag-ui")).events, recorded, "the stock events")
    derived = {
        "toolAgentOutput": {
            "tool_name": "free_berths",
            "tool_call_args": {"metres": 14},
            "result_summary": "B7, C2",
        }
    }
    holds(await streamed(probe, "TOOL_CALL_RESULT"), [derived], "the tool results")


@api.full(
    "CANCEL",
    "A second run is 409 while one is active; a cancel ends that with `RUN_ERROR` and keeps its text.",
)
async def cancel(probe: Probe) -> None:
    await api.known(probe, lambda name: events(name)[:4])
    name = probe.ids["threadId"]
    (await probe.call(api.record, **api.recording(probe, name, events(name)[:1]))).expect(409)
    (await probe.call("cancelAgentRun", thread_id=name)).expect(200)
    same([event["type"] for event in (await feed(probe)).events[4:]], ["RUN_ERROR"], "the last types")
    holds((await probe.read(HISTORY))["snapshot"]["messages"], [{"content": "Is i"}], "messages")


@api.full("LIST", "The user's threads are listed with a preview, the last used first.")
async def listed(probe: Probe) -> None:
    await api.known(probe, events)
    threads = (await probe.call("listThreads", limit=1)).expect().json["threads"]
    holds(threads, [{**probe.ids, "preview": "Is it windy?"}], "threads")


@api.full("PRIVATE", "A thread is 404 to another member of the tenant, and its attachments are 403.")
async def private(probe: Probe) -> None:
    colleague, name = probe.token("colleague_token"), probe.ids["threadId"]
    (await probe.call(HISTORY, token=colleague, threadId=name)).expect(404)
    (await probe.call(EVENTS, token=colleague, thread_id=name, reading=Reading(until=bool))).expect(404)
    (await probe.call("getStreamEvents", token=colleague, api="threads", id=name)).expect(404)
    bucket, path = await attachment(probe)
    await refused(probe, token=colleague, bucket=bucket, path=path)


@api.full("BAD-DATE", "A `before` that is no date is 400.")
async def bad_date(probe: Probe) -> None:
    for wrong in ("2026-02-30", "yesterday"):
        (await probe.call(HISTORY, before=wrong, **probe.ids)).expect(400)
