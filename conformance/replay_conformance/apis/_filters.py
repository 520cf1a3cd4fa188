"""Arguments with which the questions across runs show something. An empty answer could leak nothing."""

from replay_conformance import cases
from replay_conformance.probe import Probe
from replay_conformance.requirements import Ids
from replay_conformance.verdicts import needs
from replay_contracts import wire


async def _attributes(probe: Probe) -> wire.AttributeList:
    return (await probe.recall("listAttributes")).json_as(wire.AttributeList)


async def _an_attribute(probe: Probe) -> str:
    first = needs((await _attributes(probe))["attributes"], "an attribute")[0]
    return f"{first['name']}={first['values'][0]['value']}"


async def _a_score(probe: Probe) -> str:
    return needs((await _attributes(probe))["scores"], "a score")[0]["name"]


async def _a_failure(probe: Probe) -> str:
    found = (await probe.recall("listFailures")).json_as(wire.FailureList)
    return needs(found["failures"], "a failure")[0]["id"]


async def _a_step_name(probe: Probe) -> str:
    return needs((await probe.recall("findSteps")).json_as(wire.FoundStepPage)["steps"], "a step")[0]["name"]


async def _a_conversation(probe: Probe) -> Ids:
    found = (await probe.recall("listConversations", limit=100)).json_as(wire.ConversationPage)
    return {"id": needs([each["id"] for each in found["conversations"] if each["id"]], "a conversation")[0]}


async def _split_by_time(_: Probe) -> Ids:
    return {"at": "2026-05-03T00:00:00Z"}


cases.VALUES.update(attribute=_an_attribute, score=_a_score, failure=_a_failure, step_name=_a_step_name)
cases.ARGUMENTS.update(compareRuns=_split_by_time, getConversation=_a_conversation)
cases.TOGETHER["compareRuns"] = {"at": None, "by": "status", "before": "completed", "after": "failed"}
