# Written by `replay contracts generate`. Do not edit.
"""Route stubs: Documents."""

from abc import abstractmethod
from typing import Any

from replay_contracts.base import CallT, Stubs
from replay_contracts.responses import (
    JsonResponse,
)


class PublishedDocumentsStubs(Stubs[CallT]):
    """The operations of the published API. Subclass this to serve those alone."""

    api = "documents"


class DocumentsStubs(PublishedDocumentsStubs[CallT]):
    """Every operation, with Replay's extensions. Subclass this, and write every method."""

    @abstractmethod
    async def get_api_contract(self, call: CallT, *, api: str) -> JsonResponse[dict[str, Any]]:
        """GET /openapi/{api}.json: Get the contract of one API."""
