"""Playback: a played call against a bare mock, matching in a long recording, and the start of the command."""

import json
import subprocess
import sys
import time
import uuid
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from statistics import median
from urllib.parse import urlsplit

from benchmarks.harness import Result, cost_ratio, total_cpu_seconds
from replay_impl.playback._play import Play
from tests.playback.recordings import MODEL, export_of, model_span, result, said, script_of, system, user
from tests.support.postgres import free_port
from tests.support.server import REPLAY, ROOT, is_listening, wait_for

CALLS = 1000
PARAMETERS = {"type": "object", "properties": {"order": {"type": "string"}}}
TOOLS = [
    {
        "type": "function",
        "function": {"name": name, "description": "Does one thing.", "parameters": PARAMETERS},
    }
    for name in ("find_order", "open_ticket", "refund")
]
BARE_MOCK = """
import sys, uvicorn
from starlette.applications import Starlette
from starlette.responses import Response
from starlette.routing import Route

async def answer(request):
    await request.body()
    return Response(sys.argv[2], media_type="application/json")

app = Starlette(routes=[Route("/v1/chat/completions", answer, methods=["POST"])])
uvicorn.run(app, port=int(sys.argv[1]), log_level="error")
"""
# It prints the CPU that its parent, the play, had used when it started this command.
PARENTS_CPU = "import os, psutil; print(sum(psutil.Process(os.getppid()).cpu_times()[:2]))"


def messages(number, now="2026-05-04T10:00:00Z", ticket=None):
    """About 2 kB, with the time in the prompt and a UUID in a result."""
    ticket = ticket or uuid.UUID(int=number)
    return [
        system(f"It is {now}. " + "You handle the refunds of a shop. " * 30),
        user(f"Please refund order {number:05}."),
        said(None, ("call_1", "open_ticket", json.dumps({"order": f"{number:05}"}))),
        result("call_1", json.dumps({"ticket": str(ticket), "paid": 24.9})),
    ]


def export(calls):
    answers = (f"Ticket {uuid.UUID(int=number)} is refunded. " + "Sorry. " * 30 for number in range(calls))
    spans = [model_span(n + 1, messages(n), answer, tools=TOOLS) for n, answer in enumerate(answers)]
    return export_of(*spans)


def request(number, is_exact):
    played = (
        messages(number) if is_exact else messages(number, f"2027-01-01T09:00:00.{number:06}Z", uuid.uuid4())
    )
    return {"model": MODEL, "messages": played, "tools": TOOLS}


@contextmanager
def running(command, **options):
    with subprocess.Popen(command, text=True, stderr=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def asking(url, bodies):
    """Each call of the function sends the next body, on one connection."""
    address, rest = urlsplit(url), iter(bodies)
    with closing(HTTPConnection(address.netloc)) as connection:

        def ask():
            connection.request("POST", f"{address.path}/chat/completions", next(rest))
            response = connection.getresponse()
            assert response.status == 200, response.read()
            return response.read()

        yield ask


def played_call(file, is_exact):
    bodies = [json.dumps(request(number, is_exact)).encode() for number in range(CALLS)]
    with running([*REPLAY, "play", file, "--serve"], stdout=subprocess.PIPE) as play:
        url, port = play.stdout.readline().partition("=")[2].strip(), free_port()
        with (
            asking(url, bodies) as played,
            running([sys.executable, "-c", BARE_MOCK, str(port), played().decode()]),
        ):
            wait_for(lambda: is_listening(port))
            with asking(f"http://127.0.0.1:{port}/v1", bodies) as bare:
                kind = "the same request" if is_exact else "a new time and UUID"
                return cost_ratio(
                    f"A played call with {kind}, against a bare mock", played, bare, 2, CALLS - 1
                )


def matching(calls):
    """The last hundred calls, from the last on, each with a new time and UUID."""
    play = Play(script_of(export(calls)))
    dialect = play.dialects["/v1/chat/completions"]
    requests = (request(number, False) for number in reversed(range(calls)))
    questions = iter([dialect.questions(next(requests))[0] for _ in range(100)])

    def match():
        assert play.models.find(play.script.tolerance.comparable(next(questions)))

    return match


def start(server):
    example = ROOT / "examples" / "playback" / "refund.ndjson"
    [name] = [each.name for each in script_of(example.read_bytes()).recordings]
    server.cli("import", example)
    served, played = [], {"an export": [], "the ledger": []}
    for _ in range(5):
        with server.sibling(
            data_dir=server.folder / f"data-{time.monotonic_ns()}", database_url=None
        ) as other:
            served.append(total_cpu_seconds(other.process.pid))
        for source, recording in zip(played, (example, name), strict=True):
            command = [*REPLAY, "play", recording, "--", sys.executable, "-c", PARENTS_CPU]
            played[source].append(
                float(subprocess.run(command, env=server.environment, capture_output=True).stdout)
            )
    for source, seconds in played.items():
        detail = f"{median(seconds):.2f} s against {median(served):.2f} s"
        yield Result(
            f"CPU until a play of {source} starts its command, against `replay serve`",
            median(seconds) / median(served),
            "x",
            detail,
            0.5,
        )


def measure(server):
    file = server.folder / "long.ndjson"
    file.write_bytes(export(CALLS))
    yield played_call(file, is_exact=True)
    yield played_call(file, is_exact=False)
    yield cost_ratio("Matching among 1,000 calls, against 100", matching(1000), matching(100), 2)
    yield from start(server)
