"""Picks a media type by the `Accept` header."""

import re

from replay_impl.server.call import Call

_QUALITY = re.compile(r";\s*q\s*=\s*([01]?\.[0-9]*|[01])", re.IGNORECASE)


def negotiate(call: Call, *offers: str, exactly: bool = False) -> str | None:
    """The acceptable offer with the highest quality; then the one named most exactly, then named first.

    With `exactly`, a wildcard accepts nothing.
    """
    ranges: dict[str, tuple[float, int]] = {}
    for place, entry in enumerate((call.headers.get("accept", "").strip() or "*/*").split(",")):
        quality = _QUALITY.search(entry)
        ranges.setdefault(
            entry.partition(";")[0].strip().lower(), (float(f"0{quality[1]}") if quality else 1, place)
        )

    def rank(offer: str) -> tuple[float, int, int]:
        for vagueness, name in enumerate(
            (offer,) if exactly else (offer, f"{offer.partition('/')[0]}/*", "*/*")
        ):
            if name in ranges:
                return ranges[name][0], -vagueness, -ranges[name][1]
        return 0, 0, 0

    best = max(offers, key=rank)
    return best if rank(best)[0] else None
