"""The parts of the tides API."""

from replay_impl.apis.tides.handlers import TideHandlers
from replay_impl.apis.tides.projection import Tides
from replay_impl.apis.tides.to_neutral import TideTranslation

from replay_impl.neutral.cache import TranslationCache
from replay_impl.server.api import Api, Served
from replay_impl.services import Services


def serve(services: Services, views: TranslationCache) -> Served:
    return Served(TideHandlers(services))


API = Api(handlers=TideHandlers, serve=serve, vocabulary=Tides(), translation=TideTranslation)
