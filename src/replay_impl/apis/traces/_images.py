"""Finds the image in a part of a message, in the form of any model API or framework."""

from replay_impl.apis.traces.attributes import Fields

IMAGE_TYPES = ("image", "image_url", "image-url", "input_image", "image-data")
HOLDERS = ("image_url", "source", "image", "inline_data", "inlineData", "file_data", "fileData", "file")
MEDIA_TYPES = ("mime_type", "mimeType", "media_type", "mediaType")
ADDRESSES = ("url", "uri", "file_uri", "fileUri")
BYTES = ("data", "base64", "bytes", "content", "image", "image_url", "file_data")
# How each format begins in base64, for senders that name none.
SIGNATURES = {"/9j/": "image/jpeg", "R0lGOD": "image/gif", "UklGR": "image/webp"}


def image_url(part: Fields) -> str | None:
    """Its address, which is a `data:` URL for an image that is inline."""
    holder = Fields(part.raw(*HOLDERS)) or part
    source = Fields(holder.raw("source", "data")) or holder
    media_type = holder.text(*MEDIA_TYPES) or part.text(*MEDIA_TYPES) or ""
    given = source.text(*ADDRESSES, *BYTES)
    is_named_image = part.text("type") in IMAGE_TYPES or part.text("modality") == "image"
    if given is None:
        return None
    if not (
        is_named_image or part.raw("image") or media_type.startswith("image") or given[:11] == "data:image/"
    ):
        return None
    if source.text(*ADDRESSES) or ":" in given[:12]:
        return given
    if "/" not in media_type or media_type.endswith("*"):
        media_type = next(
            (name for start, name in SIGNATURES.items() if given.startswith(start)), "image/png"
        )
    # Google's SDK writes the base64 that is meant for addresses.
    return f"data:{media_type};base64,{given.replace('-', '+').replace('_', '/')}"
