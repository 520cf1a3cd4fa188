"""`replay demo`."""

import asyncio
import runpy
import threading
import time
from functools import partial
from pathlib import Path

from replay_contracts.models import RunRequest
from replay_impl.apis.runs.configurations import copy_files, folder_of
from replay_impl.apis.runs.executor.submission import enqueue, run_options
from replay_impl.apis.runs.fold import RUNS
from replay_impl.apis.traces.intake import take_in
from replay_impl.apis.traces.otlp.encoding import Signal
from replay_impl.apis.traces.projection import TRACES
from replay_impl.assembly import create_services
from replay_impl.auth.principal import LOCAL_TENANT, LOCAL_USER, SCOPES
from replay_impl.auth.signing import load_key
from replay_impl.auth.tokens import issue_token
from replay_impl.base.problems import SetupError
from replay_impl.cli.importing import Target, import_file
from replay_impl.cli.serve import run_server
from replay_impl.cli.terminal import complain
from replay_impl.ledger import Append, StreamKey, StreamQuery
from replay_impl.recording.files import FileProblem
from replay_impl.services import Services
from replay_impl.settings import Settings
from replay_impl.storage.blobs import read_file
from replay_impl.storage.objects import user_folder

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the examples inside the package; a checkout has them at its root.
EXAMPLES = _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parents[1] / "examples"
PLACE = {"workspace_id": "demo", "configuration_id": "profiler"}
EXAMPLE_TRACE = "7a1de5c0a57a1de5c0a57a1de5c0a5e1"
TOKEN_SECONDS = 7 * 86_400
_WEEK_RUNS = 240

WELCOME = """
Replay is serving example data at {url}

Open the viewer:
  {url}/#token={token}

Replay a workflow run:
  curl -N {url}/api/v1/workflows/runs/harbour-brief/replay/stream -H "Authorization: Bearer {token}"

Keep the token, which is good for a week, and try the other APIs:
  export TOKEN={token}
  curl {url}/api/v1/executions/customs-check/timeline -H "Authorization: Bearer $TOKEN"
  curl {url}/api/sessions/chain-order/replay -H "Authorization: Bearer $TOKEN"

Record your own agent, if it emits OpenTelemetry, and read the example trace:
  export OTEL_EXPORTER_OTLP_ENDPOINT={url}
  export OTEL_EXPORTER_OTLP_HEADERS="Authorization=Bearer%20$TOKEN"
  curl "{url}/api/v1/executions/{trace}?source=traces" -H "Authorization: Bearer $TOKEN"

Profile a CSV file in a real process, and watch it run:
  curl -N "{url}/workspaces/demo/configurations/profiler/runs?stream=true" \\
    -H "Authorization: Bearer $TOKEN" -H "Content-Type: application/json" \\
    -d '{{"document_ids": ["{document}"]}}'

Talk to the agent ({agent}), with a new message id each time, then read the history:
  curl -N {url}/api/v1/agent/runs -H "Accept: text/event-stream" \\
    -H "Authorization: Bearer $TOKEN" -H "Content-Type: application/json" \\
    -d '{{"threadId": "hello", "runId": "1", "messages": [{{"id": "1", "role": "user", "content": "Ahoy"}}]}}'
  curl {url}/api/v1/agent/history -H "Authorization: Bearer $TOKEN"

API reference: {url}/docs
Stop with Ctrl-C.
"""


def run_demo(settings: Settings) -> None:
    if settings.oidc_issuer:
        raise SetupError("The demo signs its own token; unset REPLAY_OIDC_ISSUER to run it.")
    key = load_key(settings)
    token = issue_token(
        key, tenant=LOCAL_TENANT, user=LOCAL_USER, role="owner", scopes=SCOPES, ttl=TOKEN_SECONDS
    )
    document = asyncio.run(_add_examples(create_services(settings)))
    agent = "your own" if settings.agent_url else "a scripted example"
    settings = settings.model_copy(update={"agent_url": settings.agent_url or _start_example_agent()})
    welcome = partial(WELCOME.format, token=token, document=document, trace=EXAMPLE_TRACE, agent=agent)
    run_server(settings, lambda url: print(welcome(url=url), flush=True))


def _start_example_agent() -> str:
    server = runpy.run_path(str(EXAMPLES / "scripted_agent.py"))["make_server"]()
    threading.Thread(target=server.serve_forever, daemon=True).start()
    return f"http://127.0.0.1:{server.server_port}/"


async def _add_examples(services: Services) -> str:
    """Add what is not there yet, and return the example document's id."""
    settings, ledger = services.settings, services.ledger
    async with ledger:
        for file in sorted(EXAMPLES.glob("recordings/*.ndjson")):
            try:
                await import_file(ledger, settings, file, Target())
            except FileProblem as problem:
                complain(f"The example {file.name} was left out: {problem}")
        await _add_week(services)
        if not (folder := folder_of(settings, LOCAL_TENANT, PLACE)).exists():
            copy_files(EXAMPLES / "configurations" / "profiler", folder)
        content = read_file(EXAMPLES / "documents" / "cargo.csv")
        document = await services.objects.store(
            LOCAL_TENANT, user_folder(LOCAL_USER), "cargo.csv", None, content
        )
        if not await ledger.count(StreamQuery(LOCAL_TENANT, RUNS)):
            await enqueue(
                services,
                RUNS,
                LOCAL_TENANT,
                PLACE,
                run_options(RunRequest(document_ids=[document.object_id])),
            )
    return document.object_id


async def _add_week(services: Services) -> None:
    """The seven days up to now. A later start finds them by the id of the last, and adds nothing."""
    generator = runpy.run_path(str(EXAMPLES / "support_week.py"))
    runs = generator["week"](_WEEK_RUNS, end=time.time_ns() // 1_000_000)
    if await services.ledger.get(StreamKey(LOCAL_TENANT, TRACES, runs[-1].id)):
        return
    for body in generator["requests"](runs):
        intake = take_in(body, Signal.SPANS, LOCAL_TENANT, services.settings, is_json=False)
        await services.ledger.append(Append(intake.writes, weight=intake.accepted))
