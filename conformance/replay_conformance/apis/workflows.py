"""Workflow replay: how to find and read a run."""

from typing import Any

from replay_conformance.exchange import Exchange
from replay_conformance.fixtures.workflows import CONVERSATION as CONVERSATION
from replay_conformance.fixtures.workflows import FIXTURES
from replay_conformance.fixtures.workflows import frames as frames
from replay_conformance.probe import OWN_PREFIX, Probe, Subject
from replay_conformance.recordings import shortlist
from replay_conformance.requirements import Api, Ids
from replay_conformance.transport import Reading
from replay_conformance.verdicts import Lacks, needs, require, same
from replay_contracts import wire

PAGE, STREAM = ROUTES = "getWorkflowReplayPage", "streamWorkflowReplay"
MAX_PAGES = 20
MALFORMED = "!not a cursor!"
SCOPE = "2) Scope"
ACCESS = "3) Authorization & tenancy"
PAGED = "4.1 Paged replay"
STREAMED = "4.2 Replay stream"
CURSORS = "5) Cursor semantics"
ATTACHMENTS = "6) Attachment durability"


async def _candidates(probe: Probe) -> list[Subject]:
    """From the list of runs that servers of this API have beside it, else from Replay's ledger."""
    answer = await probe.send(Exchange("GET", f"{probe.base_url}/api/v1/workflows/runs", probe.headers()))
    found = [
        Subject({"run_id": str(name)}, finished=run.get("status") not in ("queued", "running"))
        for run in answer.field_list("items", "runs")
        if (name := run.get("workflow_run_id") or run.get("run_id") or run.get("id"))
    ]
    found = [subject for subject in found if not subject.ids["run_id"].startswith(OWN_PREFIX)]
    return found or [Subject.of_stream({"run_id": each["id"]}, each) for each in await probe.stored_streams()]


async def survey(probe: Probe) -> list[Subject]:
    candidates = await _candidates(probe)
    chosen = shortlist(candidates) + candidates[:10]
    unique = {subject.ids["run_id"]: subject for subject in chosen}
    return shortlist([subject for name, subject in unique.items() if (await api.glance(probe, name)).ok])


async def replayable(probe: Probe, wanted: int, skip: str | None = None) -> str | None:
    for subject in (await _candidates(probe))[:10]:
        name = subject.ids["run_id"]
        if name != skip and (await api.glance(probe, name)).status == wanted:
            return str(name)
    return None


async def discover(probe: Probe) -> Ids | None:
    return next((subject.ids for subject in await survey(probe)), None)


api: Api = Api(
    "workflows",
    "WF",
    read=PAGE,
    record="recordWorkflowFrames",
    ids_for=lambda _, name: {"run_id": name},
    events_for=frames,
    discover=discover,
    fixtures=FIXTURES,
    survey=survey,
)


async def one_page(probe: Probe, **parameters: Any) -> wire.WorkflowReplayPage:
    return (await probe.call(PAGE, **probe.ids | parameters)).expect().json_as(wire.WorkflowReplayPage)


async def pages(probe: Probe, limit: int | None) -> list[wire.WorkflowReplayPage]:
    """Up to the last page, or up to as many as the suite reads."""
    found: list[wire.WorkflowReplayPage] = []
    cursor = None
    while not found or (cursor is not None and len(found) < MAX_PAGES):
        found.append((await probe.recall(PAGE, limit=limit, cursor=cursor, **probe.ids)).json)
        cursor = found[-1]["next_cursor"]
    return found


def items(found: list[wire.WorkflowReplayPage]) -> list[wire.WorkflowFrame]:
    return [item for page in found for item in page["items"]]


async def whole(probe: Probe) -> list[wire.WorkflowFrame]:
    found = await pages(probe, 1000)
    if found[-1]["next_cursor"] is not None and all(len(page["items"]) == 1000 for page in found):
        raise Lacks(f"a run of at most {MAX_PAGES},000 frames")
    return items(found)


async def stream(probe: Probe, count: int, **parameters: Any) -> Exchange:
    reading = Reading(until=lambda messages: len(messages) >= count)
    return (await probe.call(STREAM, reading=reading, **probe.ids | parameters)).expect(200)


async def first_cursor(probe: Probe) -> str:
    cursor = (await one_page(probe, limit=1))["next_cursor"]
    require(cursor or len(await whole(probe)) < 2, "next_cursor after one frame", "a cursor", cursor)
    return str(needs(cursor, "a run of two frames or more"))


async def each_route(probe: Probe, *statuses: int, **arguments: Any) -> None:
    ids = {} if "run_id" in arguments else probe.ids
    for route in ROUTES:
        with probe.part():
            reading = Reading(status_only=True) if route == STREAM else None
            (await probe.call(route, reading=reading, **ids | arguments)).expect(*statuses)


async def choose_long(probe: Probe) -> list[wire.WorkflowFrame]:
    async def is_long(_: Subject) -> bool:
        return len(await whole(probe)) > 500

    await api.choose(probe, "long", is_long, "a run of over 500 frames as `long_id` under [workflows]")
    found = await whole(probe)
    if len(found) <= 1000:  # Is the run so short, or are its pages cut?
        known = probe.subject.recorded or (await stream(probe, len(found))).events
        same(len(found), max(len(known), len(found)), "the number of frames in all pages")
    needs(len(found) > 500, f"a `long_id` of over 500 frames, where this one has {len(found)}")
    return found
