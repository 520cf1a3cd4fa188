"""Each awkward input at a tenth of its size and whole. No cost may grow much faster than the input."""

import re
import time
from pathlib import Path

from benchmarks.awkward import Sender, cap_memory, capped, reads
from benchmarks.harness import MB, Result, processes_of
from benchmarks.shapes import NAME, OTHER, SHAPES
from tests.support.server import wait_for

AT_MOST = 15
TRIES = 3
# A smaller cost is mostly noise, and counts as this much.
FLOORS = {"CPU": 0.01, "memory": 8 * MB, "output": 10_000}
# Its published API has each step repeat the calls before it, so it grows with the square up to its budget.
REPEATING_ROUTE = "getSessionReplay"
REPEATING_FLOORS = FLOORS | {"output": 32 * 2**20 // 10}
UNITS = {"CPU": ("ms", 0.001), "memory": ("MB", MB), "output": ("kB", 1000)}


class Meter:
    """Of the server and its children. It needs Linux."""

    def __init__(self, server):
        self._pids = [process.pid for process in processes_of(server.process.pid)]

    def _cpu(self):
        return sum(time.clock_gettime(~pid << 3 | 2) for pid in self._pids)  # A process's own clock.

    def _peak(self):
        statuses = (Path(f"/proc/{pid}/status").read_text() for pid in self._pids)
        return sum(int(re.search(r"VmHWM:\s*(\d+)", status)[1]) * 1024 for status in statuses)

    def cost(self, work):
        for pid in self._pids:
            Path(f"/proc/{pid}/clear_refs").write_text("5")  # The peak starts again.
        cpu, memory = self._cpu(), self._peak()
        output = work()
        return {"CPU": self._cpu() - cpu, "memory": self._peak() - memory, "output": output}


def costs(server, shape, size):
    """By route and kind."""
    sender, meter = Sender(server), Meter(server)
    posts = [post for name in (NAME, OTHER) for post in shape.posts(size, name)]

    def record():
        output = sender.send(shape, posts)
        sender.wait_until_indexed()
        return output

    found = {"sending and indexing": meter.cost(record)}
    for route, path in reads(shape.api).items() if shape.api else ():
        found[route] = meter.cost(lambda path=path: sender.ask(path)[1])
    return {(route, kind): value for route, cost in found.items() for kind, value in cost.items()}


def warm_up(server):
    """Loads what is loaded on first use, and sends enough to start the indexer's own process."""
    for api in {shape.api for shape in SHAPES.values()} - {None}:
        costs(server, next(shape for shape in SHAPES.values() if shape.api == api), 100)
    shape = SHAPES["lines in a span's JSON"]
    for _ in range(5):
        sender = Sender(server)
        sender.send(shape, shape.posts(shape.size, NAME))
        sender.wait_until_indexed()
    wait_for(lambda: len(processes_of(server.process.pid)) > 1, what="the indexer's process")


def start_again(server):
    server.kill()
    cap_memory(server.start())
    warm_up(server)


def growths(server, shape):
    """The steepest first. Of each cost at each size, the least counts.

    A full garbage collection walks all that other shapes left in the caches. So a miss is measured again,
    and the last time on a server that has just started.
    """
    small, large = {}, {}
    for attempt in range(1, TRIES + 1):
        if attempt == TRIES:
            start_again(server)
        for least, size in ((small, shape.size // 10), (large, shape.size)):
            for key, cost in costs(server, shape, size).items():
                least[key] = min(cost, least.get(key, cost))
        found = [(large[key] / max(small[key], floor_of(*key)), key, small[key], large[key]) for key in small]
        if max(found)[0] <= AT_MOST:
            break
    return sorted(found, reverse=True)


def floor_of(route, kind):
    return (REPEATING_FLOORS if route == REPEATING_ROUTE else FLOORS)[kind]


def described(growth):
    _, (route, kind), small, large = growth
    unit, scale = UNITS[kind]
    return f"{kind} of {route}: {small / scale:.0f} to {large / scale:.0f} {unit}"


def measure(server, shapes=tuple(SHAPES)):
    with capped(server) as own:
        warm_up(own)
        for name in shapes:
            try:
                steepest, *others = growths(own, SHAPES[name])
            except (AssertionError, OSError) as failure:
                yield Result(f"ten times {name}", float("inf"), "x", repr(failure)[:300], AT_MOST)
                start_again(own)
                continue
            shown = [steepest, *(growth for growth in others if growth[0] > AT_MOST)]
            yield Result(f"ten times {name}", steepest[0], "x", "; ".join(map(described, shown)), AT_MOST)
