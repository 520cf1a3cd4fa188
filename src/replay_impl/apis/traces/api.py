"""The parts of the traces API."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from replay_impl.apis.traces._idle import keep_ending_idle_traces
from replay_impl.apis.traces.answers import refuse
from replay_impl.apis.traces.handlers import TraceHandlers
from replay_impl.apis.traces.projection import Traces
from replay_impl.apis.traces.to_neutral import TraceTranslation
from replay_impl.base.tasks import background
from replay_impl.neutral.cache import TranslationCache
from replay_impl.server.api import Api, Served
from replay_impl.services import Services


def serve(services: Services, views: TranslationCache) -> Served:
    return Served(TraceHandlers(services), [_ending_idle_traces(services)])


@asynccontextmanager
async def _ending_idle_traces(services: Services) -> AsyncIterator[None]:
    async with background(keep_ending_idle_traces(services.ledger, services.settings.trace_idle_seconds)):
        yield


API = Api(
    handlers=TraceHandlers, serve=serve, vocabulary=Traces(), translation=TraceTranslation, refuse=refuse
)
