"""Hanzi as words, each with its reading before any sandhi."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from stemml_lang.core.sharing import cached_property
from stemml_lang.text.languages import HAN
from stemml_lang.text.mandarin import cedict, dictionary
from stemml_lang.text.mandarin.cedict import ERHUA
from stemml_lang.text.mandarin.dictionary import Reading, Segment
from stemml_lang.text.mandarin.grammar import Context, reading_by_rule
from stemml_lang.text.tables import word_set

if TYPE_CHECKING:
    from stemml_lang.text.mandarin.network import Judgement

_SENTENCE = re.compile(r"[^。！？!?\n]{1,400}[。！？!?\n]*|[。！？!?\n]+")
_LONGEST_WORD = 8
_REACH = 16  # characters on each side that a rule may look at
# The network learned from an encyclopedia. In conversation it must be surer, by this logarithm of
# odds, to overrule the usual reading.
_CONVERSATION = re.compile("[我你您咱吧呢吗啊呀啦嘛！？!?]")
_HABIT = 8.0
# In a dictionary, but far more often two words that happen to meet.
_CHANCE_WORDS = word_set(
    "得了 不了 到了 了了 着了 都会 中的 美的 的的 要得 得很 穿着 三行 两行 多个 几个"
)
_CHILD_OF = "我吾你他她其生养育小大爱有无的个男女孙侄"  # before these, 儿 is "child"


class HanziWord(NamedTuple):
    """`text` is simplified. What is not a hanzi has an empty reading."""

    text: str
    reading: Reading


def read_words(text: str) -> list[HanziWord]:
    """Together they are as long as `text`."""
    simple = dictionary.simplified(text)
    return [
        word
        for match in _SENTENCE.finditer(text)
        for word in _Sentence(match[0], simple[match.start() : match.end()]).words()
    ]


class _Sentence:
    def __init__(self, written: str, simple: str) -> None:
        self._written, self._simple = written, simple
        self._segments = [part for one in dictionary.segments(simple) for part in _known(one)]
        self._tags = [one.tag for one in self._segments for _ in one.text] + ["x"]

    def words(self) -> Iterator[HanziWord]:
        start = 0
        for text, _ in self._segments:
            yield HanziWord(text, self._read(start, start + len(text)))
            start += len(text)

    def _read(self, start: int, end: int) -> Reading:
        """Narrow the word's readings at each character where they differ."""
        options = self._options(start, end) or [("",) * (end - start)]
        for offset in range(end - start):
            readings = list(dict.fromkeys(option[offset] for option in options))
            best = self._best(start + offset, readings) if readings[1:] else readings[0]
            options = [option for option in options if option[offset] == best]
        return options[0]

    def _options(self, start: int, end: int) -> list[Reading]:
        written, simple = self._written[start:end], self._simple[start:end]
        if simple == "儿" and start and _takes_erhua(self._simple[start - 1]):
            return [(ERHUA,)]
        if len(simple) > 1:
            usual, exact = dictionary.word_readings(simple), dictionary.word_readings(written)
        else:
            usual, exact = (
                tuple(zip(dictionary.character_readings(one))) for one in (simple, written)
            )
        # A traditional form may have fewer readings: 发 is both 發 and 髮.
        return [one for one in usual if one in exact] or list(exact or usual)

    def _best(self, place: int, readings: list[str]) -> str:
        by_rule = reading_by_rule(self._simple[place], self._context(place))
        if by_rule in readings:
            return by_rule
        odds = self._judgement.odds(place, readings)
        if _CONVERSATION.search(self._simple):
            odds[readings[0]] += _HABIT
        return max(readings, key=odds.__getitem__)

    def _context(self, place: int) -> Context:
        before = self._simple[max(place - _REACH, 0) : place]
        after = self._simple[place + 1 : place + 1 + _REACH]
        return Context(before, after, self._tags[place - 1], self._tags[place + 1])

    @cached_property
    def _judgement(self) -> "Judgement":
        from stemml_lang.text.mandarin.network import Judgement

        return Judgement(self._simple)


def _known(segment: Segment) -> list[Segment]:
    """Divide a segment into the longest words that have readings, from its end."""
    text, parts = segment.text, []
    while text:
        endings = (text[-size:] for size in range(min(len(text), _LONGEST_WORD), 1, -1))
        parts.append(next(filter(_is_word, endings), text[-1]))
        text = text[: -len(parts[-1])]
    if len(parts) == 1:
        return [segment]
    return [Segment(part, dictionary.segments(part)[-1].tag) for part in reversed(parts)]


def _is_word(text: str) -> bool:
    is_hanzi = re.fullmatch(f"[{HAN}]+", text)
    return bool(is_hanzi and text not in _CHANCE_WORDS and dictionary.word_readings(text))


def _takes_erhua(char: str) -> bool:
    return char not in _CHILD_OF and char in cedict.erhua_hosts()
