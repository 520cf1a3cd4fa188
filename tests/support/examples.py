"""Records an event schema's example in a whole recording, and reads that through every route."""

import json
import re

from replay_contracts.documents import examples, operations
from replay_impl.registry import VOCABULARIES
from tests.support import executions, threads, workflows

RECORDING_OPERATIONS = {
    operation.api: operation
    for operation in operations()
    if operation.definition.get("requestBody", {}).get("x-replay-recording")
}
EXAMPLES = [(api, example) for api in RECORDING_OPERATIONS for example in examples(VOCABULARIES[api].union)]
NAMING_FIELDS = ("workflow_run_id", "request_id", "sessionId", "run_id", "threadId")


def tag_of(api, event):
    return event[VOCABULARIES[api].check.field]


def renamed(event, name):
    """The example, with any mention of its stream pointed at this one."""
    text = re.sub(rf'("(?:{"|".join(NAMING_FIELDS)})": )"[^"]*"', rf'\1"{name}"', json.dumps(event))
    return json.loads(text)


def whole_recording(api, event, name):
    """The event, between whatever must open and close a recording of its API."""
    tag = tag_of(api, event)
    opening, closing = [], []
    if api == "workflows" and tag not in ("final", "error"):
        closing = [workflows.frame(2, "final")]
    elif api == "executions":
        opening = [] if tag == "execution.started" else [executions.started()]
        closing = [] if tag == "execution.finished" else [executions.finished()]
    elif api == "runs" and tag != "run.completed":
        closing = [{"type": "run.completed", "payload": {"status": "succeeded"}}]
    elif api == "threads":
        first, last = threads.run(thread=name, name=event.get("runId", "r"))
        opening = [] if tag == "RUN_STARTED" else [first]
        closing = [] if tag in ("RUN_FINISHED", "RUN_ERROR") else [last]
    return [*opening, event, *closing]


def path_of(operation, api, name):
    fixed = {"api": api, "workspace_id": "w", "configuration_id": "c", "stepIndex": "0", "index": "0"}
    return re.sub(r"\{(\w+)\}", lambda found: fixed.get(found[1], name), operation.path)


def record(client, api, name, events):
    body = {"events": events} | ({"conversation_id": "c"} if api == "workflows" else {})
    client.post(path_of(RECORDING_OPERATIONS[api], api, name), body)


def read_everywhere(client, api, name):
    return {key: response.status_code for key, response in responses_everywhere(client, api, name).items()}


def responses_everywhere(client, api, name):
    """The answer of each reading operation: the API's own, the cross views, and those for any API."""
    responses = {}
    for operation in operations():
        parameters = {parameter["name"] for parameter in operation.parameters}
        if operation.method != "GET" or not (operation.api == api or parameters & {"source", "api"}):
            continue
        known = {"source": api, "threadId": name, "against": f"{api}/{name}", "at": "2026-01-01T00:00:00Z"}
        query = {key: value for key, value in known.items() if key in parameters}
        required = {
            each["name"] for each in operation.parameters if each["in"] == "query" and each.get("required")
        }
        if required <= query.keys() and "build_id" not in parameters:
            responses[operation.id] = client.get(path_of(operation, api, name), None, **query)
    return responses
