"""Session replay: how to find and read a session."""

from datetime import datetime, timedelta
from typing import Any

from replay_conformance.fixtures.sessions import FIXTURES, with_fewer_types
from replay_conformance.fixtures.sessions import START as START
from replay_conformance.fixtures.sessions import events as events
from replay_conformance.fixtures.sessions import exchange as exchange
from replay_conformance.fixtures.sessions import timed as timed
from replay_conformance.probe import OWN_PREFIX, Probe, Subject
from replay_conformance.recordings import shortlist
from replay_conformance.requirements import Api, Ids
from replay_conformance.verdicts import needs, same
from replay_contracts import wire

REPLAY = "getSessionReplay"
RESPONSES = {"llm_call": ("llm_response",), "tool_call": ("tool_response", "tool_error")}
TYPES = (
    *("session_started", "session_ended", "llm_call", "llm_response", "tool_call", "tool_response"),
    *("error", "decision", "observation", "custom"),
)
READ_STEPS = 300
PARAMETERS = "Query Parameters"
EXAMPLE = "Response (200)"
FIELDS = "Response Fields"


async def survey(probe: Probe) -> list[Subject]:
    listed: list[wire.SessionTotals] = (await probe.call("listSessions")).field_list("sessions")
    found = [
        Subject({"id": name}, finished=each.get("status") != "active", size=each.get("eventCount") or 0)
        for each in listed
        if isinstance(name := each.get("id"), str) and not name.startswith(OWN_PREFIX)
    ]
    return shortlist(found)


async def discover(probe: Probe) -> Ids | None:
    return next((subject.ids for subject in await survey(probe)), None)


api = Api(
    "sessions",
    "SE",
    read=REPLAY,
    record="recordSessionEvents",
    ids_for=lambda _, name: {"id": name},
    events_for=events,
    discover=discover,
    ends=False,
    fixtures=FIXTURES,
    survey=survey,
    fallbacks=with_fewer_types,
)


async def replay(probe: Probe, **parameters: Any) -> wire.ReplayState:
    return (await probe.call(REPLAY, **probe.ids | parameters)).expect().json_as(wire.ReplayState)


async def steps(probe: Probe, **parameters: Any) -> list[wire.ReplayStep]:
    return needs((await replay(probe, limit=READ_STEPS, **parameters))["steps"], "a session with steps")


async def whole(probe: Probe) -> wire.ReplayState:
    state = (await probe.recall(REPLAY, limit=READ_STEPS, **probe.ids)).json_as(wire.ReplayState)
    if not state["steps"]:
        same(
            len(probe.subject.recorded or ()) or state["totalSteps"],
            0,
            "the length of a session with no steps",
        )
    needs(0 < len(state["steps"]) < READ_STEPS, f"a session of 1 to {READ_STEPS - 1} events")
    return state


def kind_of(step: wire.ReplayStep) -> str:
    return str(step["event"]["eventType"])


def payload_of(event: wire.ReplayedEvent) -> Any:
    return event.get("payload") or {}


def milliseconds(start: str, end: str) -> float:
    return (datetime.fromisoformat(end) - datetime.fromisoformat(start)) / timedelta(milliseconds=1)


def rounding(probe: Probe) -> float:
    """How far a duration may be off: a server may keep finer times than it shows, but a fixture has none."""
    return 0.001 if probe.subject.recorded else 1


def so_far(found: list[wire.ReplayStep], index: int, *kinds: str) -> list[wire.ReplayStep]:
    return [step for step in found[: index + 1] if kind_of(step) in kinds]


def response_to(call: wire.ReplayStep, found: list[wire.ReplayStep]) -> wire.ReplayStep | None:
    """The step that answers a call: the only other with its `callId`; else the one it is paired with."""
    kinds, call_id = RESPONSES[kind_of(call)], payload_of(call["event"]).get("callId")
    alike = [
        step
        for step in found
        if kind_of(step) in (kind_of(call), *kinds) and payload_of(step["event"]).get("callId") == call_id
    ]
    if call_id and len(alike) == 2 and alike[0] is call and kind_of(alike[1]) == kinds[0]:
        return alike[1]
    paired = call.get("pairedEvent")
    return next((step for step in found if paired and step["event"]["id"] == paired.get("id")), None)
