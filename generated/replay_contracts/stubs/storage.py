# Written by scripts/generate from openapi/ and schemas/. Do not edit.
"""Route stubs: Storage."""

from abc import abstractmethod

from replay_contracts import models
from replay_contracts.base import CallT, Stubs
from starlette.responses import Response


class StorageStubs(Stubs[CallT]):
    """Subclass this, and write every method."""

    api = "storage"

    @abstractmethod
    async def upload_object(self, call: CallT) -> models.StorageObject | Response:
        """POST /api/v1/storage/objects: Upload a file."""

    @abstractmethod
    async def delete_object(self, call: CallT, *, object_id: str) -> None:
        """DELETE /api/v1/storage/objects/{object_id}: Delete an object."""

    @abstractmethod
    async def get_download_url(self, call: CallT, *, object_id: str) -> models.DownloadUrl | Response:
        """GET /api/v1/storage/objects/{object_id}/download-url: Sign a download anew."""

    @abstractmethod
    async def download_object(self, call: CallT, *, object_id: str, signature: str | None) -> Response:
        """GET /api/v1/storage/downloads/{object_id}: Download by a signed URL."""
