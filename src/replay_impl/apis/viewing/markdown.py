"""Markdown as tokens from which a page builds elements, so that no HTML text is ever made."""

from collections.abc import Iterator

from markdown_it import MarkdownIt
from markdown_it.rules_block import StateBlock
from markdown_it.token import Token
from typing_extensions import override

from replay_contracts import wire

MAX_NESTING = 24  # A text of open brackets takes time in proportion to this.
BASE_ALLOWANCE = 500
ALLOWANCE_PER_CHARACTER = 2
_MAX_ALLOWANCE = 80_000
# A character of an address is escaped as up to 12, and a reference repeats its address at each use.
_URL_CHARACTERS_PER_TOKEN = 10


class _Parser(MarkdownIt):
    @override
    def validateLink(self, url: str) -> bool:
        """The page decides what becomes a link, and says what it leaves out."""
        return True


class _TooCostly(Exception):
    pass


def _count_tokens(state: StateBlock, start_line: int, end_line: int, silent: bool) -> bool:
    """A table's short rows are filled up, so 10 kB of text could make 400,000 tokens."""
    if len(state.tokens) > state.env["allowance"] or state.level >= MAX_NESTING - 2:
        raise _TooCostly
    return False


_PARSER = _Parser("commonmark", {"html": False, "maxNesting": MAX_NESTING})
_PARSER.enable(["table", "strikethrough"])
# A table asks the rules of `blockquote` before each row.
_PARSER.block.ruler.before("table", "count", _count_tokens, {"alt": ["blockquote"]})


def tree_of(text: str) -> wire.MarkdownTree:
    """A text that nests too deeply, or takes work or space out of proportion, comes back as code."""
    allowance = min(BASE_ALLOWANCE + ALLOWANCE_PER_CHARACTER * len(text), _MAX_ALLOWANCE)
    try:
        tokens = list(_tokens(_PARSER.parse(text, {"allowance": allowance}), depth=0))
        if sum(len(token.get("url", "")) for token in tokens) > _URL_CHARACTERS_PER_TOKEN * allowance:
            raise _TooCostly
    except _TooCostly:
        return {"tokens": [{"type": "code_block", "depth": 0, "text": text}]}
    return {"tokens": tokens}


def _tokens(parsed: list[Token], depth: int) -> Iterator[wire.MarkdownToken]:
    for token in parsed:
        if token.type == "inline":
            yield from _tokens(token.children or [], depth)
        elif token.hidden or (token.type == "text" and not token.content):
            continue  # The paragraphs of a tight list are hidden.
        else:
            if token.nesting >= 0:
                yield _described(token, depth)
            depth += token.nesting


def _described(token: Token, depth: int) -> wire.MarkdownToken:
    described: wire.MarkdownToken = {"type": token.type.removesuffix("_open"), "depth": depth}
    match described["type"]:
        case "text" | "code_inline":
            described["text"] = token.content
        case "fence" | "code_block":
            described["type"] = "code_block"
            described["text"] = token.content
            if token.info.strip():
                described["language"] = token.info.split()[0]
        case "softbreak" | "hardbreak":
            described["type"] = "break"
        case "heading":
            described["level"] = int(token.tag.removeprefix("h"))
        case "ordered_list":
            described["start"] = int(token.attrs.get("start", 1))
        case "link":
            described["url"] = str(token.attrs["href"])
        case "image":
            described["url"] = str(token.attrs["src"])
            described["text"] = token.content
        case "th" | "td" if "style" in token.attrs:
            described["align"] = str(token.attrs["style"]).removeprefix("text-align:")
    return described
