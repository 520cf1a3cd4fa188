"""What a page needs beside the steps: summaries of events, drafts of calls, and Markdown."""

from replay_conformance.apis.workflows import api
from replay_conformance.probe import Probe
from replay_conformance.requirements import Ids
from replay_conformance.verdicts import needs, same
from replay_contracts import wire


@api.full("EVENT-TYPES", "The summaries of one type are those of the whole list that have this type.")
async def event_types(probe: Probe) -> None:
    recording: Ids = {"api": api.name, "id": api.name_in(probe.ids), "limit": 1000}
    events = (await probe.extension("listEventSummaries", **recording)).json_as(wire.EventSummaryPage)[
        "events"
    ]
    wanted = events[-1]["type"]
    filtered = (await probe.extension("listEventSummaries", **recording, type=wanted)).json_as(
        wire.EventSummaryPage
    )["events"]
    expected = [event for event in events if event["type"] == wanted]
    same(filtered[: len(expected)], expected, f"the summaries of the type {wanted}")


@api.full("DRAFT", "A draft holds a message's deltas up to `last`, and no later one.")
async def draft(probe: Probe) -> None:
    await api.known(probe)
    name = api.name_in(probe.ids)
    frames = api.events_for(name)
    first = next(n for n, frame in enumerate(frames, 1) if frame["kind"] == "message.delta")
    for last, expected in ((first - 1, None), (first, frames[first - 1]["delta"])):
        answer = await probe.extension("getCallDraft", api=api.name, id=name, first=first, last=last)
        same(answer.json_as(wire.CallDraft)["answer"], expected, f"the answer up to event {last}")


@api.full("MARKDOWN", "HTML in Markdown comes back as text.")
async def markdown(probe: Probe) -> None:
    needs(probe.config.allow_writes, "--allow-writes")
    [tree] = (await probe.extension("parseMarkdown", body={"texts": ["<b>x</b>"]})).json_as(
        wire.MarkdownTrees
    )["trees"]
    same([token.get("text") for token in tree["tokens"]], [None, "<b>x</b>"], "the texts of the tokens")
