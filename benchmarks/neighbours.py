"""A small read, while another client keeps the server busy with one large request after another."""

import statistics
import time
from concurrent.futures import ThreadPoolExecutor

from benchmarks.harness import Connection, Result, frame_bytes, record_frames, seconds
from benchmarks.sessions import record_session
from tests.support.workflows import raw_body, run_path

READS = 1500
PAUSE_SECONDS = 0.002


def measure(server):
    reader, busy = Connection(server), Connection(server)
    record_frames(reader, "small", 10)
    record_frames(busy, "long", 100_000)
    record_session(busy, "large", 50_000)
    body = raw_body(*map(frame_bytes, range(5000)))
    cold = "/api/sessions/large/replay?limit=100&includeContext=false", {"Cache-Control": "no-cache"}

    def read_times():
        times = []
        for _ in range(READS):
            time.sleep(PAUSE_SECONDS)
            times.append(seconds(lambda: reader.get(run_path("small", "replay/events"))))
        return times

    for what, work in (
        ("appends of 5,000 events", lambda: busy.post(run_path("growing"), body)),
        ("cold replays of a session of 50,000", lambda: busy.get(*cold)),
        ("exports of 100,000", lambda: busy.drain("/api/v1/ledger/streams/workflows/long/export")),
    ):
        idle = statistics.median(read_times())
        with ThreadPoolExecutor(1) as pool:
            reading = pool.submit(read_times)
            while not reading.done():
                work()
        slow = statistics.quantiles(reading.result(), n=100)[98]
        detail = f"99th percentile {slow * 1000:.1f} ms; idle median {idle * 1000:.2f} ms"
        yield Result(f"a small read beside {what}", slow / idle, "x", detail, at_most=20)
