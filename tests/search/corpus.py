"""Seeded recordings of four APIs, and a plain scan of the texts that went into them."""

import json
import re
from collections import defaultdict
from itertools import pairwise

from tests.support import executions, sessions, threads, workflows

SPACED = ["anchor", "anchors", "anchorage", "berth", "Berth", "tide", "TIDAL", "cargo", "crew", "4200"]
SPACED += ["Ошибка", "ошибки", "θάλασσα", "किताब", "42"]
UNSPACED = ["東京", "京都", "東京都", "港", "连接超时", "超时"]
SEPARATORS = [" ", " ", ", ", "\n", "-", "_", '" ', " \\ "]


class Corpus:
    """`appends` is a list of functions that each send a client's next events, the streams interleaved."""

    def __init__(self, random, recordings):
        self.random = random
        self.texts = defaultdict(list)
        self.tokens = defaultdict(int)
        makers = [self._thread, self._session, self._execution, self._workflow]
        waiting = [self._cut(*makers[number % 4](f"r{number}")) for number in range(recordings)]
        self.appends = []
        while waiting:
            stream = random.choice(waiting)
            self.appends.append(stream.pop(0))
            waiting = [each for each in waiting if each]

    def _cut(self, send, events):
        cuts = sorted({0, len(events), *self.random.choices(range(len(events)), k=3)})
        parts = [events[start:end] for start, end in pairwise(cuts)]
        return [lambda client, part=part: send(client, part) for part in parts]

    def _text(self, name, run=None):
        words = self.random.choices(SPACED + UNSPACED, k=self.random.randint(1, 4))
        text = "".join(word + self.random.choice(SEPARATORS) for word in words)
        self.texts[name, run].append(text)
        return text

    def _deltas(self, text):
        return [text[start : start + 3] for start in range(0, len(text), 3)]

    def _used(self, name):
        count = self.random.randint(1, 500)
        self.tokens[name] += count
        return count

    def _thread(self, name):
        events = []
        for run in ("a", "b"):
            said = threads.text(f"m{run}", *self._deltas(self._text(name, run)))
            call = threads.tool_call(run, json.dumps({"x": self._text(name, run)}), self._text(name, run))
            events += threads.run(*said, *call, thread=name, name=run)
            if self.random.random() < 0.4:
                events[-1] = {"type": "RUN_ERROR", "message": self._text(name, run)}
        return lambda client, part: threads.record(client, part, name), events

    def _session(self, name):
        call = {"callId": "c", "provider": "openai", "model": "gpt-4o"}
        asked = [{"role": "user", "content": self._text(name)}]
        usage = {"inputTokens": self._used(name), "outputTokens": self._used(name)}
        events = [
            sessions.event("llm_call", 1, name, **call, messages=asked),
            sessions.event("llm_response", 2, name, **call, completion=self._text(name), usage=usage),
            sessions.event(
                "tool_call", 3, name, callId="t", toolName="look", arguments={"x": self._text(name)}
            ),
            sessions.event("tool_error", 4, name, callId="t", toolName="look", error=self._text(name)),
        ]
        return lambda client, part: sessions.record(client, *part), events

    def _execution(self, name):
        events = [executions.started()]
        for index in range(2):
            events.append(executions.step(index, "running", output={"x": "anchor, which is replaced"}))
            events.append(executions.step(index, output={"x": self._text(name)}, tokens_in=self._used(name)))
        events.append(executions.finished("failed", error_message=self._text(name)))
        return lambda client, part: executions.record(client, name, *part), events

    def _workflow(self, name):
        deltas = self._deltas(self._text(name))
        events = [workflows.frame(number, delta=delta) for number, delta in enumerate(deltas, start=1)]
        return lambda client, part: workflows.record(client, name, part), events

    def query(self):
        """A query, and the patterns that a run's texts must each match."""
        terms = [self._term() for _ in range(self.random.choice([1, 1, 2]))]
        return " ".join(term for term, _ in terms), [pattern for _, pattern in terms]

    def _term(self):
        start, end = r"(?<![^\W_])", r"(?![^\W_])"
        kind = self.random.choice(["word", "prefix", "phrase", "characters"])
        if kind == "characters":
            characters = self.random.choice(UNSPACED)[self.random.choice([0, -1]) :][:3]
            return characters, characters
        word = self.random.choice(SPACED)
        if kind == "prefix":
            return f"{word[:4].swapcase()}*", start + word[:4]
        if kind == "phrase":
            second = self.random.choice(SPACED)
            return f'"{word} {second}"', rf"{start}{word}[ ,\n_\"\\-]+{second}{end}"
        return word.upper(), start + word + end

    def scan(self, patterns):
        def occurs(pattern, texts):
            return any(re.search(pattern, text, re.IGNORECASE) for text in texts)

        return {key for key, texts in self.texts.items() if all(occurs(each, texts) for each in patterns)}
