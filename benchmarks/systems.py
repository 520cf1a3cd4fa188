"""Replay, the peer and the floor behind one interface, so that a benchmark does the same to each."""

import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import psutil

from benchmarks.harness import Connection, frame_bytes
from tests.support.database import connect
from tests.support.node import installed
from tests.support.postgres import free_port
from tests.support.recordings import database_beside
from tests.support.releases import as_release
from tests.support.server import is_listening, wait_for
from tests.support.workflows import raw_body, run_path

BATCH = [frame_bytes(number) for number in range(500)]


class Other:
    """Another server's process, with what a `Connection` needs of one."""

    def __init__(self, *command, cwd=None):
        self.port = free_port()
        self.process = subprocess.Popen([*command, str(self.port)], cwd=cwd, stdout=subprocess.DEVNULL)

    def __enter__(self):
        wait_for(lambda: is_listening(self.port))
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()

    def token(self, _):
        return "unused"

    def memory(self):
        return psutil.Process(self.process.pid).memory_info().rss


class Replay(Connection):
    body = staticmethod(raw_body)

    def create(self, name):
        self.post(run_path(name), raw_body(BATCH[0]))
        return run_path(name)

    def catch_up_path(self, name):
        return run_path(name, "replay/stream")

    def live_path(self, name):
        return f"/api/v1/ledger/streams/workflows/{name}/events?stream=true&after_sequence=1"


class Peer(Connection):
    def body(self, *events):
        return b"[%b]" % b",".join(events)

    def create(self, name):
        self.send("PUT", f"/{name}", self.body(BATCH[0])).read()
        return f"/{name}"

    def catch_up_path(self, name):
        return f"/{name}?offset=-1"

    def live_path(self, name):
        return f"/{name}?offset=now&live=sse"


@contextmanager
def running_peer(data):
    with Other("node", "serve.js", data, cwd=installed(Path(__file__).with_name("peer"))) as process:
        yield process


@contextmanager
def running_floor(database, frames):
    with Other(sys.executable, "-m", "benchmarks.floor", database, str(frames)) as floor:
        yield Connection(floor)


def released_beside(server, commit):
    own_data = {
        "data_dir": server.folder / f"data-{commit}",
        "database_url": database_beside(server.database_url),
    }
    return as_release(server.sibling(**own_data), commit)


def wait_until_indexed(server):
    """The list would hurry the indexer, so this asks the database."""
    with connect(server.database_url) as database:
        deadline = time.monotonic() + 1800
        while database.execute("SELECT 1 FROM index_queue LIMIT 1").fetchall():
            assert time.monotonic() < deadline, "timed out waiting for the index"
            time.sleep(0.05)
