"""Finds where a value ends in a text that is not whole JSON: a Python repr, a log line, JSON cut short."""

import re

# Backslashes before a quote tell how many JSON strings it is wrapped in.
_QUOTE = re.compile(r"""\\*+["']""")
_STRING_PREFIX = re.compile(r"""[bruf]{1,2}(?=\\*+["'])""", re.IGNORECASE)
_TOKEN = re.compile(r"""\\++["']?|["'{}\[\]()]""")
_OPENING = re.compile(r"[\w.]{0,80}\(|[{\[]")
_WORD = re.compile(r"""(?:(?:bearer|basic|digest|token) +)?[^\s,;&"'\\{}\[\]()]*""", re.IGNORECASE)


def past_prefix(text: str, start: int) -> int:
    """Python writes letters before some strings, as in b'...'."""
    found = _STRING_PREFIX.match(text, start)
    return found.end() if found else start


def opening_quote(text: str, start: int) -> str:
    found = _QUOTE.match(text, start)
    return found[0] if found else ""


def end_of_value(text: str, start: int) -> int:
    """A string or a bracket that never closes runs to the end of the text."""
    quote = opening_quote(text, start)
    if quote and text.startswith(3 * quote, start):
        closing = text.find(3 * quote, start + 3 * len(quote))
        return len(text) if closing < 0 else closing + 3 * len(quote)
    if quote:
        return _end_of_string(text, start + len(quote), quote)
    opening = _OPENING.match(text, start)
    if opening:
        return _end_of_brackets(text, opening.end())
    word = _WORD.match(text, start)
    return word.end() if word else start


def _end_of_string(text: str, position: int, quote: str) -> int:
    for token in _TOKEN.finditer(text, position):
        # An escaped backslash is twice as long as the quote, at every depth of wrapping.
        if token[0][-1] == quote[-1] and (len(token[0]) - len(quote)) % (2 * len(quote)) == 0:
            return token.end()
    return len(text)


def _end_of_brackets(text: str, position: int) -> int:
    depth = 1
    while depth:
        token = _TOKEN.search(text, position)
        if token is None:
            return len(text)
        position = token.end()
        if token[0][-1] in "\"'":
            position = _end_of_string(text, position, token[0])
        elif token[0] in "{[(":
            depth += 1
        elif token[0] in "}])":
            depth -= 1
    return position
