"""Find the `when` cases that predict something about words, in sentences not yet seen."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np

from stemml_lang.core.arrays import Flags, Floats, Indices
from stemml_lang.core.document import Sandbox, Style
from stemml_lang.core.errors import Report, SourceText
from stemml_lang.rules.checking import check_style
from stemml_lang.rules.structure import Unit

_CLASSES = ("noun", "verb", "adjective", "adverb", "numeral")
_CLOSED_CLASSES = ("determiner", "pronoun", "preposition", "conjunction", "auxiliary")
_QUESTIONS = (
    *("given", "contrastive", "compound", "next.compound", "listed", "parenthetical", "quoted"),
    *("reporting", "exclamation", "wh_question", "previous.contrastive", "previous.emphasized"),
    *("likely_boundary", "previous.likely_boundary"),
    *(f'word_class = "{name}"' for name in _CLASSES + _CLOSED_CLASSES),
    *(f'next.word_class = "{name}"' for name in ("conjunction", "preposition", "auxiliary")),
    *("previous.stressed", "not previous.stressed", "next.stressed", "not next.stressed"),
    *("first in sentence", "previous.first in phrase", "next.last in phrase"),
    *("phrase.first in sentence", "phrase.last in sentence", "phrase.words < 4"),
    *("phrase.words > 9", "count(words in phrase so far) > 6"),
    *(f"count(words in sentence so far where stressed) = {rank}" for rank in (1, 2, 3)),
    *("syllables = 1", "syllables > 2", "inherent_duration < 150 ms", "inherent_duration > 500 ms"),
    *(
        f'{part} = "{kind}"'
        for part in ("onset_class", "coda_class")
        for kind in ("none", "voiced")
    ),
    *('onset_class = "voiceless"', 'coda_class = "voiceless"', 'next.onset_class = "none"'),
    *(f'punctuation = "{mark}"' for mark in ",;:-"),
)
_QUALIFIERS = ("stressed", "not stressed", "last in phrase")
_FEWEST_SENTENCES = 8  # that a case must be met in
_COMMON_WORDS = 25
# Among hundreds of candidates some help by luck, so the gain must pass its own standard error.
_DOUBT = 1.5
_LEAST_WORTH = 0.003
_PULL = 2.0  # on an effect, as if so many more words had shown none


class Case(NamedTuple):
    """`effect` is added where it is the first to hold. `worth` is its share of unseen error."""

    condition: str
    effect: float
    worth: float


@dataclass(frozen=True)
class Words:
    """Words as rules see them, and the number of the sentence that each is from."""

    units: Sequence[Unit]
    sentence: Indices

    def meeting(self, *conditions: str) -> Flags:
        """A column for each condition, which is written in the rule language."""
        rules = "\n".join(
            f"rule r{n}: each word where {one} -> nothing" for n, one in enumerate(conditions)
        )
        style = Style(SourceText("<conditions>", rules), None, Sandbox())
        tests = [rule.where for rule in check_style(style, {}, Report()).rules]
        flags = [[bool(test(unit)) for test in tests] for unit in self.units]
        return np.array(flags, dtype=bool).reshape(-1, len(tests))

    def only(self, kept: Flags) -> "Words":
        return Words(list(compress(self.units, kept)), self.sentence[kept])

    def of_sentence(self, number: int) -> slice:
        return slice(*np.searchsorted(self.sentence, [number, number + 1]).tolist())


def find_cases(
    words: Words, values: Floats, weights: Floats, known: Floats, most: int, smallest: float = 0
) -> tuple[Floats, list[Case]]:
    """The factor of each column that is `known` to matter, and up to `most` cases beyond them.

    Each step adds the case that best predicts `values` in one sentence from all the others. An
    effect below `smallest` would not be heard, and is not worth a line.
    """
    names, holds = _candidates(words)
    root = np.sqrt(weights)[:, None]
    design, wanted = known * root, values * root[:, 0]
    open_words = np.ones(len(values), dtype=bool)
    chosen: list[tuple[str, float]] = []
    while len(chosen) < most:
        columns = root * (holds & open_words[:, None])
        gain, doubt = _unseen_gain(design, wanted, columns, words.sentence, smallest)
        best = int(np.argmax(gain - _DOUBT * doubt))
        if gain[best] - _DOUBT * doubt[best] <= 0 or gain[best] < _LEAST_WORTH:
            break
        chosen.append((names[best], float(gain[best])))
        design = np.column_stack([design, columns[:, best]])
        open_words &= ~holds[:, best]
    factors = regress(design, wanted)
    effects = factors[known.shape[1] :].tolist()
    cases = [Case(name, one, worth) for (name, worth), one in zip(chosen, effects, strict=True)]
    return factors[: known.shape[1]], cases


def write_rule(head: str, lines: Iterable[tuple[str, str, float | None]]) -> str:
    """From the condition, action and worth of each case. The one with no condition is the last."""
    rows = [(f"when {test}" if test else "otherwise", does, worth) for test, does, worth in lines]
    if len(rows) == 1 and rows[0][0] == "otherwise":
        return f"{head} -> {rows[0][1]}\n"
    width = max(len(row[0]) for row in rows)
    return f"{head}\n" + "".join(
        f"  {test:<{width}} -> {action}" + (f"  # {worth:.1%} less error\n" if worth else "\n")
        for test, action, worth in rows
    )


def _candidates(words: Words) -> tuple[list[str], Flags]:
    """Simple ones come first, so that they win a tie."""
    counts = Counter(unit.text.lower() for unit in words.units if unit.text.isalpha())
    names = [*_QUESTIONS, *(f'word = "{text}"' for text, _ in counts.most_common(_COMMON_WORDS))]
    flags = words.meeting(*names, *_QUALIFIERS)
    simple, columns = flags[:, : len(names)], []
    for qualifier, holds in zip(_QUALIFIERS, flags[:, len(names) :].T, strict=True):
        names += [f"{qualifier} and {question}" for question in _QUESTIONS]
        columns.append(simple[:, : len(_QUESTIONS)] & holds[:, None])
    return names, np.column_stack([simple, *columns])


def regress(design: Floats, wanted: Floats) -> Floats:
    """With a slight pull to 0 for all but the first column, which is the constant."""
    pull = _typical_weight(design) * np.diag([1e-9, *[_PULL] * (design.shape[1] - 1)])
    return np.asarray(np.linalg.solve(design.T @ design + pull, design.T @ wanted))


def _typical_weight(design: Floats) -> float:
    return max(float(np.mean(design[:, 0] ** 2)), 1e-6)


def _unseen_gain(
    design: Floats, wanted: Floats, columns: Floats, sentence: Indices, smallest: float
) -> tuple[Floats, Floats]:
    """For each column, the share of the squared error that it removes, and its standard error."""
    starts = np.flatnonzero(np.diff(sentence, prepend=-1))
    left = wanted - design @ regress(design, wanted)
    news = columns - design @ np.linalg.lstsq(design, columns, rcond=None)[0]
    agreement, size = (np.add.reduceat(news * one, starts) for one in (left[:, None], news))
    pull = _PULL * _typical_weight(design)
    effect = (agreement.sum(0) - agreement) / (size.sum(0) - size + pull)  # from all the others
    gains = (2 * effect * agreement - effect**2 * size) / max(float(left @ left), 1e-12)
    is_common = np.count_nonzero(np.add.reduceat(columns, starts), axis=0) >= _FEWEST_SENTENCES
    is_large = np.abs(effect.mean(0)) >= smallest
    return np.where(is_common & is_large, gains.sum(0), 0.0), gains.std(0) * len(starts) ** 0.5
