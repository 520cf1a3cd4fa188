"""Deletes streams with the objects that they made: by name, by age, or by user."""

from collections.abc import AsyncIterator, Mapping
from dataclasses import dataclass

from replay_impl.base import jsontext
from replay_impl.ledger import Ledger, Stream, StreamGone, StreamKey, StreamQuery
from replay_impl.recording._older_shapes import in_todays_shape
from replay_impl.recording.vocabulary import Vocabulary
from replay_impl.storage.objects import Objects, StoredObject, user_folder


@dataclass(frozen=True)
class Remover:
    ledger: Ledger
    objects: Objects
    vocabularies: Mapping[str, Vocabulary]

    async def delete(self, stream: Stream, by: str, *, only_if_unchanged: bool = False) -> bool:
        """The objects go first, so that a delete that fails half way can be repeated."""
        try:
            made = await self.objects_made_by(stream)
        except StreamGone:
            return False
        for stored in made:
            await self.objects.delete(stream.key.tenant, stored)
        return await self.ledger.delete(stream, by, only_if_unchanged=only_if_unchanged)

    async def objects_made_by(self, stream: Stream) -> list[StoredObject]:
        """An event can name any object, so only those in the stream's own folder count."""
        vocabulary = self.vocabularies.get(stream.key.api)
        folder = vocabulary.object_folder(stream.key.id) if vocabulary else None
        if not vocabulary or not folder or not stream.listing.closed:
            return []
        last = await self.ledger.pick(stream, [stream.sequence])
        try:
            terminal = in_todays_shape(stream.key.api, last[stream.sequence])
            named = vocabulary.objects_made(jsontext.loads(terminal))
        except (ValueError, LookupError, TypeError):  # A damaged stream must still be deletable.
            return []
        found = [await self.objects.find(stream.key.tenant, object_id) for object_id in named]
        return [stored for stored in found if stored and stored.path.startswith(folder)]

    async def leftovers(self, tenant: str) -> AsyncIterator[StoredObject]:
        """The objects of deleted streams that no event named, or that an earlier release left behind."""
        folders: dict[str, StreamKey] = {}
        async for tombstone in self.ledger.scan_tombstones(tenant):
            vocabulary = self.vocabularies.get(tombstone.key.api)
            folder = vocabulary.object_folder(tombstone.key.id) if vocabulary else None
            if folder:
                folders[folder] = tombstone.key
        if not folders:
            return
        async for stored in self.objects.scan(tenant):
            key = folders.get(stored.path[: stored.path.rfind("/") + 1])
            if key and await self.ledger.get(key) is None:
                yield stored

    async def streams_of(self, tenant: str, user: str) -> AsyncIterator[Stream]:
        async for stream in self.ledger.scan_streams(StreamQuery(tenant, limit=500)):
            vocabulary = self.vocabularies.get(stream.key.api)
            owner = vocabulary.user_of(stream.listing) if vocabulary else stream.listing.owner
            if owner == user:
                yield stream

    def uploads_of(self, tenant: str, user: str) -> AsyncIterator[StoredObject]:
        return self.objects.scan(tenant, user_folder(user))
