"""Labels that hold several words."""

import re
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise

from stemml_lang.formats.praat_reader import Label
from stemml_lang.text.languages import HAN

_REMARK = re.compile(r"\[[^\[\]]*\]:?|\{[^{}]*\}|<(?!unk>)[^\s<>]+>", re.IGNORECASE)
_PIECE = re.compile(rf"[{HAN}]|[^\s{HAN}]+")
_SAID = re.compile(r"[\w&%+=@$€£]")
_LONGEST_TERM = 3  # words that a tier of words may have in one label, as in `New York City`
_LONGEST_HAN_WORD = 4  # characters


def without_remarks(labels: Iterable[Label]) -> list[Label]:
    """Noises and speakers' names stand in brackets among the words."""
    kept = []
    for label in labels:
        text = " ".join(_REMARK.sub(" ", label.text).split())
        if " " not in label.text and text:
            kept.append(label)
        elif _SAID.search(text):
            kept.append(label._replace(text=text))
    return kept


def word_count(label: Label) -> int:
    pieces = _pieces(label)
    is_unspaced = len(pieces) > _LONGEST_HAN_WORD
    return len(pieces) if is_unspaced else sum(map(bool, map(_SAID.search, label.text.split())))


def are_utterances(labels: Sequence[Label]) -> bool:
    return sum(map(word_count, labels)) > _LONGEST_TERM * len(labels)


def divide(label: Label, is_called_a_word: bool) -> list[Label]:
    """Its words, each with a share of the time that goes by its letters."""
    if word_count(label) <= (_LONGEST_TERM if is_called_a_word else 1):
        return [label]
    pieces, start = _pieces(label), max(label.start, 0)
    sums = [0, *accumulate(len(piece) + 1 for piece in pieces)]
    edges = [start + (label.end - start) * part / sums[-1] for part in sums[:-1]] + [label.end]
    spans = zip(pairwise(edges), pieces, strict=True)
    return [Label(*span, piece, label.location) for span, piece in spans]


def _pieces(label: Label) -> list[str]:
    return list(filter(_SAID.search, _PIECE.findall(label.text)))
