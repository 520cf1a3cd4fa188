# Written by `replay contracts generate`. Do not edit.
"""Route stubs: Storage."""

from abc import abstractmethod

from starlette.responses import Response

from replay_contracts import models, wire
from replay_contracts.base import CallT, Stubs
from replay_contracts.responses import (
    JsonResponse,
)


class PublishedStorageStubs(Stubs[CallT]):
    """The operations of the published API. Subclass this to serve those alone."""

    api = "storage"


class StorageStubs(PublishedStorageStubs[CallT]):
    """Every operation, with Replay's extensions. Subclass this, and write every method."""

    @abstractmethod
    async def upload_object(self, call: CallT) -> models.StorageObject | JsonResponse[wire.StorageObject]:
        """POST /api/v1/storage/objects: Upload a file."""

    @abstractmethod
    async def delete_object(self, call: CallT, *, object_id: str) -> None:
        """DELETE /api/v1/storage/objects/{object_id}: Delete an object."""

    @abstractmethod
    async def get_download_url(
        self, call: CallT, *, object_id: str
    ) -> models.DownloadUrl | JsonResponse[wire.DownloadUrl]:
        """GET /api/v1/storage/objects/{object_id}/download-url: Sign a download anew."""

    @abstractmethod
    async def download_object(self, call: CallT, *, object_id: str, signature: str | None) -> Response:
        """GET /api/v1/storage/downloads/{object_id}: Download by a signed URL."""
