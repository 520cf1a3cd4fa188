"""Planted faults of the steps API, and of steps in the session and execution views."""

from tests.conformance.faults import DETAIL, REPLAY, Fault, without
from tests.conformance.mischief import adds, edits

FAULTS = [
    Fault("ST-TREE", "no step has a parent", "listRecordingSteps", adds("steps.*", parent=None)),
    Fault("ST-SUBSTEPS", "calls inside a step vanish", DETAIL, edits("steps.*", without("substeps"))),
    Fault("ST-DIFF", "no field is named", "diffRecordings", adds("first_divergence", fields=[])),
    Fault("ST-DIFF-SAME", "nothing is ever the same", "diffRecordings", adds("", same=False)),
    Fault("SE-FAILED", "a timeout is completed", REPLAY, adds("session", status="completed")),
    Fault("SE-LATENCY", "the recorded latency is ignored", REPLAY, adds("steps.*", pairDurationMs=0)),
]
