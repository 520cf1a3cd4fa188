"""Ways for a target to use its bytes."""

import json

BYTES = range(256)
ODD_VALUES = [
    *(None, True, False, 0, -1, 0.5, 2**63, 10**400, 1e308),
    *("", " ", "a=b", "\0", "\ud83d", "null", "NaN", "1e999", "[", "[]", "{}", "é" * 300),
    *([], {}, [None], [[]], [{}], {"": None}),
]


def pieces(data, size):
    return (data[start : start + size] for start in range(0, len(data), size))


def spliced(good, data):
    """The first two bytes say where the rest goes, and the third how much of `good` it replaces."""
    place = int.from_bytes(data[:2]) % (len(good) + 1)
    return good[:place] + data[3:] + good[place + sum(data[2:3]) :]


class Choices:
    """Each byte picks one of some options. Once they run out, the first is picked."""

    def __init__(self, data):
        self._left = list(reversed(data))

    def __bool__(self):
        return bool(self._left)

    def pick(self, *options):
        return options[self._left.pop() % len(options) if self._left else 0]

    def text(self):
        """Up to 11 of the bytes, as they are."""
        count = min(self.pick(*range(12)), len(self._left))
        return bytes(self._left.pop() for _ in range(count)).decode(errors="replace")

    def among(self, options):
        """Like `pick`, for more than 256."""
        return options[(self.pick(*BYTES) * 256 + self.pick(*BYTES)) % len(options)]


def _places(value):
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from _places(value[key])


def edited(document, choices):
    """A copy with up to four edits. Bytes changed at random seldom stay JSON, so they never get far."""
    document = json.loads(json.dumps(document))
    for _ in range(4):
        places = list(_places(document))
        if not (choices and places):
            break
        holder, key = choices.among(places)
        other_holder, other_key = choices.among(places)
        match choices.pick("odd", "odd", "text", "other", "wrap", "quote", "rename", "drop"):
            case "odd":
                holder[key] = json.loads(json.dumps(choices.pick(*ODD_VALUES)))
            case "text":
                holder[key] = choices.text()
            case "other":
                holder[key] = json.loads(json.dumps(other_holder[other_key]))
            case "wrap":
                holder[key] = [holder[key]]
            case "quote":
                holder[key] = json.dumps(holder[key])
            case "rename" if isinstance(holder, dict):
                holder[str(other_key)] = holder.pop(key)
            case _:
                del holder[key]
    return document
