"""Which generated faults break no sentence of a source, and why."""

import re

from replay_conformance.exchange import NDJSON

OURS = "It touches only a route, parameter or field that is Replay's own."
OPTIONAL = "The source makes the dropped field optional."
EXPORT = "The source gives no shape for an export, beyond each step's input, output and policies."
OPAQUE = "The source gives the field's type, but no rule for its value."
NO_EFFECT = "The source gives the parameter no effect that a caller could see."
NO_TIMING = "The source does not say how soon this stream's events come."
DESTRUCTIVE = "Ignoring the id of a write would change the data that the other faults need."

# Each pattern is matched against a fault's description.
PATTERNS = {
    OPTIONAL: [
        r"Execution\w*: drop .*\b(tenant_id|org_id)$",
        r"listExecutions: drop .*(input|output)_summary$",
        r"getRun: drop summary$",
        r"getSessionReplay: drop .*pairedEvent.payload$",
    ],
    EXPORT: [
        r"exportExecution: drop (?!steps$|.*\.(step_index|input|output|policies_\w+)$)",
        "exportExecution: swap summary and steps",
    ],
    OPAQUE: [
        r"getThreadHistory: change .*\.(id|seq|metadata)$",
        r"streamThreadEvents.*: change id$",
        r"getSessionReplay: (change .*\.(warnings|pendingApprovals)|swap .*pendingApprovals and warnings)$",
        r"getRun: change summary$",
        r"createBuild: change build_id$",
    ],
    NO_EFFECT: [r": ignore (X-Tenant-Id|X-Tenant-Role|format|workspace_id|configuration_id)$"],
    NO_TIMING: [r"(streamWorkflowReplay|streamThreadEvents): delay", f": delay {NDJSON}"],
    OURS: [r"streamThreadEvents: ignore Last-Event-ID"],
    DESTRUCTIVE: [r"deleteExecution: ignore id"],
}


def reason_to_leave_out(fault):
    if fault.family == "access":
        return None
    if fault.ours:
        return OURS
    # Only this source marks its optional fields one by one, and the contract follows it.
    if fault.api == "threads" and fault.kind == "drop" and fault.field and not fault.field.required:
        return OPTIONAL
    for reason, patterns in PATTERNS.items():
        if any(re.search(pattern, str(fault)) for pattern in patterns):
            return reason
    return None
