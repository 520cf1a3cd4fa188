"""Planted faults of the questions across runs."""

from tests.conformance.faults import OWNER, Fault, plus
from tests.conformance.mischief import edits, ignores, swaps

LIST, STATS = "listRecordings", "getRecordingStats"

FAULTS = [
    Fault("QU-GIST", "the answer is lost", LIST, edits("recordings.*.answer", None)),
    Fault("QU-FILTER", "attributes are ignored", LIST, ignores("attribute")),
    Fault("QU-VALUES", "the time is ignored", "listAttributes", ignores("end_time")),
    Fault("QU-GROUPS", "the median is too long", STATS, edits("groups.*.duration_p50_ms", plus(1))),
    Fault("QU-COMPARISON", "the smaller change is first", "compareRuns", swaps("steps", 0)),
    Fault("QU-FAILURES", "every run has the failure", LIST, ignores("failure")),
    Fault("QU-STEPS", "quick steps are found too", "findSteps", ignores("min_duration_ms")),
    Fault("QU-CONVERSATION", "two turns are swapped", "getConversation", swaps("turns")),
    Fault("QU-SCORES", "the first score stays", "listScores", edits("scores.*.label", "yes")),
    Fault("QU-LAST-GOOD", "it is the latest", "getRecording", edits("last_good.run", "r2")),
    Fault("QU-PRIVATE", "the values are everybody's", "listAttributes", OWNER),
]
