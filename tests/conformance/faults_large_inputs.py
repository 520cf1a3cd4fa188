"""Planted faults of large inputs."""

from tests.conformance.faults import Fault
from tests.conformance.mischief import GONE, answers, edits, ignores, instead_of, refuses

LINKS = {"trees": [{"tokens": [{"type": "link", "depth": 0, "url": "x" * 4000}] * 500}]}

FAULTS = [
    Fault("TR-ZSTD", "zstd is refused", "exportTraces", answers(415, {"code": 3, "message": "No."})),
    Fault(
        "TR-LARGE-SPAN", "a value is left out without a word", "exportTraces", edits("partialSuccess", GONE)
    ),
    Fault("TR-LANGFUSE-SIGNALS", "that path stores nothing", "exportLangfuseLogs", answers(200, {})),
    Fault("AC-SMALL-BODY", "any body is parsed", "redeemSignInCode", instead_of(413, refuses(400))),
    Fault("WF-MARKDOWN-SIZE", "each link has the address", "parseMarkdown", answers(200, LINKS)),
    Fault("WF-END-MARKER", "the preference is ignored", "streamWorkflowReplay", ignores("Prefer")),
]
