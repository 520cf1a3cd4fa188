"""One tenant's small requests, while another sends and reads an awkward input on eight connections."""

import gzip
import json
import multiprocessing
import statistics
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from benchmarks.awkward import Sender, capped, reads
from benchmarks.harness import Connection, Result, record_frames
from benchmarks.shapes import NAME, OTHER, SHAPES
from tests.support import traces
from tests.support.workflows import run_path

CONNECTIONS = 8
SECONDS = 6
PAUSE_SECONDS = 0.004
# By the name of a shape, the size to send.
INPUTS = {
    "a repeated header in a gzipped span": 100_000,
    "31 MiB of tiny values at sign-in": None,
    "Markdown of a link reference": None,
    "Markdown of open brackets": None,
    "a long key over a list in an execution": None,
    "a chain of spans with model calls under its end": 10_000,
    "deltas of one workflow message": 20_000,
    "a wide object in a session": None,
    "a wide object in a span's attributes": None,
    "messages in an agent's input": None,
    "patches of a large state": None,
}


def keep_busy(server, name, started, stop):
    """Each round sends the input anew for the same tenant, and then reads by every route, verify included."""
    shape, tenant = SHAPES[name], str(uuid.uuid4())
    size = INPUTS.get(name) or shape.size
    posts = [post for own in (NAME, OTHER) for post in shape.posts(size, own)]
    paths = list(reads(shape.api).values()) if shape.api else []

    def work(_):
        sender = Sender(server, tenant)
        while not stop.is_set():
            for request in [*((post.path, post.body, post.headers) for post in posts), *zip(paths)]:
                if not stop.is_set():
                    sender.ask(*request)

    started.set()
    with ThreadPoolExecutor(CONNECTIONS) as pool:
        list(pool.map(work, range(CONNECTIONS)))


@contextmanager
def busy_tenant(server, name):
    """In another process, so that it does not slow the client that measures."""
    forking = multiprocessing.get_context("fork")
    started, stop = forking.Event(), forking.Event()
    process = forking.Process(target=keep_busy, args=(server, name, started, stop))
    process.start()
    try:
        started.wait(60)
        yield
    finally:
        stop.set()
        process.join()
    assert process.exitcode == 0, f"the tenant that sends {name} failed"


def waits(server, clock=time.perf_counter):
    """By the kind of request, each one's time."""
    bystander = Connection(server)
    record_frames(bystander, "small", 10)

    def send_trace():
        span = traces.span(1, None, traces.chat(), trace=traces.new_trace_id())
        body = gzip.compress(json.dumps(traces.spans_request(span)).encode())
        bystander.send("POST", "/v1/traces", body, {"Content-Encoding": "gzip"}).read()

    requests = {"read": lambda: bystander.get(run_path("small", "replay/events")), "trace": send_trace}
    times = {kind: [] for kind in requests}
    deadline = time.monotonic() + SECONDS
    while time.monotonic() < deadline:
        for kind, request in requests.items():
            time.sleep(PAUSE_SECONDS)
            start = clock()
            request()
            times[kind].append(clock() - start)
    return times


def percentile_99(times):
    """Of few requests, the slowest."""
    return sorted(times)[int(len(times) * 0.99)]


def described(kind, busy, idle):
    under_load = f"{percentile_99(busy) * 1000:.0f} ms, at most {max(busy) * 1000:.0f}"
    at_rest = f"{percentile_99(idle) * 1000:.1f}, median {statistics.median(idle) * 1000:.1f}"
    return f"{len(busy)} {kind}s: {under_load} (idle {at_rest})"


def measure(server, shapes=tuple(INPUTS)):
    with capped(server) as own:
        waits(own)  # Loads what is loaded on first use.
        idle = waits(own)
        for name in shapes:
            with busy_tenant(own, name):
                busy = waits(own)
            ratio = max(percentile_99(busy[kind]) / percentile_99(idle[kind]) for kind in busy)
            detail = "; ".join(described(kind, busy[kind], idle[kind]) for kind in busy)
            yield Result(f"99th percentile beside {name}", ratio, "x", detail, at_most=20)
