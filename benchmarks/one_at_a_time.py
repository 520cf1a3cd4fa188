"""The server's CPU for a client that sends one session event and waits, against the release of format 1."""

from benchmarks.harness import Connection, Result, total_cpu_seconds
from benchmarks.peers import NAMES
from benchmarks.sessions import turn
from benchmarks.systems import released_beside, wait_until_indexed
from replay_impl.base import jsontext
from tests.support.database import execute

RELEASE = "8f599be"
ROUNDS = 7
EVENTS = 1000


def cpu_of_a_session(server):
    client, name = Connection(server), next(NAMES)
    bodies = [
        jsontext.dumps({"events": [event]}) for number in range(EVENTS // 5) for event in turn(name, number)
    ]
    before = total_cpu_seconds(server.process.pid)
    for body in bodies:
        client.post("/api/events", body)
    return total_cpu_seconds(server.process.pid) - before


def measure(server):
    ours, with_index, theirs = [], [], []
    with released_beside(server, RELEASE) as released:
        assert execute(released.database_url, "SELECT version FROM ledger_format") == [(1,)]
        for _ in range(ROUNDS + 1):
            before = total_cpu_seconds(server.process.pid)
            ours.append(cpu_of_a_session(server))
            wait_until_indexed(server)
            with_index.append(total_cpu_seconds(server.process.pid) - before)
            theirs.append(cpu_of_a_session(released))
    ours, with_index, theirs = (sum(side[1:]) / ROUNDS / EVENTS * 1e6 for side in (ours, with_index, theirs))
    work = f"Server CPU for one session event at a time, against commit {RELEASE}"
    detail = f"{with_index:.0f} µs against {theirs:.0f} µs; {with_index - ours:.0f} µs of it index afterwards"
    yield Result(work, with_index / theirs, "x", detail, at_most=1.2)
