"""The storage routes."""

import re

from starlette.responses import Response
from typing_extensions import override

from replay_contracts import wire
from replay_contracts.responses import JsonResponse
from replay_contracts.stubs.storage import StorageStubs
from replay_impl.apis.storage.multipart import Upload
from replay_impl.base.problems import not_found
from replay_impl.server.bodies import body_chunks, require_media_type
from replay_impl.server.call import Call
from replay_impl.server.responses import Streamed, download_headers, json_response
from replay_impl.services import Services
from replay_impl.storage.objects import BINARY, StoredObject, user_folder

FORM_OVERHEAD_BYTES = 64 * 1024
# Any other type could be run by a browser, as a page, a script or a style sheet.
INERT_TYPES = re.compile(
    r"image/(png|jpeg|gif|webp|avif)|(audio|video)/[\w.-]+|text/(plain|csv)"
    r"|application/(pdf|json|zip|vnd\.[\w.-]+)"
)


class StorageHandlers(StorageStubs[Call]):
    def __init__(self, services: Services) -> None:
        self._services = services
        self._objects = services.objects

    @override
    async def upload_object(self, call: Call) -> JsonResponse[wire.StorageObject]:
        settings = self._services.settings
        caller = call.principal
        require_media_type(call, "multipart/form-data")
        body = body_chunks(call, settings.max_upload_bytes + FORM_OVERHEAD_BYTES, settings.body_timeout)
        upload = Upload(call.headers.get("content-type", ""), body)
        content = await upload.open()
        folder = user_folder(caller.user)
        stored = await self._objects.store(caller.tenant, folder, upload.filename, upload.mime_type, content)
        return json_response(stored.to_wire())

    @override
    async def delete_object(self, call: Call, *, object_id: str) -> None:
        tenant = call.principal.tenant
        await self._objects.delete(tenant, await self._find(tenant, object_id))

    @override
    async def get_download_url(self, call: Call, *, object_id: str) -> JsonResponse[wire.DownloadUrl]:
        stored = await self._find(call.principal.tenant, object_id)
        link = self._services.download_link(call, object_id)
        return json_response(
            {
                "object_id": stored.object_id,
                "bucket": stored.bucket,
                "path": stored.path,
                "filename": stored.filename,
                "mime_type": stored.mime_type,
                "size_bytes": stored.size_bytes,
                "url": link["url"],
                "expires_at": link["expires_at"],
            }
        )

    @override
    async def download_object(self, call: Call, *, object_id: str, signature: str | None) -> Response:
        tenant = self._services.links.tenant_of(object_id, signature)
        stored = await self._find(tenant, object_id)
        try:
            content = await self._objects.read(tenant, object_id)
        except FileNotFoundError:
            raise not_found("object", object_id) from None
        media_type = stored.mime_type if INERT_TYPES.fullmatch(stored.mime_type) else BINARY
        headers = download_headers(stored.filename) | {
            "Content-Type": media_type,
            "Content-Length": str(stored.size_bytes),
            "Content-Security-Policy": "sandbox; default-src 'none'",
            "Cache-Control": "private, no-store",
        }
        return Streamed((chunk async for chunk in content), media_type, headers)

    async def _find(self, tenant: str, object_id: str) -> StoredObject:
        stored = await self._objects.find(tenant, object_id)
        if stored is None:
            raise not_found("object", object_id)
        return stored
