"""Schemathesis's own command, whose boundary cases the conformance suite does not send."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from replay_contracts.documents import METHODS, operations
from tests.support.client import Client
from tests.support.samples import sample_size
from tests.support.server import Server
from tests.support.workflows import frame, frames, record

CONFIG = """
generation.allow-extra-parameters = false  # OpenAPI lets a server ignore unknown ones.

# A schema cannot say that a cursor must be one that the server gave, or that a frame must name its own run.
[[operations]]
include-path-regex = "/workflows/|/streams$|/events$|/agent/|/objects$|/recordings|/access/"
checks.positive_data_acceptance.expected-statuses = ["2xx", "400", "401", "403", "404", "409"]

# Nor that an attribute is NAME=VALUE, that a comparison needs `by` or `at`, or that a score needs a trace.
[[operations]]
include-path-regex = "^/api/v1/(attributes|comparison|conversations|failures|steps)|^/api/public/scores"
checks.positive_data_acceptance.expected-statuses = ["2xx", "400", "401", "403", "404", "409"]

# A body with too many texts can be over the limit in bytes too.
[[operations]]
include-path = "/api/v1/markdown"
checks.negative_data_rejection.expected-statuses = ["400", "401", "403", "405", "413", "415"]

[[operations]]
include-path-regex = "/workflows/.*/replay/"
parameters = { "path.run_id" = "run" }

[[operations]]
include-path-regex = "/ledger/streams/"
exclude-method = "DELETE"
parameters = { "path.api" = "workflows", "path.id" = "run" }
"""


def drop_access_headers(contract):
    """All operations but one lose them. With `X-Tenant-Role: viewer`, a write is 403 whatever its body."""
    access = [{"$ref": f"#/components/parameters/{name}"} for name in ("TenantId", "TenantRole")]
    for path, item in contract["paths"].items():
        for holder in (item, *(item[method] for method in METHODS if method in item)):
            if path != "/api/v1/access/me" and "parameters" in holder:
                holder["parameters"] = [each for each in holder["parameters"] if each not in access]


@pytest.mark.timeout(900)  # One run covers every operation, which takes minutes on a busy machine.
def test_schemathesis_finds_nothing_in_any_operation(tmp_path):
    (tmp_path / "schemathesis.toml").write_text(CONFIG)
    with Server(tmp_path, ["demo"], validate_responses=True) as server:
        client = Client(server)
        record(client, "run", [*frames(3), frame(4, "final")])
        contract = client.get("/openapi.json").json()
        contract["components"]["parameters"]["TenantId"]["schema"] = {
            "type": "string",
            "enum": [client.tenant],
        }
        drop_access_headers(contract)
        (tmp_path / "contract.json").write_text(json.dumps(contract))
        command = [
            Path(sys.executable).with_name("schemathesis"),
            "run",
            "contract.json",
            "--url",
            server.url,
        ]
        options = ["--header", f"Authorization: Bearer {client.token}", "--max-examples", "10", "--seed", "1"]
        options += ["--phases", sample_size("coverage", long="coverage,fuzzing")]
        result = subprocess.run([*command, *options], cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout[-9000:]
    assert f"Tested: {len(list(operations()))}\n" in result.stdout
