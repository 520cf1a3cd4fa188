"""First contact with an API: is it there, is it broken, and has it anything to read?"""

from collections.abc import Awaitable
from contextlib import suppress

from replay_conformance.config import CannotTest
from replay_conformance.exchange import Exchange
from replay_conformance.probe import SHAPE_ERRORS, Probe, Subject, operation
from replay_conformance.recordings import alike
from replay_conformance.requirements import Api
from replay_conformance.results import ABSENT as ABSENT
from replay_conformance.results import ApiReport
from replay_conformance.verdicts import Lacks, Mismatch, Unanswered, show


async def meet(api: Api, probe: Probe) -> tuple[ApiReport, Subject]:
    """Raises CannotTest for a wrong address or credential, which is no fault of the server."""
    place = f"{probe.base_url} ({api.name})"
    if not api.read:
        if api.knock:
            with suppress(Lacks):
                await _first_contact(probe, place, api.knock(probe))
        return ApiReport(api.name, "checked"), Subject({})
    try:
        first = probe.data.unknown = await _first_contact(probe, place, api.glance(probe, probe.unused_id()))
    except Lacks as lack:  # Changed contracts have not the operation that reads a recording.
        return ApiReport(api.name, "no data", f"It needs {lack}"), Subject({}, lacking=str(lack))
    if 300 <= first.status < 400 or (first.ok and "json" not in first.media_type):
        why = f"It answers {first.status} {first.media_type or 'with no type'}, which is not this API."
        return ApiReport(api.name, "absent", why), Subject({}, lacking=ABSENT)
    try:
        return ApiReport(api.name, "checked"), await api.find_subject(probe)
    except Lacks as lack:
        nothing = Subject({}, lacking=str(lack))
    except Mismatch:
        if probe.last and probe.last.status == 403:
            raise _refusal(probe, place, probe.last) from None
        raise
    except SHAPE_ERRORS as error:
        raise Mismatch("a list's answer", "the contract's shape", repr(error)) from None
    if probe.server_errors:
        error_answer = probe.server_errors[0]
        why = f"{error_answer.method} {error_answer.url} answered {error_answer.summary}"
        return ApiReport(api.name, "broken", why), Subject({}, lacking="an API that answers without a 5xx")
    if await _is_absent(api, probe, first):
        why = f"It answers {first.summary}, as it does on a path that does not exist."
        return ApiReport(api.name, "absent", why), Subject({}, lacking=ABSENT)
    if first.status == 403:
        raise _refusal(probe, place, first)
    return ApiReport(api.name, "no data", f"It needs {nothing.lacking}"), nothing


async def _first_contact(probe: Probe, place: str, request: Awaitable[Exchange]) -> Exchange:
    try:
        first = await request
    except Unanswered as silence:
        raise CannotTest(f"{place} gave no answer: {silence.seen}") from None
    if first.status == 401:
        raise _refusal(probe, place, first)
    return first


def _refusal(probe: Probe, place: str, answer: Exchange) -> CannotTest:
    if probe.has_credential:
        return CannotTest(f"{place} refuses the token: {show(answer.body)}")
    return CannotTest(
        f"{place} answers {answer.status} to a caller with no credential. "
        "Give --token, --basic, --auth-header, --oauth-token-url or --client-cert."
    )


async def _is_absent(api: Api, probe: Probe, first: Exchange) -> bool:
    """A 404 may mean no such recording or no such route, so compare it with that of no route at all."""
    if first.status not in (403, 404, 405):
        return False
    if any(name and operation(name).api == api.name for name in probe.answered):
        return False
    nowhere = await probe.nowhere("GET")
    if first.status == 403:  # Some gateways answer so for a path that they do not route.
        return probe.has_credential and alike(first, nowhere)
    return first.status == 405 or alike(first, nowhere) or "json" not in first.media_type
