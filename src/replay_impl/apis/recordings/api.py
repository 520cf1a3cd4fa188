"""The parts of the recordings API."""

from contextlib import nullcontext

from replay_impl import apis
from replay_impl.apis.recordings.catalogue import Catalogue
from replay_impl.apis.recordings.handlers import RecordingHandlers
from replay_impl.ledger import Ledger
from replay_impl.neutral.cache import TranslationCache
from replay_impl.neutral.indexing.audit import IndexAudit
from replay_impl.neutral.indexing.indexer import Indexer
from replay_impl.neutral.indexing.rules import Rules, rules_from
from replay_impl.server.api import Api, Background, Served
from replay_impl.services import Services
from replay_impl.settings import Settings


def rules(settings: Settings) -> Rules:
    translations = [api.translation for api in apis.load() if api.translation]
    return rules_from(settings, {translation.api: translation for translation in translations})


def open_catalogue(ledger: Ledger, settings: Settings) -> Catalogue | None:
    """None on a backend that keeps no index."""
    if ledger.sql is None:
        return None
    own = rules(settings)
    return Catalogue(ledger.sql, own, Indexer(ledger.sql, own, settings))


def serve(services: Services, views: TranslationCache) -> Served:
    catalogue = open_catalogue(services.ledger, services.settings)
    indexing = [catalogue.indexer.running(beside_requests=True)] if catalogue else []
    return Served(RecordingHandlers(services, catalogue), indexing)


def work(services: Services) -> Background:
    catalogue = open_catalogue(services.ledger, services.settings)
    return catalogue.indexer.running() if catalogue else nullcontext()


def audit(ledger: Ledger, settings: Settings) -> IndexAudit:
    return IndexAudit(ledger, rules(settings))


API = Api(handlers=RecordingHandlers, serve=serve, work=work, index=audit)
