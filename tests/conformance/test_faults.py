import pytest

from replay_conformance.apis import REQUIREMENTS
from tests.conformance.planted import FAULTS
from tests.conformance.suite import through_proxy, troubles
from tests.support.server import PATIENCE

SWEEPS = {
    f"{code}-{name}"
    for code in ("WF", "EX", "SE", "RU", "TH")
    for name in ("FUZZ", "ACCESS", "WRITE-ACCESS", "BOUNDS", "OWNER")
}


def test_every_requirement_has_a_fault_and_most_faults_are_valid_by_schema():
    # The same two checks serve every API, so the faults of the published five cover them.
    generic = {name for name in REQUIREMENTS if name.endswith(("-CONTRACT", "-NO-5XX"))}
    assert {fault.requirement for fault in FAULTS} | generic == REQUIREMENTS.keys()
    assert sum(fault.valid for fault in FAULTS) > max(60, len(FAULTS) / 2)


def limit_to_wait_out(fault):
    if fault.name == "each event waits for the next" or fault.requirement.endswith("-CURRENT"):
        return "live_timeout"
    return {"WF-STREAM-ENDS": "timeout", "RU-CREATE": "run_timeout"}.get(fault.requirement)


def results_with(demo, fault, **settings):
    limit = limit_to_wait_out(fault)
    for seconds in PATIENCE:
        limits = {limit: seconds} if limit else {}
        report = through_proxy(demo, fault.handle, profile="full", allow_writes=True, **settings, **limits)
        if not limit or "time-out" not in str(troubles(report)):
            break
    return {result.requirement.id: result for result in report.results}


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: f"{fault.requirement}: {fault.name}")
def test_the_requirement_catches_its_fault(demo, fault):
    contract = f"{fault.requirement.partition('-')[0]}-CONTRACT"
    limits = {}
    if fault.requirement in SWEEPS:
        limits = {"fail_fast": True, "operations": fault.operations.split()}
    results = results_with(demo, fault, only=[fault.requirement, contract], **limits)
    caught = results[fault.requirement]
    assert caught.outcome == {"MUST": "failed", "SHOULD": "warned"}[caught.requirement.level], caught.details
    assert caught.details.keys() == {"what", "expected", "seen", "curl"}
    assert "time-out" not in caught.details["seen"]
    if "fail_fast" not in limits:
        assert results[contract].outcome == ("passed" if fault.valid else "failed"), results[contract].details
