"""Targets for recorded text: search, masks and Markdown."""

import json
import re
import sqlite3
import unicodedata
from contextlib import closing
from html.parser import HTMLParser
from types import SimpleNamespace

from markdown_it import MarkdownIt

from replay_impl.apis.viewing.markdown import MAX_NESTING, tree_of
from replay_impl.base import jsontext
from replay_impl.ledger.index.model import Filter
from replay_impl.ledger.index.selection import Selection
from replay_impl.ledger.index.words import terms_of, words_of
from replay_impl.ledger.sqlite.session import SqliteSession
from replay_impl.neutral.indexing.snippets import ELLIPSIS, Snippets
from replay_impl.recording.masks import configured_mask
from replay_impl.recording.schemas import SchemaCheck, component
from replay_impl.settings import Settings

TENANT = "0abc"


def _sqlite_finds(term, words):
    """With the query that the server would send."""
    selection = Selection(
        SimpleNamespace(queries=SqliteSession.queries), "sqlite", Filter(TENANT, None, terms=[term])
    )
    [query] = [value for name, value in selection.parameters.items() if name.startswith("match_")]
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute("CREATE VIRTUAL TABLE found USING fts5 (words, tokenize = ascii)")
        database.execute("INSERT INTO found VALUES (?)", [" ".join(TENANT + word for word in words)])
        return bool(database.execute("SELECT 1 FROM found WHERE found MATCH ?", [query]).fetchall())


def search(data):
    """A query, a line break and a text. SQLite finds what a plain scan does, and the snippet marks it."""
    query, _, text = data.decode(errors="replace").partition("\n")
    words, terms = words_of(text), terms_of(query)
    if text.isascii():
        assert words == [word[:100] for word in re.findall("[a-z0-9]+", text.lower())]
    for term in terms[:3]:
        phrase = f" {' '.join(term.words)}{'' if term.is_prefix else ' '}"
        is_found = phrase in f" {' '.join(words)} "
        assert _sqlite_finds(term, words) == is_found
        parts = Snippets([term]).of(text)
        shown = "".join(part.text for part in parts).strip(ELLIPSIS)
        assert shown in unicodedata.normalize("NFC", " ".join(text.split()))
        assert not is_found or any(part.is_match for part in parts), (term, words)
    for piece in text.split()[:3]:
        if len(piece) < 100 and not re.search('["“”„]', piece):  # A text is found by its own words.
            assert all(_sqlite_finds(term, words) for term in terms_of(piece)), piece


MASK = configured_mask(Settings(mask=["api_key", "/sk-[0-9]{4}/"]))


def masks(data):
    """A secret goes, whatever is in it and around it. JSON stays JSON, and all else stays as it is."""
    text = data.decode(errors="replace")
    if "CANARY" in text:
        return
    before, _, inside = text.partition("\0")
    holder = {"before": before, "apiKey": f"{inside}CANARY", "after": f"{before} sk-1234"}
    written = json.dumps(holder)
    forms = [
        holder,
        written,
        json.dumps([written]),
        repr(holder),
        f"sent {written[:-1]}",
        f"sent {json.dumps(written)}",
    ]
    if re.search("api.?key", before, re.IGNORECASE):
        forms = forms[:3]  # In plain text, a key that comes earlier decides where its own value ends.
    for form in forms:
        masked = MASK.json(json.dumps({"value": form}).encode())
        assert json.loads(masked).keys() == {"value"}
        assert b"CANARY" not in masked, masked
        assert b"sk-1234" not in masked, masked
    try:
        jsontext.parse(data, 50)
    except jsontext.InvalidJson:
        data = json.dumps(text).encode()
    masked = json.loads(MASK.json(data))
    if not re.search(r"key|sk-|\\u|[^ -~]", text, re.IGNORECASE) and text.count(":") < 2:
        assert masked == json.loads(data)


def mask_forms(data):
    """A secret goes from each form that the manual lists, whatever text comes before it."""
    before, _, inside = data.decode(errors="replace").partition("\0")
    if re.search("CANARY|api.?key", before, re.IGNORECASE):
        return
    secret, word = f"{inside}CANARY", re.sub(r"\W", "", inside) + "CANARY"
    values = [
        [before, "--api-key", secret.lstrip("-")],
        {"note": before, "name": "api_key", "value": secret},
        {"op": "add", "path": "/db/apiKey", "value": [before, secret]},
        [["note", before], ["api_key", secret]],
    ]
    texts = [
        f"run --api-key={word}",
        f"run --api-key {word}",
        f"user[api_key]={word}",
        f"<apiKey>{word}</apiKey>",
    ]
    for form in (*values, *map(json.dumps, values), *(f"{before}\n{text}" for text in texts)):
        masked = MASK.json(json.dumps({"value": form}).encode())
        assert json.loads(masked).keys() == {"value"}
        assert b"CANARY" not in masked, masked


class _Page(HTMLParser):
    """The text that a page shows, and for each piece of it the number of elements around."""

    def __init__(self, html):
        super().__init__()
        self.characters = []
        self._open = []
        self.feed(html)
        self.close()

    def handle_starttag(self, tag, attributes):
        self._open.append(tag)

    def handle_endtag(self, tag):
        assert self._open.pop() == tag

    def handle_data(self, text):
        depth = len([tag for tag in self._open if tag not in ("pre", "code")])
        self.characters += [(character, depth) for character in text if not character.isspace()]


RENDERER = MarkdownIt("commonmark", {"html": False, "maxNesting": MAX_NESTING}).enable(
    ["table", "strikethrough"]
)
RENDERER.validateLink = lambda url: True
TREE = SchemaCheck(component("MarkdownTree"))


def markdown(data):
    """The tokens keep the contract, and hold the text of the library's own HTML at the same depths."""
    text = data.decode(errors="replace")
    tokens = tree_of(text)["tokens"]
    assert TREE.violation({"tokens": tokens}) is None
    if tokens != [{"type": "code_block", "depth": 0, "text": text}]:
        shown = [token for token in tokens if token["type"] != "image"]
        characters = [(each, token["depth"]) for token in shown for each in token.get("text", "")]
        assert [each for each in characters if not each[0].isspace()] == _Page(
            RENDERER.render(text)
        ).characters


SEEDS = {
    search: [
        b'refund* "card declined"\nThe card, declined. Refunded!',
        "Café 東京 🙂\ncafe\u0301 東京都に行く🙂 Straße ﬁn 한국어 ภาษาไทย".encode(),
    ],
    masks: [b'{"a":{"api_key":[1]},"b":"sk-1234"}', b'it\'s "\\\0\\"}', b"x(api-key='a', b=1.0)"],
    mask_forms: [b"psql\0a b", b'it\'s "[<a>\0\\"]'],
    markdown: [
        b"# a\n\n> 1. *b* ~~c~~ [d](e) ![f](g)\n\n```py\nh\n```\n<b>&amp;",
        b"| a | b |\n|:--|--:|\n| `c` |\n\n- d  \n  e\n\n---\n    f\n\n[g]: h\n<i:j>",
    ],
}
