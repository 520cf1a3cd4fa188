"""The stages that follow Connexion's routing: guard, validate, dispatch.

Connexion's stock stages rebuild their validators and decorators for each request, and parse a body
twice. These are built once for each operation, from the 3.1 contract.
"""

import inspect
from collections.abc import Awaitable, Callable, Iterable, Mapping
from contextlib import nullcontext
from importlib.util import find_spec
from typing import Any

from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

from replay_contracts.base import ACCESS_HEADERS, Stubs, python_name
from replay_contracts.documents import Operation, operations, resolve
from replay_contracts.responses import with_contract_status
from replay_impl.base.metrics import OPEN_STREAMS
from replay_impl.base.problems import Problem, SetupError
from replay_impl.recording._older_shapes import require_upgrades, unreadable_event
from replay_impl.server import paths
from replay_impl.server.bodies import body_reader
from replay_impl.server.budget import BodyBudget, Reservation
from replay_impl.server.call import Call
from replay_impl.server.parameters import Parameters
from replay_impl.server.responses import END_MARKER, EventStream, Streamed, json_response
from replay_impl.services import Services

CALL = "replay.call"
Handler = Callable[..., Awaitable[Any]]
Stage = Callable[[Operation, ASGIApp], ASGIApp]


def middleware(*stages: Stage) -> type:
    """A Connexion middleware that runs, in order, what the stages made for the routed operation."""
    # Commands use the stages alone, and start sooner without Connexion.
    from connexion.middleware.abstract import RoutedAPI, RoutedMiddleware

    contract = {operation.id: operation for operation in operations()}

    class Api(RoutedAPI):  # type: ignore[misc]
        def __init__(self, *args: Any, **options: Any) -> None:
            super().__init__(*args, **options)
            self.add_paths()

        def make_operation(self, operation: Any) -> ASGIApp:
            app: ASGIApp = self.next_app
            for build in reversed(stages):
                app = build(contract[operation.operation_id], app)

            def run(scope: Scope, receive: Receive, send: Send) -> Awaitable[None]:
                scope[CALL].operation_id = operation_id
                paths.decode_parameters(scope)
                return app(scope, receive, send)

            operation_id = operation.operation_id
            return run

    class Pipeline(RoutedMiddleware):  # type: ignore[misc]
        api_cls = Api

    return Pipeline


def shutting_down() -> Problem:
    headers = {"Retry-After": "1", "Connection": "close"}
    return Problem(503, "shutting_down", "The server is shutting down; try again.", headers=headers)


def validate(services: Services) -> Stage:
    budget = BodyBudget(services.settings)

    def build(operation: Operation, following: ASGIApp) -> ASGIApp:
        parameters = Parameters([p for p in operation.parameters if p["name"] not in ACCESS_HEADERS])
        body = body_reader(operation.definition, services.settings)
        media_types = resolve(operation.definition.get("requestBody", {})).get("content", {})
        held_in_memory = bool(media_types) and "multipart/form-data" not in media_types

        async def run(scope: Scope, receive: Receive, send: Send) -> None:
            if services.ledger.releasing:  # A live stream would end at once, and look finished.
                raise shutting_down()
            call: Call = scope[CALL]
            call.arguments = parameters.read(scope["path_params"], scope["query_string"], call.headers)
            if held_in_memory:
                call.reservation = Reservation(budget, call.caller.tenant if call.caller else "")
            if body:
                call.arguments["body"] = await body.read(call)
            await following(scope, receive, send)

        return run

    return build


def dispatch(services: Services, handlers: Mapping[str, Handler]) -> Stage:
    async def stream(call: Call, response: Streamed, send: Send) -> None:
        if isinstance(response, EventStream):
            response.heartbeat_interval = services.settings.heartbeat_interval
            if END_MARKER in call.headers.get("prefer", "").lower():
                response.mark_end()
        slot = services.quotas.open_stream(call.caller.tenant) if call.caller else nullcontext()
        try:
            with slot, OPEN_STREAMS.track_inprogress():
                await response(call.scope, call.receive, send)
        finally:
            await response.discard()

    def build(operation: Operation, _: ASGIApp) -> ASGIApp:
        handler = handlers[operation.id]
        unknown = _later_extensions(operation, handler)

        async def run(scope: Scope, receive: Receive, send: Send) -> None:
            call: Call = scope[CALL]
            for name in unknown:
                del call.arguments[name]
            try:
                result = await handler(call, **call.arguments)
            except (LookupError, TypeError, ValueError, AttributeError, AssertionError) as error:
                await _refuse_if_unreadable(services, call, error)
                raise
            call.release()
            if not isinstance(result, Response):
                result = Response() if result is None else json_response(result)
            with_contract_status(result, operation)
            if isinstance(result, Streamed):
                return await stream(call, result, send)
            return await result(scope, receive, send)

        return run

    return build


async def _refuse_if_unreadable(services: Services, call: Call, error: Exception) -> None:
    """Views trust stored events to fit their schema, so they are checked only once a view has failed."""
    stream = await services.ledger.get(call.last_key) if call.last_key else None
    if stream and call.principal.may_see(stream.listing.owner):
        problem = await unreadable_event(services.ledger, stream, error)
        if problem:
            raise problem from error


def _later_extensions(operation: Operation, handler: Handler) -> set[str]:
    """The optional extension parameters that an older handler does not take. It runs without them."""
    taken = inspect.signature(handler).parameters
    if any(argument.kind is argument.VAR_KEYWORD for argument in taken.values()):
        return set()
    optional = (p for p in operation.parameters if p.get("x-replay-extension") and not p.get("required"))
    return {python_name(parameter["name"]) for parameter in optional} - taken.keys()


def require_handlers(classes: Iterable[type[Stubs[Call]]]) -> None:
    """Stop, naming each operation that no handler serves or whose handler takes other arguments.

    A program that assembles its own server may leave out an API that Replay has a package for, since it
    cannot know of those that later releases add.
    """
    require_upgrades()
    by_api = {handlers.api: handlers for handlers in classes}
    faults = []
    for operation in operations():
        name, handlers = python_name(operation.id), by_api.get(operation.api)
        if handlers is None and find_spec(f"replay_impl.apis.{operation.api}"):
            continue
        route = f"{name} ({operation.method} {operation.path})"
        if handlers is None or name in handlers.__abstractmethods__:
            faults.append(f"the {operation.api} API has no handler for {route}")
            continue
        handler = getattr(handlers, name)
        stub = next(vars(base)[name] for base in reversed(handlers.__mro__) if name in vars(base))
        arguments = inspect.signature(stub).parameters.keys() - _later_extensions(operation, handler)
        try:
            inspect.signature(handler).bind(**dict.fromkeys(arguments))
        except TypeError as mismatch:
            faults.append(f"the handler {route} does not match its stub: {mismatch}")
    if faults:
        raise SetupError("Cannot start: " + "; ".join(faults))


def bind_handlers(instances: Iterable[Stubs[Call]]) -> dict[str, Handler]:
    by_api = {handlers.api: handlers for handlers in instances}
    served = [operation for operation in operations() if operation.api in by_api]
    return {each.id: getattr(by_api[each.api], python_name(each.id)) for each in served}
