"""A thread is its user's alone, and is followed live."""

from replay_conformance import callers, cases
from replay_conformance._contracts import operations, resolve
from replay_conformance.apis.threads import EVENTS, api, events, streamed
from replay_conformance.exchange import Exchange
from replay_conformance.live import follow
from replay_conformance.probe import Probe
from replay_conformance.transport import SAFE_METHODS, Reading
from replay_conformance.verdicts import needs, same
from replay_contracts.documents import Operation


async def _a_run(probe: Probe) -> str:
    needs(probe.api == "threads", "a thread")
    return str((await streamed(probe, "RUN_STARTED"))[0]["runId"])


cases.VALUES.update(runId=_a_run, run=_a_run, against_run=_a_run)


def _can_show_a_thread(operation: Operation) -> dict[str, str] | None:
    """The arguments that turn a read to threads, or None if none do."""
    if operation.api == "threads":
        return {}
    for parameter in operation.parameters:
        if "threads" in resolve(parameter.get("schema", {})).get("enum", ()):
            return {parameter["name"]: "threads"}
    return None


@api.full(
    "OWNER", "No read of any API, with any parameter, shows a thread to a colleague or to another tenant."
)
async def owner(probe: Probe) -> None:
    for operation in cases.chosen(probe, operations()):
        arguments = _can_show_a_thread(operation)
        if operation.method in SAFE_METHODS and arguments is not None:
            plain = await cases.plain_case(api, probe, operation)
            plain.arguments |= arguments
            varied = await cases.vary(api, probe, plain)
            await callers.sweep(probe, varied, callers.a_colleague, callers.another_tenant)


@api.full("LIVE", "While a run is active, the stream gives each new event before the next.")
async def live(probe: Probe) -> None:
    async def attach(reading: Reading) -> Exchange:
        return await probe.call(EVENTS, thread_id=probe.ids["threadId"], reading=reading)

    stored = await api.known(probe, lambda name: events(name)[:3])
    first_run = events(probe.ids["threadId"])[:13]
    later = [*first_run[3:6], *first_run[-2:]]
    answer = await follow(api, probe, attach, stored=len(stored), later=later)
    same([each["type"] for each in answer.events], [each["type"] for each in stored + later], "the types")
