"""What a trace's spans come to: its calls, costs and status, and all that its steps show."""

from replay_conformance.apis import traces
from replay_conformance.apis.traces import Json, export, new_trace, span
from replay_conformance.probe import Probe
from replay_conformance.verdicts import holds, near, require, same
from replay_contracts import wire

CALL = {
    "gen_ai.operation.name": "chat",
    "gen_ai.request.model": "gpt-4o-mini",
    "gen_ai.usage.input_tokens": 120,
    "gen_ai.usage.output_tokens": 18,
}
RETRIEVER = {"openinference.span.kind": "RETRIEVER"}
DOCUMENT = "retrieval.documents.0.document.content"


async def recorded(probe: Probe, *inner: Json) -> str:
    trace = new_trace(probe)
    await export(probe, span(trace, 1), *(span(trace, number, each) for number, each in enumerate(inner, 2)))
    return trace


async def steps_of(probe: Probe, trace: str) -> wire.StepPage:
    return (await probe.extension("listRecordingSteps", api="traces", id=trace)).json_as(wire.StepPage)


@traces.api.full("TWINS", "Two model spans of a trace that share a response id are one call.")
async def twins(probe: Probe) -> None:
    call = CALL | {"gen_ai.response.id": "msg_1"}
    page = await steps_of(probe, await recorded(probe, call, call))
    same(
        [step.get("tokens_in") for step in page["steps"] if step["kind"] == "model"],
        [120],
        "the calls' tokens",
    )


@traces.api.full("ARITHMETIC", "An estimate has lines that add up to it, and a call with no price says why.")
async def arithmetic(probe: Probe) -> None:
    page = await steps_of(probe, await recorded(probe, CALL, CALL | {"gen_ai.request.model": "unheard-of"}))
    holds(page["steps"], [{}, {"content": {"estimate": {}}}, {}], "steps")
    _, priced, unknown = page["steps"]
    lines = priced["content"]["estimate"]["lines"]
    total = sum(line["count"] * line["price_usd"] / line["per"] for line in lines)
    near(priced.get("estimated_cost_usd"), total, "estimated_cost_usd", within=1e-10)
    require(
        bool(unknown.get("unpriced_reason")), "unpriced_reason", "a reason", unknown.get("unpriced_reason")
    )
    same(page.get("unpriced_calls"), 1, "unpriced_calls")


@traces.api.full(
    "MARKED-ROOT", "A span that Langfuse marks as the root ends its trace, though it has a parent."
)
async def marked_root(probe: Probe) -> None:
    trace = new_trace(probe)
    mark = {"key": "langfuse.internal.is_app_root", "value": {"boolValue": True}}
    await export(probe, span(trace, 2, attributes=[mark]))
    same((await steps_of(probe, trace))["status"], "completed", "status")


@traces.api.full("NOTHING-HIDDEN", "A step shows its documents, and the attributes that no convention reads.")
async def nothing_hidden(probe: Probe) -> None:
    trace = await recorded(probe, RETRIEVER | {DOCUMENT: "The pier is open.", "shop.order": "ORD7731"})
    page = await steps_of(probe, trace)
    holds(
        page["steps"],
        [{}, {"content": {"documents": [{"text": "The pier is open."}], "details": {}}}],
        "steps",
    )
    details = page["steps"][1]["content"]["details"]["text"]
    require("ORD7731" in details, "details", "the order's number", details)


@traces.api.full(
    "DIFF", "A diff compares documents, and leaves out the times and patterns that it is told to."
)
async def diff(probe: Probe) -> None:
    before = await recorded(probe, RETRIEVER | {DOCUMENT: "Berth 4 at 2026-05-04T09:00:01Z"})
    after = await recorded(probe, RETRIEVER | {DOCUMENT: "Berth 5 at 2026-05-05T10:00:02Z"})
    queries: list[tuple[Json, bool]] = [({"ignore_volatile": True}, False)]
    queries.append(({"ignore_volatile": True, "ignore": [r"Berth \d"]}, True))
    for query, is_same in queries:
        answer = await probe.extension(
            "diffRecordings", api="traces", id=after, against=f"traces/{before}", **query
        )
        same(answer.json_as(wire.Diff)["same"], is_same, f"same, with {' and '.join(query)}")
