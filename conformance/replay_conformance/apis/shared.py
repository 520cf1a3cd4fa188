"""The requirements that every API has: access, recording, the contract, and the fuzzer."""

from hashlib import sha256
from typing import Any

from replay_conformance import _derived
from replay_conformance.apis import _stored, every_operation, views
from replay_conformance.config import APIS as PUBLISHED
from replay_conformance.credentials import forged
from replay_conformance.exchange import Exchange, parse_json
from replay_conformance.probe import Probe
from replay_conformance.requirements import OUR_READING, Api, Ids
from replay_conformance.transport import Reading
from replay_conformance.verdicts import holds, needs, require, same
from replay_contracts import wire

_A_REQUEST = "a request of another check, to judge its answer"
SHAPE_SECTIONS = {
    "workflows": "4.1 Paged replay",
    "executions": "Execution Details",
    "sessions": "Response Fields",
    "runs": "1. Endpoints",
    "threads": "Event Payload Schemas",
}


def complete(api: Api) -> Api:
    is_published = api.name in PUBLISHED and bool(api.read)
    if not api.requirements:
        _derived.add_requirements(api)
        api.on_request = True
    elif is_published:
        _stored.add(api)
        _add_access(api)
        _add_recording(api)
        views.add(api)
        every_operation.add(api)
        _add_contract(api, "core")
        _add_fuzz(api)
    else:
        _add_contract(api, "full")

    @api.must(
        "NO-5XX",
        "No request gets a 5xx, those that find, record and delete data included.",
        "core" if is_published or api.on_request else "full",
    )
    async def no_server_error(probe: Probe) -> None:
        needs(probe.data.requests, _A_REQUEST)
        for exchange in unexpected_server_errors(probe):
            probe.findings.add(exchange.wrong_status("no 5xx"), exchange)

    return api


def _add_contract(api: Api, profile: str) -> None:
    @api.must(
        "CONTRACT",
        "Every answer and every streamed event in these checks is valid by the contract.",
        profile,
        source=SHAPE_SECTIONS.get(api.name, OUR_READING),
    )
    async def contract(probe: Probe) -> None:
        if api.read:
            with probe.noting():
                await probe.call(api.read, **probe.ids)
        needs(probe.data.requests, _A_REQUEST)
        for violation, exchange in probe.violations:
            probe.findings.add(violation, exchange)


def unexpected_server_errors(probe: Probe) -> list[Exchange]:
    return [each for each in probe.server_errors if not (each.status_was_expected or each.says_no_agent)]


def _add_fuzz(api: Api) -> None:
    @api.must(
        "FUZZ",
        "No request that Schemathesis generates gets a server error or an answer outside the contract.",
    )
    async def fuzz(probe: Probe) -> None:
        from replay_conformance.fuzz import fuzz_api  # Slow to import.

        await fuzz_api(api, probe)


def _add_access(api: Api) -> None:
    @api.full(
        "TOKEN", "With no token or an altered one the answer is 401, as a problem document with a `code`."
    )
    async def token(probe: Probe) -> None:
        needs(probe.config.token, "--token")
        for wrong in ("", forged(probe.config.token)):
            refusal = (await probe.call(api.read, token=wrong, **probe.ids)).expect(401)
            same(refusal.media_type, "application/problem+json", "Content-Type")
            require(refusal.json_as(wire.Problem).get("code"), "the problem", "a code", refusal.json)

    @api.full("ISOLATION", "Another tenant gets 404, and 403 for naming this one in `X-Tenant-Id`.")
    async def isolation(probe: Probe) -> None:
        other = probe.token("other_token")
        (await probe.call(api.read, token=other, **probe.ids)).expect(404)
        tenant = probe.config.tenant() or ""
        if probe.wants(tenant, "`tenant_id` in --config"):
            (await probe.call(api.read, token=other, headers={"X-Tenant-Id": tenant}, **probe.ids)).expect(
                403
            )

    @api.full("VIEWER", "With `X-Tenant-Role: viewer` a caller can read, and gets 403 for recording.")
    async def viewer(probe: Probe) -> None:
        headers, name = {"X-Tenant-Role": "viewer"}, probe.new_id()
        (await probe.call(api.read, headers=headers, **probe.ids)).expect()
        (
            await probe.call(api.record, headers=headers, **api.recording(probe, name, api.events_for(name)))
        ).expect(403)

    @api.full(
        "TICKET", "A ticket reads its own stream with no token, and no other stream; an altered one is 401."
    )
    async def ticket(probe: Probe) -> None:
        await api.known(probe)
        stream: Ids = {"api": api.name, "id": api.name_in(probe.ids)}
        given = (await probe.call("getStreamTicket", **stream)).expect().json_as(wire.StreamTicket)["ticket"]
        other = stream | {"id": api.name_in((await api.seed(probe)).ids)}
        altered = ("B" if given[0] == "A" else "A") + given[1:]
        for status, target, used in ((200, stream, given), (401, other, given), (401, stream, altered)):
            reading = Reading(until=bool)
            (await probe.call("getStreamEvents", token="", ticket=used, reading=reading, **target)).expect(
                status
            )


def _add_recording(api: Api) -> None:
    class Fresh:
        """A stream of the suite's own that does not exist yet."""

        def __init__(self, probe: Probe) -> None:
            self.probe, self.name = probe, probe.new_id()
            self.events = api.events_for(self.name)

        async def record(self, events: list[Any], key: str | None = None, **fields: Any) -> Exchange:
            headers = {"Idempotency-Key": f"{self.name}-{key}"} if key else {}
            return await self.probe.call(
                api.record, headers=headers, **api.recording(self.probe, self.name, events, **fields)
            )

        async def head(self) -> wire.StreamHead:
            return (
                (await self.probe.call("getStream", api=api.name, id=self.name))
                .expect()
                .json_as(wire.StreamHead)
            )

    @api.full(
        "IDEMPOTENT",
        "A repeated `Idempotency-Key` gets the first answer and stores nothing; with another body, 409.",
    )
    async def idempotent(probe: Probe) -> None:
        stream = Fresh(probe)
        first = (await stream.record(stream.events[:2], "key")).expect(201).json
        same((await stream.record(stream.events[:2], "key")).expect(201).json, first, "the second answer")
        (await stream.record(stream.events[2:3], "key")).expect(409)
        same((await stream.head())["last_sequence"], 2, "the stream's last_sequence")

    @api.full("EXPECTED", "`expected_sequence` is 409 unless the head is there.")
    async def expected(probe: Probe) -> None:
        stream = Fresh(probe)
        (await stream.record(stream.events[:2], expected_sequence=0)).expect(201)
        (await stream.record(stream.events[2:3], expected_sequence=1)).expect(409)
        (await stream.record(stream.events[2:3], expected_sequence=2)).expect(201)

    @api.full("ATOMIC", "One bad event refuses the whole request with 400, which names its index.")
    async def atomic(probe: Probe) -> None:
        stream = Fresh(probe)
        holds(
            (await stream.record([*stream.events[:2], {}])).expect(400).json_as(wire.Problem),
            {"index": 2},
            "the problem",
        )
        (await probe.call("getStream", api=api.name, id=stream.name)).expect(404)

    if api.ends:

        @api.full("CLOSED", "An append after the terminal event is 409.")
        async def closed(probe: Probe) -> None:
            stream = Fresh(probe)
            (await stream.record(stream.events)).expect(201)
            (await stream.record(stream.events[1:2])).expect(409)

    @api.full(
        "CHAIN", "The receipt's hash is the head of the chain that the stream's export gives when recomputed."
    )
    async def chain(probe: Probe) -> None:
        stream = Fresh(probe)
        receipt = (await stream.record(stream.events[:4])).expect(201)
        same(receipt.json_as(wire.Receipt)["ingested"], 4, "ingested")
        export = (await probe.call("exportStream", api=api.name, id=stream.name)).expect()
        tenant = next(line["stream"]["tenant"] for line in export.events if "stream" in line)
        previous = "0" * 64
        for line in export.body.splitlines():
            record: wire.LedgerRecord = parse_json(line, "a line")
            if "event" in record:
                parts = (
                    previous,
                    tenant,
                    api.name,
                    stream.name,
                    record["sequence"],
                    record["recorded_at"],
                    "",
                )
                previous = sha256(
                    "\n".join(map(str, parts)).encode() + line.partition(b'"event":')[2][:-1]
                ).hexdigest()
                same(record["hash"], previous, f"the hash of event {record['sequence']}")
        if api.name == "sessions":
            head = receipt.json_as(wire.SessionReceipt)["events"][-1]["hash"]
        else:
            head = receipt.json_as(wire.Receipt)["head_hash"]
        same(head, previous, "the receipt's hash")
