"""What happens around an upgrade: the backup before it, and the nodes that were not stopped."""

import json
import subprocess

import pytest
import requests

from tests.formats import snapshot
from tests.formats.test_released_formats import load
from tests.support import traces, workflows
from tests.support.client import Client
from tests.support.commands import replay
from tests.support.database import execute
from tests.support.releases import RELEASES, as_release

FORMAT = "SELECT version FROM ledger_format"


@pytest.mark.parametrize("version", [1, 2])
def test_an_export_and_a_checkpoint_leave_an_earlier_format_as_it_is(deployment, tmp_path, version):
    stored = load(snapshot.backend_of(deployment.database_url), version)
    snapshot.restore(stored, deployment)
    exported = replay(deployment, "export").stdout.splitlines()
    assert list(map(json.loads, exported[:-1])) == list(map(json.loads, stored["export"][:-1]))
    replay(deployment, "export", "--complete", "-o", tmp_path / "backup")
    replay(deployment, "checkpoint", "-o", tmp_path / "heads")
    assert execute(deployment.database_url, FORMAT) == [(version,)]
    restored = deployment.sibling(data_dir=tmp_path / "restored", database_url=None)
    assert "restored 1 tombstone and 1 object" in replay(restored, "import", tmp_path / "backup").stdout
    replay(restored, "verify", "--against", tmp_path / "heads")


@pytest.mark.long
@pytest.mark.parametrize("version", RELEASES)
def test_a_released_node_fails_on_an_upgraded_database_and_spoils_nothing(deployment, version):
    try:
        old = as_release(deployment.sibling(), RELEASES[version])
    except subprocess.CalledProcessError:
        pytest.skip("this clone lacks the history")
    with old:
        before = Client(old, checked=False)
        workflows.record(before, "w", workflows.frames(1))
        assert execute(old.database_url, FORMAT) == [(version,)]
        client = Client(deployment.start(), before.tenant)
        large = [workflows.frame(number, delta="token " * 500) for number in range(2, 22)]
        workflows.record(client, "w", large)
        traces.send(client, traces.span(1, attributes=traces.chat()))
        for path in (workflows.run_path("w", "replay/events"), snapshot.STREAMS):
            assert before.get(path, None).status_code >= 500
        for run in ("w", "new"):
            assert before.post(workflows.run_path(run), {"events": large}, None).status_code >= 500
        assert requests.get(f"{old.url}/readyz").status_code >= 500
    assert workflows.streamed(client, "w") == workflows.frames(1) + large
    assert "22 events in 2 streams" in replay(deployment, "verify").stdout
