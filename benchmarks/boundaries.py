"""`likely_boundary` against two readers, at the places where their text has no punctuation.

Run as a module, this prints the weights for `stemml_lang/rules/boundaries.py`.
"""

from __future__ import annotations

import csv
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import stemml_lang as stemml
from benchmarks.measure import Figure, corpus
from stemml_lang.core.errors import Report
from stemml_lang.pipeline.options import Options
from stemml_lang.pipeline.run import to_plan
from stemml_lang.pipeline.styles import structure_of
from stemml_lang.rules import boundaries
from stemml_lang.rules.structure import PHRASE, WORD, Unit

_STRONG = 1.4  # of the toolkit's strength: nine in ten of the pauses that we learn from reach it
_PAUSE = 0.1  # seconds
_PULL = 1.0  # on each weight, as if so many more places had shown no effect


class Place(NamedTuple):
    """After a word, in one reading."""

    word: Unit
    following: Unit
    has_pause: bool
    is_boundary: bool


def places(*, tested: bool) -> Iterator[Place]:
    """Every third excerpt is kept for testing. The text is analysed with no reader's timing."""
    readings = defaultdict(list)
    with (corpus("readers") / "wavelet.csv").open(encoding="utf-8") as table:
        for row in csv.DictReader(table):
            readings[row["excerpt"], row["reader"]].append(row)
    paths = sorted(corpus("readers/LJ").glob("*.txt"))
    for path in (path for n, path in enumerate(paths) if (n % 3 == 2) == tested):
        text = stemml.style(path, style=stemml.loads_style("version 1"))
        plan = to_plan(text, Options(), Report())
        words = structure_of(plan.cast, plan.placed.timeline).within(WORD)
        for reader in ("LJ", "WS"):
            rows = readings[path.stem, reader]
            for word, row, later in zip(words[:-1], rows[:-1], rows[1:], strict=True):
                if word.next and word.next.parent is word.parent and not word.punctuation:
                    has_pause = float(later["start"]) - float(row["end"]) >= _PAUSE
                    is_strong = float(row["boundary"]) >= _STRONG
                    yield Place(word, word.next, has_pause, has_pause or is_strong)


def fitted_weights() -> dict[str, float]:
    """By least squares. A boundary with a pause counts in full, and one without for half."""
    known = [one for one in places(tested=False) if boundaries.cues(one.word, one.following)]
    cues = [boundaries.cues(one.word, one.following) for one in known]
    design = np.array([list(one.values()) for one in cues], dtype=float)
    wanted = [(one.has_pause + one.is_boundary) / 2 for one in known]
    pulled = design.T @ design + _PULL * np.eye(design.shape[1])
    weights = np.linalg.solve(pulled, design.T @ wanted)
    return dict(zip(cues[0], weights.round(2).tolist(), strict=True))


def figures() -> Iterator[Figure]:
    unseen = list(places(tested=True))
    guesses = {
        "likely_boundary": [boundaries.is_a_likely_boundary(one.word) for one in unseen],
        "content word, then function word": [
            (one.word.kind, one.following.kind) == ("content", "function") for one in unseen
        ],
        "every sixth word": [
            (one.following.index - one.word.enclosing(PHRASE).children[0].index) % 6 == 0
            for one in unseen
        ],
    }
    made, paused = np.array([(one.is_boundary, one.has_pause) for one in unseen]).T
    yield Figure("places, in both readings", len(unseen))
    yield Figure("with a boundary", 100 * made.mean(), "%")
    yield Figure("with a pause", 100 * paused.mean(), "%")
    for name, guessed in guesses.items():
        yield Figure(f"{name}: places chosen", sum(guessed))
        for kind, found in (("boundary", made), ("pause", paused)):
            yield Figure(f"{name}: chosen that have a {kind}", 100 * found[guessed].mean(), "%")
            yield Figure(f"{name}: {kind} found", 100 * np.mean(guessed, where=found), "%")
    strengths = [boundaries.strength(one.word, one.following) for one in unseen]
    for name, guessed in {"its weights": strengths, **guesses}.items():
        yield Figure(f"{name}: correlation with boundaries", np.corrcoef(guessed, made)[0, 1])


if __name__ == "__main__":
    print(fitted_weights())
