"""Connexion's routing, with an index in front.

By itself Connexion passes a request through two routers, and tries every route of the contract in turn.
That adds 0.1 ms of CPU or more to each request, which is well over a tenth of a small read.
"""

from collections import defaultdict
from typing import Any

from connexion.middleware.abstract import ROUTING_CONTEXT
from connexion.middleware.routing import RoutingMiddleware
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from replay_impl.server.paths import route_path


class IndexedRouting(RoutingMiddleware):  # type: ignore[misc]
    """Looks among Connexion's own routes, in its order. Connexion answers whatever matches none."""

    def __init__(self, app: ASGIApp) -> None:
        super().__init__(app)
        self._routes: dict[tuple[str, int], list[Route]] = defaultdict(list)

    def add_api(self, *arguments: Any, **options: Any) -> None:
        super().add_api(*arguments, **options)
        for route in self.router.routes[-1].routes:
            for method in route.methods:
                self._routes[method, route.path.count("/")].append(route)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and self._route(scope):
            await self.app(scope, receive, send)
        else:
            await super().__call__(scope, receive, send)

    def _route(self, scope: Scope) -> bool:
        path = route_path(scope)
        for route in self._routes.get((scope["method"], path.count("/")), ()):
            found = route.path_regex.match(path)
            if found:
                operation: Any = route.endpoint
                scope["path_params"] = found.groupdict()
                routing = {"api_base_path": "", "operation_id": operation.operation_id}
                scope.setdefault("extensions", {})[ROUTING_CONTEXT] = routing
                return True
        return False
