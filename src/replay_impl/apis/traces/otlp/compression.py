"""Undoes a request's `Content-Encoding`, up to a size."""

import sys
import zlib

from replay_impl.apis.traces.otlp.faults import malformed, too_large

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

ENCODINGS = ("identity", "gzip", "x-gzip", "deflate", "zstd")
GZIP_OR_ZLIB = zlib.MAX_WBITS | 32
MAX_MEMBERS = 100
# A frame names the window that its reader must hold. This allows 32 MiB, four times what HTTP does.
_ZSTD_OPTIONS: dict[int, int] = {zstd.DecompressionParameter.window_log_max: 25}


def decompress(body: bytes, max_bytes: int, encoding: str = "gzip") -> bytes:
    """A body may be several members or frames, one after another."""
    members: list[bytes] = []
    room = max_bytes
    while body:
        if len(members) == MAX_MEMBERS:
            raise malformed(f"is compressed in more than {MAX_MEMBERS} parts")
        is_zstd = encoding == "zstd"
        inflater = (
            zstd.ZstdDecompressor(options=_ZSTD_OPTIONS) if is_zstd else zlib.decompressobj(GZIP_OR_ZLIB)
        )
        try:
            members.append(inflater.decompress(body, room + 1))
        except (zlib.error, zstd.ZstdError) as error:
            raise malformed(f"is not compressed as its Content-Encoding says: {error}") from None
        room -= len(members[-1])
        if room < 0:
            raise too_large(f"is over the size limit of {max_bytes} bytes once it is decompressed")
        if not inflater.eof:
            raise malformed("is compressed, and cut off")
        body = inflater.unused_data
    return b"".join(members)
