"""Builds the Connexion application from the merged contract."""

import asyncio
import re
from collections.abc import AsyncIterator, Callable, Collection, Mapping
from contextlib import AbstractAsyncContextManager, asynccontextmanager
from functools import partial
from typing import Any

from connexion import AsyncApp
from connexion.middleware.lifespan import LifespanMiddleware
from starlette.middleware.cors import CORSMiddleware
from starlette.types import ASGIApp

from replay_contracts.documents import METHODS, Json, document
from replay_impl.base._turns import FairThreads
from replay_impl.server import pipeline
from replay_impl.server.api import Refuse
from replay_impl.server.compression import Compression
from replay_impl.server.envelope import Envelope
from replay_impl.server.guard import guard
from replay_impl.server.response_check import ResponseCheck
from replay_impl.server.routing import IndexedRouting
from replay_impl.services import Services

EXPOSED_HEADERS = [
    "Content-Disposition",
    "Location",
    "Preference-Applied",
    "Retry-After",
    "WWW-Authenticate",
    "X-Request-Id",
]
# For `asyncio.to_thread`. Each busy thread lengthens the event loop's wait for the GIL.
_THREADS = 16
_THREADS_FOR_EACH_TENANT = 2


def build_app(
    services: Services,
    handlers: Mapping[str, pipeline.Handler],
    lifespan: Callable[[Any], AbstractAsyncContextManager[None]],
    refusals: Mapping[str, Refuse] | None = None,
) -> ASGIApp:
    """`refusals` holds, by API, what to answer with in place of a problem document."""
    stages = [guard(services), pipeline.validate(services), pipeline.dispatch(services, handlers)]
    envelope = partial(Envelope, refusals=refusals, public_url=services.settings.public_url)

    @asynccontextmanager
    async def with_fair_threads(app: Any) -> AsyncIterator[None]:
        threads = FairThreads("work", threads=_THREADS, for_each_tenant=_THREADS_FOR_EACH_TENANT)
        asyncio.get_running_loop().set_default_executor(threads)
        async with lifespan(app):
            yield

    connexion = AsyncApp(
        __name__,
        lifespan=with_fair_threads,
        middlewares=[
            envelope,
            IndexedRouting,
            pipeline.middleware(*stages),
            LifespanMiddleware,
        ],
    )
    connexion.add_api(_routes(handlers.keys()), resolver=handlers.__getitem__)
    app: ASGIApp = connexion
    if services.settings.validate_responses:
        app = ResponseCheck(app)
    if services.settings.compression:
        app = Compression(app)
    if services.settings.cors_origins:
        app = CORSMiddleware(
            app,
            allow_origins=[origin.rstrip("/") for origin in services.settings.cors_origins],
            allow_methods=["GET", "HEAD", "POST", "DELETE"],
            allow_headers=["*"],
            expose_headers=EXPOSED_HEADERS,
        )
    return app


def _routes(served: Collection[str]) -> Json:
    """The 3.0 contract, cut down to what routing needs.

    Connexion then has no schemas to resolve at start-up, and a path parameter of the wrong type reaches
    validation and its 400, where a typed route would give 404.
    """
    contract = document(version="3.0")
    paths = {}
    for path, item in contract["paths"].items():
        parameters = [
            {"name": name, "in": "path", "required": True, "schema": {"type": "string"}}
            for name in re.findall(r"\{(\w+)\}", path)
        ]
        paths[path] = {"parameters": parameters} | {
            method: {
                "operationId": item[method]["operationId"],
                "responses": {"default": {"description": ""}},
            }
            for method in METHODS
            if method in item and item[method]["operationId"] in served
        }
    return {"openapi": contract["openapi"], "info": contract["info"], "paths": paths}
