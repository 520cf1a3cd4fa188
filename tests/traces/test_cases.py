"""Inputs rebuilt from senders' bug reports, each with the result that its file states in words."""

import json
import re

import pytest

from tests.support.server import ROOT
from tests.support.snippets import listed

CASES = ROOT.parent / "shared" / "cases" / "traces"
ANSWER = "High tide is at 14:05."
EXPECTED = {
    "app-root": {"status": "completed", "duration_ms": 9000, "answer": ANSWER},
    "attribute-limit": {"tokens": 11_000, "usd": 0.0045, "answer": ANSWER},
    "audio-tokens": {"usd": 0.14625},
    "batch-over-limit": {"status": "completed", "tokens": 13_200},
    "cache-1h": {"usd": 0.1011},
    "cache-beside-input": {"tokens_in": 100_030, "usd": 0.01503},
    "cache-names": {"tokens_in": 100_000, "usd": 0.026},
    "false-failure": {"failed": []},
    "hidden-documents": {
        "shows": '"text": "The pier is closed for dredging.", "score": 0.93',
        "finds": "dredging",
    },
    "hidden-first-token": {"shows": '"first_token_ms": 287'},
    "hidden-metadata": {"shows": "ORD7731", "finds": "ORD7731"},
    "image-over-limit": {"tokens": 1100, "calls": 1},
    "inline-image": {"formats": ["text", "image"]},
    "laminar-spans": {"conversation": "harbour-lm", "user": "u-7", "tools": ["tide_table"], "answer": ANSWER},
    "langfuse-logs-path": {"formats": ["text"], "shows": "When is high tide at Oban?"},
    "langfuse-usage": {"tokens_in": 50_100, "usd": 0.0636},
    "late-feedback": {"duration_ms": 9000},
    "later-turn-fails": {"status": "failed", "tokens": 2200},
    "mcp-error": {"failed": ["tide_table"]},
    "mlflow-spans": {"tokens": 11_000, "usd": 0.0027, "tools": ["tide_table"], "answer": ANSWER},
    "no-provider": {"usd": 0.0495},
    "recorded-cost": {"shows": '"cost_usd": 0.0027', "usd": 0.0027},
    "service-tier": {"usd": 0.00225},
    "sibling-duplicate": {"tokens_in": 5000, "tokens": 5500, "calls": 1, "usd": 0.0075},
    "spring-tool": {"tools": ["tideTable"], "shows": "spring tide 14:05", "conversation": "harbour-sp"},
    "trace-output": {"answer": "Berth 4 is booked."},
    "usage-in-response": {"tokens_in": 50_100, "usd": 0.0636},
}
NAMES = [pytest.param(name, marks=[pytest.mark.long] * name.endswith("over-limit")) for name in EXPECTED]


def outcome(client, trace):
    page = client.get(f"/api/v1/recordings/traces/{trace}/steps").json()
    run = client.get(f"/api/v1/executions/{trace}", source="traces").json()["summary"]
    steps = page["steps"]
    calls = [step for step in steps if step["kind"] == "model"]
    messages = [message for call in calls for message in call["content"].get("messages", ())]
    return {
        "status": page["status"],
        "answer": page.get("output", {}).get("text"),
        "duration_ms": run.get("duration_ms"),
        "tokens": run["total_tokens"],
        "tokens_in": sum(step.get("tokens_in", 0) for step in steps),
        "usd": round(run["total_cost_usd"] + run.get("estimated_cost_usd", 0), 9),
        "conversation": run.get("conversation_id"),
        "user": run.get("user_id"),
        "calls": len(calls),
        "tools": [step["name"] for step in steps if step["kind"] == "tool"],
        "failed": [step["name"] for step in steps if step["status"] == "failed"],
        "formats": [part["format"] for message in messages for part in message["parts"]],
        "shown": json.dumps(steps),
    }


@pytest.mark.skipif(not CASES.exists(), reason="the cases are not here")
@pytest.mark.parametrize("name", NAMES)
def test_a_case_reads_as_its_file_says(client, name):
    text = re.sub(r"@@BASE64:(\d+)@@", lambda size: "A" * int(size[1]), (CASES / f"{name}.json").read_text())
    case, expected, client = json.loads(text), dict(EXPECTED[name]), client.unchecked()
    for request in case["requests"]:
        client.post(request["path"], request["body"], expect=200)
    found = outcome(client, case["trace_id"])
    assert expected.pop("shows", "") in found["shown"]
    if "finds" in expected:
        assert listed(client, q=expected.pop("finds")) == [case["trace_id"]]
    assert {key: found[key] for key in expected} == expected
    if "status" in expected:
        assert listed(client, status=expected["status"]) == [case["trace_id"]]
