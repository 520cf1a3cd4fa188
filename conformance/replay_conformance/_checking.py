"""Makes one requirement's check, and gives what it found."""

from dataclasses import replace

import msgspec

from replay_conformance.config import CannotTest
from replay_conformance.findings import Findings
from replay_conformance.probe import SHAPE_ERRORS, Data, Probe, Stop, Subject
from replay_conformance.requirements import Api, Requirement
from replay_conformance.verdicts import Blocked, Lacks, Mismatch, Unanswered

CHANGING = "data that holds still: the check failed once, and passed when it was made again"


async def check(requirement: Requirement, probe: Probe, subject: Subject) -> Findings:
    findings = Findings()
    probe.subject, probe.last, probe.findings = subject, None, findings
    try:
        await requirement.check(probe)
    except Lacks as lack:
        findings.gap(str(lack))
        findings.parts_lacking += 1
    except Blocked as blocked:
        findings.blocked_by = str(blocked)
    except Stop as stop:
        findings.unanswered = isinstance(stop.mismatch, Unanswered)
    except Mismatch as mismatch:
        findings.add(mismatch, probe.last)
        findings.unanswered = isinstance(mismatch, Unanswered)
    except CannotTest:
        raise
    except Exception as error:
        if not (isinstance(error, SHAPE_ERRORS) and (probe.violations or findings.found)):
            findings.error = (repr(error), probe.last)
        elif not findings.found:
            findings.add(*probe.violations[-1])
            findings.misshapen = True
    return findings


async def check_twice(requirement: Requirement, probe: Probe, subject: Subject) -> Findings:
    """Others' data can change while it is read, so a failure on it gets a second try."""
    writes = probe.data.writes
    findings = await check(requirement, probe, subject)
    is_repeatable = not subject.recorded and not findings.unanswered and probe.data.writes == writes
    if findings.found and is_repeatable:
        probe.recalled.clear()
        again = await check(requirement, probe, subject)
        if not (again.found or again.error or again.nothing_checked):
            return Findings(gaps=[CHANGING])
    return findings


async def check_their_data(
    api: Api, probe: Probe, subject: Subject, requirements: list[Requirement]
) -> dict[str, Findings]:
    """What a run with no writes and no fixtures would find, so that those only ever add checks."""
    config = probe.config
    if config.of(api.name).id and config.allow_writes:
        theirs = subject
    elif subject.recorded and probe.data.listed:
        theirs = probe.data.listed[0]
    else:
        return {}
    hidden = {f"{api.name}/{each.name}": Subject({}, lacking="the fixtures") for each in api.fixtures}
    reader = replace(
        probe,
        config=msgspec.structs.replace(config, allow_writes=False),
        data=Data(probe.data.unknown, hidden, probe.data.listed),
        recalled={},
    )
    found = {}
    for requirement in requirements:
        findings = found[requirement.id] = await check_twice(requirement, reader, theirs)
        if findings.unanswered or (findings.found and config.stops_at_first_violation):
            break
    return found
