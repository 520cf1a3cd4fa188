"""What the benchmarks share: a lean client, timing, memory, and the table of results."""

import http.client
import math
import select
import statistics
import threading
import time
import uuid
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import psutil

from replay_impl.base import jsontext
from tests.support.workflows import frame, raw_body, run_path

MB = 1_000_000


@dataclass
class Result:
    """A measured ratio or amount, and the bound that it should keep."""

    work: str
    value: float
    unit: str
    detail: str
    at_most: float | None = None
    at_least: float | None = None

    @property
    def met(self):
        return (self.at_least or -math.inf) <= self.value <= (self.at_most or math.inf)

    def row(self):
        bounds = (("≤", self.at_most), ("≥", self.at_least))
        target = "".join(f"{sign} {bound:g}{self.unit}" for sign, bound in bounds if bound)
        value = f"{self.value:.{2 if self.value < 10 else 0}f}{self.unit}{'' if self.met else ' **missed**'}"
        return f"| {self.work} | {value} | {target} | {self.detail} |"


class Connection:
    """One kept-alive connection, as a user of a fresh tenant."""

    def __init__(self, server, tenant=None):
        self.server = server
        self.tenant = tenant or str(uuid.uuid4())
        self.headers = {
            "Authorization": f"Bearer {server.token(self.tenant)}",
            "Content-Type": "application/json",
        }
        self._http = http.client.HTTPConnection("127.0.0.1", server.port, timeout=300)

    def send(self, method, path, body=None, headers=None):
        if self._http.sock and select.select([self._http.sock], [], [], 0)[0]:
            self._http.close()  # The server hung up while the other side was measured. This reconnects.
        self._http.request(method, path, body, self.headers | (headers or {}))
        response = self._http.getresponse()
        assert response.status < 300, (response.status, response.read())
        return response

    def get(self, path, headers=None):
        return self.send("GET", path, None, headers).read()

    def post(self, path, body):
        return self.send("POST", path, body if isinstance(body, bytes) else jsontext.dumps(body)).read()

    def drain(self, path, marker=b"\n"):
        """Read a response without keeping it, and count a byte in it."""
        response, found = self.send("GET", path), 0
        while chunk := response.read(1 << 18):
            found += chunk.count(marker)
        return found


def frame_bytes(number):
    """About 300 bytes."""
    return jsontext.dumps(frame(number, delta=f"{number:08} " + "token " * 14, agent="writer"))


def record_frames(connection, run, count):
    batch = [frame_bytes(number) for number in range(min(count, 5000))]
    for start in range(0, count, len(batch)):
        connection.post(run_path(run), raw_body(*batch[: count - start]))


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def cpu_seconds(server):
    used = psutil.Process(server.process.pid).cpu_times()
    return used.user + used.system


def processes_of(pid):
    first = psutil.Process(pid)
    return [first, *first.children(recursive=True)]


def total_cpu_seconds(pid):
    """Of a process and all its descendants, those that have ended too."""
    total = 0
    for process in processes_of(pid):
        with suppress(psutil.NoSuchProcess):
            total += sum(process.cpu_times()[:4])
    return total


def medians(*works, rounds=100):
    """Each work's median time. They take turns, so that a drift of the machine hits all alike."""
    times = [[seconds(work) for work in works] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def cost_ratio(work, large, small, at_most, rounds=100):
    slow, fast = medians(large, small, rounds=rounds)
    return Result(work, slow / fast, "x", f"{slow * 1000:.2f} ms against {fast * 1000:.2f} ms", at_most)


@dataclass
class Memory:
    before: int
    peak: int

    @property
    def rise(self):
        return (self.peak - self.before) / MB


@contextmanager
def watch_memory(server, interval=0.01):
    memory, done = Memory(server.memory(), server.memory()), threading.Event()

    def sample():
        while not done.wait(interval):
            memory.peak = max(memory.peak, server.memory())

    sampler = threading.Thread(target=sample)
    sampler.start()
    try:
        yield memory
    finally:
        done.set()
        sampler.join()
