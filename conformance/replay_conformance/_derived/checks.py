"""The checks of the requirements that follow from a contract. Each has its requirement's name."""

from contextlib import suppress
from typing import Any

from replay_conformance import _contracts, _generation, callers, cases
from replay_conformance._derived.visitor import Sent, Visitor
from replay_conformance.credentials import forged, own_secret
from replay_conformance.exchange import NDJSON, SSE, Exchange
from replay_conformance.probe import Probe
from replay_conformance.recordings import alike
from replay_conformance.shapes import shapes
from replay_conformance.transport import SAFE_METHODS
from replay_conformance.verdicts import Lacks, Mismatch, needs
from replay_contracts.documents import Json, Operation

SHAPE_CHECKS = ("content_type_conformance", "response_schema_conformance", "response_headers_conformance")


def _own_operations(probe: Probe) -> list[Operation]:
    """Without those that the server is known to lack. Deletes come last."""
    missing = Visitor.of(probe).missing
    probe.wants(not missing, "the operations that the server lacks")
    found = cases.chosen(probe, [each for each in _contracts.operations() if each.api == probe.api])
    return sorted(
        (each for each in found if each.id not in missing), key=lambda each: each.method == "DELETE"
    )


def _label(wanted: Operation) -> str:
    return f"{wanted.method} {wanted.path}"


def _is_guarded(wanted: Operation) -> bool:
    ways: Any = wanted.definition.get("security", _contracts.in_use().document.get("security", []))
    return bool(ways) and {} not in ways


async def knock(probe: Probe) -> Exchange:
    """The first read that is not refused for its credential, or else the last."""
    answer = None
    for wanted in sorted(_own_operations(probe), key=lambda each: not _is_guarded(each)):
        if wanted.method == "GET":
            with suppress(Lacks):
                answer = await Visitor.of(probe).plain(wanted)
                if answer.status != 401:
                    break
    return answer or await probe.nowhere("GET")


async def _is_missing(probe: Probe, wanted: Operation, answer: Exchange) -> bool:
    if answer.status in (405, 501):
        return str(answer.status) not in wanted.definition["responses"]
    is_certain = (await Visitor.of(probe).arguments(wanted)).are_real
    return answer.status == 404 and is_certain and alike(answer, await probe.nowhere(wanted.method))


async def _succeeding(probe: Probe, wanted: Operation) -> Exchange:
    """A server may refuse a valid request for reasons that no contract tells, so that is no violation."""
    answer = await Visitor.of(probe).plain(wanted)
    listed = wanted.definition["responses"]
    is_meant_so = str(answer.status) in listed and not any(status.startswith("2") for status in listed)
    if answer.ok or is_meant_so or (answer.status < 400 and str(answer.status) in listed):
        return answer
    if answer.status in (401, 403):
        raise Lacks(f"another credential, for {wanted.id}")
    raise Lacks(
        f"`arguments` under [{probe.api}] in --config, for {wanted.id}, which answered {answer.status}"
    )


async def operations(probe: Probe) -> None:
    for wanted in _own_operations(probe):
        with probe.part(_label(wanted)):
            answer = await Visitor.of(probe).plain(wanted)
            if await _is_missing(probe, wanted, answer):
                Visitor.of(probe).missing.add(wanted.id)
                probe.last = answer
                raise Mismatch("the operation", "that the server has it", answer.summary)
            await _succeeding(probe, wanted)


def _scalar_schema(parameter: Json) -> Json:
    """Without the wrapper that lets it be null. A list with one item is spelled as that item."""
    schema = _contracts.resolve(parameter.get("schema", {}))
    members = [each for each in schema.get("anyOf", ()) if each != {"type": "null"}]
    schema = _contracts.resolve(members[0]) if len(members) == 1 else schema
    if isinstance(schema.get("items"), dict) and schema.get("minItems", 0) <= 1:
        schema = _contracts.resolve(schema["items"])
    kinds = schema.get("type")
    kinds = [each for each in kinds if each != "null"] if isinstance(kinds, list) else [kinds]
    return schema | {"type": kinds[0] if len(kinds) == 1 else None}


async def bounds(probe: Probe) -> None:
    visitor = Visitor.of(probe)
    for wanted in _own_operations(probe):
        parameters = [each for each in wanted.parameters if each["in"] == "query"]
        if wanted.method not in SAFE_METHODS or not parameters:
            continue
        with probe.noting():
            await _succeeding(probe, wanted)
            for parameter in parameters:
                name, schema = parameter["name"], _scalar_schema(parameter)
                for value in cases.valid_values(schema):
                    with probe.part(f"{wanted.id} with {name}={value}"):
                        answer = await visitor.send(wanted, query={name: value})
                        if answer.status in (400, 422):
                            raise answer.wrong_status("the value to be taken")
                for value in [*cases.invalid_values(schema), *([None] if parameter.get("required") else [])]:
                    with probe.part(
                        f"{wanted.id} with {f'no {name}' if value is None else f'{name}={value}'}"
                    ):
                        answer = await visitor.send(wanted, query={name: value})
                        if answer.status < 400:
                            raise answer.wrong_status("4xx")


async def access(probe: Probe) -> None:
    visitor, secret = Visitor.of(probe), own_secret(probe.config)
    for wanted in filter(_is_guarded, _own_operations(probe)):
        wrong = {"nobody": "", "a forger": forged(secret or "no-such-token")}
        if scope := wanted.definition.get("x-replay-access", {}).get("scope"):
            name = "unscoped_token" if scope == "conversations:read" else "reader_token"
            with probe.noting():
                wrong["a user without the scope"] = probe.token(name)
        for caller, token in wrong.items():
            with probe.part(f"{wanted.id}, as {caller}"):
                if token and probe.config.client_cert and not secret:
                    continue  # A certificate cannot be altered: TLS itself sees to that.
                answer = await visitor.send(wanted, token=token)
                if answer.status < 400:
                    raise answer.wrong_status("401 or 403")
                # Any other refusal may have come before the credential was looked at.
                needs(
                    answer.status in (401, 403), f"a request to {wanted.id} that only its credential spoils"
                )
        if "x-replay-access" in wanted.definition and wanted.method == "GET" and "{" in wanted.path:
            with probe.part(f"{wanted.id}, as another tenant"):
                token = probe.token("other_token")
                await _succeeding(probe, wanted)
                (await visitor.send(wanted, token=token)).expect(*callers.REFUSALS)


def _lost_an_optional_body(wanted: Operation, answer: Exchange) -> bool:
    """An empty form is sent as no body, which may be valid."""
    body = _contracts.resolve(wanted.definition.get("requestBody", {}))
    return bool(body) and not body.get("required") and not answer.sent_body


async def fuzz(probe: Probe) -> None:
    visitor = Visitor.of(probe)
    for wanted in _own_operations(probe):
        for valid in (True, False):
            with probe.noting():
                for case in await visitor.cases(wanted, probe.config.examples, valid=valid):
                    with probe.part(), suppress(Lacks):  # No client could send some of them.
                        answer = await visitor.send(wanted, case)
                        if answer.ok and not valid and not _lost_an_optional_body(wanted, answer):
                            for failure in _generation.failures(case, answer, ("negative_data_rejection",)):
                                raise failure


async def _everything_sent(probe: Probe) -> list[Sent]:
    """With at least the simplest request to each operation."""
    visitor = Visitor.of(probe)
    for wanted in _own_operations(probe):
        with probe.part():
            await _succeeding(probe, wanted)
    return [
        each
        for each in visitor.sent
        if each.operation.id not in visitor.missing and each.exchange.status < 500
    ]


def _is_listed(sent: Sent) -> bool:
    """`default` stands for the errors, unless no success is listed."""
    status, listed = sent.exchange.status, {each.upper() for each in sent.operation.definition["responses"]}
    has_default = "DEFAULT" in listed and (status >= 300 or not any(each.startswith("2") for each in listed))
    return has_default or not listed or bool({str(status), f"{status // 100}XX"} & listed)


async def _statuses(probe: Probe, *, of_refusals: bool) -> None:
    for sent in await _everything_sent(probe):
        if sent.exchange.refused == of_refusals and not _is_listed(sent):
            listed = ", ".join(sent.operation.definition["responses"])
            probe.findings.add(sent.exchange.wrong_status(f"one of {listed}"), sent.exchange)


async def status(probe: Probe) -> None:
    await _statuses(probe, of_refusals=False)


async def errors(probe: Probe) -> None:
    await _statuses(probe, of_refusals=True)


async def contract(probe: Probe) -> None:
    for sent in filter(_is_listed, await _everything_sent(probe)):
        exchange = probe.last = sent.exchange
        if exchange.method != "HEAD" and exchange.status not in (204, 304):
            for failure in _generation.failures(sent.case, exchange, SHAPE_CHECKS):
                probe.findings.add(failure, exchange)
        if exchange.media_type in (SSE, NDJSON):
            with probe.noting():
                shapes("full").check_events(sent.operation, exchange)
