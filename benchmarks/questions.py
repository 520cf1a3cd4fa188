"""Questions across runs at ten times the recordings: the generated week, copied into the weeks before it."""

import json
import uuid
from urllib.parse import urlencode

from benchmarks.harness import Connection
from benchmarks.recordings import COUNTS, ORIGINALS, compared, multiply, wait_for_index
from benchmarks.week import send
from examples.support_week import DAY_MS, END_MS, NEW_RELEASE, OLD_RELEASE, requests, week
from replay_impl.ledger.index import writes
from tests.support.questions import API, moment
from tests.support.recordings import RECORDINGS, database_beside

# Texts take most of the time to copy, and the benchmark `recordings` measures their search.
TABLES = ("streams", *(table for table in writes.STREAM_TABLES if not table.startswith("passage")))
WEEK_MS = 7 * DAY_MS
SCORED_EVERY = 4
# Each copy has conversations and a `request` of its own, so these have as many values as there are runs.
OWN_VALUE = "name IN ('conversation', '.request')"
CHANGES = {
    "started": f"started - copy * {WEEK_MS * 1000}",
    "recording_labels.label": f"CASE WHEN {OWN_VALUE} THEN label - copy ELSE label END",
    "recording_labels.value": f"CASE WHEN {OWN_VALUE} THEN value || '.' || copy ELSE value END",
}
SUMS = {
    "the sums by release and day": f"{RECORDINGS}/stats?group_by=release&interval=day",
    "the sums by a value that each run has alone": f"{RECORDINGS}/stats?group_by=request",
    "the failures": f"{API}/failures?limit=50",
    "a comparison of releases": f"{API}/comparison?by=release&before={OLD_RELEASE}&after={NEW_RELEASE}",
    "the attributes": f"{API}/attributes?limit=10",
    "the slowest calls of a tool": f"{API}/steps?step_name=lookup_order&sort=duration",
}


def fill(server, tenant, runs, count):
    client = Connection(server, tenant)
    send(client, requests(runs))
    for run in runs[::SCORED_EVERY]:
        client.post(f"{RECORDINGS}/traces/{run.id}/scores", {"name": "helpful", "label": "no"})
    wait_for_index(client)
    server.stop()
    multiply(server.database_url, tenant, count // ORIGINALS, TABLES, CHANGES)
    client = Connection(server.start(), tenant)
    assert json.loads(client.get(f"{RECORDINGS}/stats"))["total"]["count"] == count
    return client


def first_pages(client, last):
    failure = json.loads(client.get(f"{API}/failures"))["failures"][0]["id"]
    return {
        "a common attribute": f"{RECORDINGS}?attribute=environment=production",
        "a value of one run": f"{RECORDINGS}?attribute=request={last.id}",
        "either of two values": f"{RECORDINGS}?attribute=plan=free&attribute=plan=business",
        "a failure": f"{RECORDINGS}?failure={failure}",
        "a score": f"{RECORDINGS}?score=helpful=no",
        "a user": f"{RECORDINGS}?user={last.user}",
        "the slow calls of a tool": f"{API}/steps?kind=tool&step_name=lookup_order&min_duration_ms=5000",
        "slow steps": f"{API}/steps?min_duration_ms=5000",
        "conversations": f"{API}/conversations",
        "one conversation": f"{API}/conversations/{last.conversation}",
    }


def measure(server):
    runs, tenant = week(ORIGINALS), str(uuid.uuid4())
    for run in runs:
        run.steps[-1].attributes["request"] = run.id
    size = f"{COUNTS[0]:,} recordings against {COUNTS[1]:,}"
    url = database_beside(server.database_url)
    with server.sibling(data_dir=server.folder / "small", database_url=url) as small:
        clients = [
            fill(each, tenant, runs, count) for each, count in zip((server, small), COUNTS, strict=True)
        ]
        for what, path in first_pages(clients[1], runs[-1]).items():
            assert len(clients[0].get(path)) > 500, f"{what} finds nothing"
            yield compared(f"{size}: a first page of {what}", clients, path, at_most=1.5, rounds=20)
        recent = urlencode({"start_time": moment(END_MS - 2 * WEEK_MS).isoformat()})
        for what, path in SUMS.items():
            yield compared(
                f"{size}: {what}, of {2 * ORIGINALS:,} runs", clients, f"{path}&{recent}", 1.5, rounds=10
            )
        for what, path in SUMS.items():
            yield compared(f"{size}: {what}, of all runs", clients, path, at_most=None, rounds=1)
