"""How much memory a structure holds."""

import gc
import sys
from collections.abc import Iterable
from types import BuiltinFunctionType, FunctionType, ModuleType

# These lead to the whole program, which the structure only borrows.
SHARED_TYPES = (type, ModuleType, FunctionType, BuiltinFunctionType)
ALIGNMENT_BYTES = 8
"""What the allocator adds to an object, on average, by rounding its size up."""
GROUP_OBJECTS = 10_000


def deep_size(*roots: object, borrowed: Iterable[object] = ()) -> int:
    """The bytes of everything that can be reached from these, each object once, apart from the borrowed."""
    seen = set(map(id, borrowed))
    pending = list(roots)
    total = 0
    while pending:
        group = {id(each): each for each in pending[-GROUP_OBJECTS:]}
        del pending[-GROUP_OBJECTS:]
        fresh = [each for key, each in group.items() if key not in seen]
        seen.update(group)
        owned = [each for each in fresh if not isinstance(each, SHARED_TYPES)]
        total += sum(map(sys.getsizeof, owned)) + ALIGNMENT_BYTES * len(owned)
        pending += gc.get_referents(*owned)
        for each in owned:
            if type(each) is dict:  # The collector does not name a dictionary's string keys.
                pending += each
    return total
