"""The requirements of the five APIs."""

from replay_conformance.apis import executions, runs, sessions, shared, threads, workflows
from replay_conformance.apis import session_context as session_context  # It adds to `sessions.api`.
from replay_conformance.apis import thread_agent as thread_agent  # It adds to `threads.api`.

APIS = {
    api.name: shared.complete(api)
    for api in (m.api for m in (workflows, executions, sessions, runs, threads))
}
REQUIREMENTS = {requirement.id: requirement for api in APIS.values() for requirement in api.requirements}
