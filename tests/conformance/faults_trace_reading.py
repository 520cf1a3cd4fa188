"""Planted faults in what a trace's spans come to."""

from tests.conformance.faults import Fault, without
from tests.conformance.mischief import adds, asks, edits, ignores

STEPS = "listRecordingSteps"


def rename_response_ids(passage):
    passage.body = passage.body.replace(b"msg_1", b"msg_2", 1)


FAULTS = [
    Fault("TR-TWINS", "each span is a call", "exportTraces", asks(rename_response_ids)),
    Fault("TR-ARITHMETIC", "unpriced calls go uncounted", STEPS, adds("", unpriced_calls=0)),
    Fault("TR-MARKED-ROOT", "it runs for ever", STEPS, adds("", status="running")),
    Fault(
        "TR-NOTHING-HIDDEN", "other attributes vanish", STEPS, edits("steps.*.content", without("details"))
    ),
    Fault("TR-DIFF", "patterns are not ignored", "diffRecordings", ignores("ignore")),
]
