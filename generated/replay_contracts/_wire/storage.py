# Written by `replay contracts generate`. Do not edit.
from typing import TypeAlias, TypedDict

DateTime: TypeAlias = str


class DownloadUrl(TypedDict):
    object_id: str
    bucket: str
    path: str
    filename: str
    mime_type: str
    size_bytes: int
    url: str
    expires_at: DateTime


class StorageObject(TypedDict):
    object_id: str
    bucket: str
    path: str
    filename: str
    mime_type: str
    size_bytes: int


class Upload(TypedDict):
    file: str
