"""Deletes streams with their scores and the objects that they made: by name, by age, or by user."""

import re
from collections.abc import AsyncIterator, Mapping
from contextlib import suppress
from dataclasses import dataclass

from replay_impl.base import jsontext
from replay_impl.ledger import Ledger, Stream, StreamGone, StreamKey, StreamQuery
from replay_impl.recording._companions import scored_by, scores_of
from replay_impl.recording._older_shapes import in_todays_shape
from replay_impl.recording.vocabulary import Vocabulary
from replay_impl.storage.objects import Objects, StoredObject, user_folder

_DAMAGE = (ValueError, LookupError, TypeError, AttributeError)


@dataclass(frozen=True)
class Remover:
    ledger: Ledger
    objects: Objects
    vocabularies: Mapping[str, Vocabulary]

    async def delete(self, stream: Stream, by: str, *, only_if_unchanged: bool = False) -> bool:
        """What belongs to it goes first, so that a delete that fails half way can be repeated.

        With `only_if_unchanged`, as for a prune, scores stay for as long as their recording does.
        """
        if only_if_unchanged and not await self.may_prune(stream):
            return False
        try:
            made = await self.objects_made_by(stream)
        except StreamGone:
            return False
        for stored in made:
            await self.objects.delete(stream.key.tenant, stored)
        if not only_if_unchanged:
            await self._delete_scores(stream, by)
        if not await self.ledger.delete(stream, by, only_if_unchanged=only_if_unchanged):
            return False
        await self._delete_scores(stream, by)  # One may have been added meanwhile.
        return True

    async def may_prune(self, stream: Stream) -> bool:
        return await scored_by(self.ledger, stream) is None

    async def _delete_scores(self, stream: Stream, by: str) -> None:
        if scores := await scores_of(self.ledger, stream):
            await self.ledger.delete(scores, by)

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
        except _DAMAGE:  # A damaged stream must still be deletable.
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
        """A listing has one user at most, so this reads the tenant's events too."""
        async for stream in self.ledger.scan_streams(StreamQuery(tenant, limit=500)):
            vocabulary = self.vocabularies.get(stream.key.api)
            if await scored_by(self.ledger, stream):  # They go with their recording.
                continue
            if user == stream.listing.owner or (vocabulary and await self._names(stream, vocabulary, user)):
                yield stream

    async def _names(self, stream: Stream, vocabulary: Vocabulary, user: str) -> bool:
        with suppress(*_DAMAGE):
            if vocabulary.user_of(stream.listing) == user:
                return True
        # However JSON spells the id, an event that names it has these, or an escape for one of them.
        letters = max(re.findall(rb"[A-Za-z0-9]*", user.encode(errors="replace")), key=len)
        with suppress(StreamGone):
            async for part in self.ledger.scan(stream):
                for data in part.payloads:
                    with suppress(*_DAMAGE):
                        is_possible = letters in data or b"\\u00" in data
                        if is_possible and user in vocabulary.users_in(
                            jsontext.loads(in_todays_shape(stream.key.api, data))
                        ):
                            return True
        return False

    def uploads_of(self, tenant: str, user: str) -> AsyncIterator[StoredObject]:
        return self.objects.scan(tenant, user_folder(user))
