"""Presence, access and bounds, tried on every operation that the contracts have, now or later."""

from urllib.parse import quote

from replay_conformance import callers, cases
from replay_conformance.exchange import Exchange
from replay_conformance.probe import Probe
from replay_conformance.probe import operation as by_id
from replay_conformance.recordings import alike
from replay_conformance.requirements import Api, Ids
from replay_conformance.transport import SAFE_METHODS, Reading
from replay_conformance.verdicts import Mismatch, needs
from replay_contracts.documents import Operation

WRONG_CALLERS = (
    callers.nobody,
    callers.a_forger,
    callers.a_user_without_the_scope,
    callers.too_low_a_role,
    callers.a_tenant_that_names_this_one,
    callers.another_tenant,
)


# Sessions have one published operation, without which the API is absent.
_ROUTE_SECTIONS = {
    "workflows": "4) Endpoints",
    "executions": "Overview",
    "runs": "1. Endpoints",
    "threads": "Overview",
}


def guarded(api: Api, probe: Probe) -> list[Operation]:
    return [
        each
        for each in cases.chosen(probe, cases.operations_of(api))
        if each.definition.get("security") != []
        and (probe.config.full or not each.definition.get("x-replay-extension"))
    ]


def add(api: Api) -> None:
    async def operations(probe: Probe) -> None:
        for operation in cases.chosen(probe, cases.operations_of(api)):
            if operation.api == api.name and not operation.definition.get("x-replay-extension"):
                with probe.part(f"{operation.method} {operation.path}"):
                    if operation.id not in probe.answered:
                        await _is_there(api, probe, operation)

    if api.name in _ROUTE_SECTIONS:
        api.core("OPERATIONS", _ROUTE_SECTIONS[api.name], "The server has every published operation.")(
            operations
        )

    @api.full(
        "ACCESS",
        "Every read, with every parameter, refuses no token, a forged one, a wrong scope and another tenant.",
    )
    async def access(probe: Probe) -> None:
        for operation in guarded(api, probe):
            if operation.method in SAFE_METHODS:
                plain = await cases.plain_case(api, probe, operation)
                await callers.sweep(probe, await cases.vary(api, probe, plain), *WRONG_CALLERS)

    @api.full(
        "WRITE-ACCESS",
        "Every write, with every parameter, refuses those callers and too low a role; nor can another tenant "
        "delete or cancel a recording.",
    )
    async def write_access(probe: Probe) -> None:
        needs(probe.config.allow_writes, "--allow-writes")
        for operation in guarded(api, probe):
            if operation.method in SAFE_METHODS:
                continue
            plain = await cases.plain_case(api, probe, operation)
            await callers.sweep(probe, await cases.vary(api, probe, plain), *WRONG_CALLERS)
            if "requestBody" not in operation.definition:
                with probe.part(f"{operation.id}, as another tenant"):
                    await _cannot_destroy(api, probe, operation)

    @api.full(
        "BOUNDS", "Every read takes each enum value and each bound of a parameter, and is 400 for one beyond."
    )
    async def bounds(probe: Probe) -> None:
        for operation in guarded(api, probe):
            if operation.method in SAFE_METHODS:
                await _try_bounds(api, probe, operation)


async def _is_there(api: Api, probe: Probe, operation: Operation) -> None:
    """Its request is one that changes nothing: it lacks its query, has a broken body, or deletes nothing."""
    if operation.method not in SAFE_METHODS and not probe.config.allow_writes:
        return await _is_announced(api, probe, operation)
    names_the_subject = operation.method != "DELETE"
    ids = _path_ids(api, probe, operation) if names_the_subject else {"id": probe.unused_id()}
    body = b"[" if "requestBody" in operation.definition else None
    answer = await probe.call(operation.id, body=body, reading=Reading(status_only=True), valid=False, **ids)
    if answer.status not in (405, 501):
        if answer.status in (400, 422) or not alike(answer, await probe.nowhere(operation.method)):
            return None
        is_certain = names_the_subject and "stepIndex" not in ids and answer.status != 403
        needs(is_certain, f"a request to {operation.id} that succeeds")
    probe.last = answer
    raise Mismatch("the operation", "that the server has it", answer.summary)


async def _is_announced(api: Api, probe: Probe, operation: Operation) -> None:
    """With no write, only a server that answers OPTIONS with `Allow` can show whether it has one."""

    async def options(wanted: Operation) -> Exchange:
        ids = {name: quote(str(value), safe="") for name, value in _path_ids(api, probe, wanted).items()}
        answer = Exchange("OPTIONS", probe.base_url + wanted.path.format_map(ids), probe.headers())
        answer.status_was_expected = True  # Some servers answer 501 to a method that they do not know.
        return await probe.send(answer)

    answer = await options(operation)
    if operation.method in answer.headers.get("allow", "").upper():
        return
    needs(answer.status == 404 and "allow" in (await options(by_id(api.read))).headers, "--allow-writes")
    probe.last = answer
    raise Mismatch("the operation", "that the server has it", answer.summary)


def _path_ids(api: Api, probe: Probe, operation: Operation) -> Ids:
    names = cases.path_names(operation)
    known = {"stepIndex": 0, **probe.ids} if names else {}
    return {name: known[name] if name in known else api.name_in(probe.ids) for name in names}


async def _cannot_destroy(api: Api, probe: Probe, operation: Operation) -> None:
    other = probe.token("other_token")
    victim = await api.seed(probe, lambda name: api.events_for(name)[:2])
    ids = {"api": api.name, **victim.ids}
    if "object_id" in cases.path_names(operation):
        ids["object_id"] = (await probe.upload("kept.csv", b"a"))["object_id"]
    arguments = {key: ids.get(key, api.name_in(victim.ids)) for key in cases.path_names(operation)}
    (await cases.Case(operation, arguments).send(probe, token=other)).expect(404)


async def _try_bounds(api: Api, probe: Probe, operation: Operation) -> None:
    plain = await cases.plain_case(api, probe, operation)
    if not probe.wants((await plain.send(probe)).ok, f"arguments with which {operation.id} succeeds"):
        return
    for parameter in cases.parameters_of(probe, operation):
        if parameter["in"] != "query":
            continue
        for value in cases.valid_values(parameter["schema"]):
            with probe.part(f"{operation.id} with {parameter['name']}={value}"):
                answer = await plain.plus(parameter, value).send(probe)
                if answer.status in (400, 422):
                    raise answer.wrong_status("the value to be taken")
        for value in cases.invalid_values(parameter["schema"]):
            with probe.part(f"{operation.id} with {parameter['name']}={value}"):
                (await plain.plus(parameter, value).send(probe)).expect(400)
