"""The parts of the questions API."""

from replay_impl.apis.questions._handlers import QuestionHandlers
from replay_impl.apis.questions._scoring import ScoreStreams
from replay_impl.apis.recordings.api import open_catalogue
from replay_impl.neutral.cache import TranslationCache
from replay_impl.server.api import Api, Served
from replay_impl.services import Services


def serve(services: Services, views: TranslationCache) -> Served:
    return Served(QuestionHandlers(services, views, open_catalogue(services.ledger, services.settings)))


API = Api(handlers=QuestionHandlers, serve=serve, vocabulary=ScoreStreams())
