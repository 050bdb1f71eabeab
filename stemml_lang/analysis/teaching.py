"""Fit the numbers of a style to a corpus."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from stemml_lang.analysis.corpus import Sentence, Strengths, in_style
from stemml_lang.analysis.free_parameters import check_parameters, warn_of_doubts
from stemml_lang.analysis.style_edits import with_single_signs
from stemml_lang.audio.tracking import relaxed
from stemml_lang.core.document import Style
from stemml_lang.core.errors import Location, Report, StemmlError
from stemml_lang.core.free import Tape, tracing
from stemml_lang.fitting.baselines import priors_for
from stemml_lang.fitting.freeing import learnable
from stemml_lang.fitting.problem import Problem
from stemml_lang.fitting.search import Found, search
from stemml_lang.markup.expansion.blanks import Blanks
from stemml_lang.markup.placement.compiler import compile_program

_STEPS = 300


@dataclass(frozen=True)
class Taught:
    """`values` go in the `blanks` of the style that it started from."""

    start: Style
    blanks: Blanks
    tape: Tape
    found: Found
    values: Mapping[object, float]
    base: float
    by_word: Strengths

    def style(self) -> Style:
        filled = self.blanks.filled(self.tape, self.values)
        return with_single_signs(replace(self.start, _source=filled))


def teach(
    style: Style,
    name: str,
    sentences: Sequence[Sentence],
    *,
    seed: int,
    per_word: bool = False,
    steps: int = _STEPS,
) -> Taught:
    base = relaxed(np.concatenate([one.data.f0 for one in sentences]))
    blanks = learnable(style, name, f"Learned from {len(sentences)} sentences", base, Report())
    with tracing(Tape(base, blanks.starts())) as tape:
        tape.attribute = "stress prominence"
        keys = [(n, word) for n, one in enumerate(sentences) for word in sorted(set(one.words()))]
        by_word = {key: tape.parameter(key, 1.0) for key in keys if per_word}
        placed = [
            one.placed
            for one in in_style(replace(style, _source=blanks.numbered()), sentences, by_word)
        ]
        check_parameters(tape, blanks)
        if not tape.parameters:
            raise StemmlError("the style has no numbers to learn", hint="write `?` for each")
        if any(one.get("base") == "source" for p in placed for one in p.channels["pitch"].settings):
            raise StemmlError("a style whose base is the source has nothing to learn from it")
        program = compile_program([(one, [base] * (len(one.edges) - 1)) for one in placed])
        problem = Problem(tape, program, placed, [one.data for one in sentences])
    priors = priors_for([one.data for one in sentences], program)
    found = search(problem, priors, seed=seed, restarts=0, steps=steps)
    values = dict(zip(tape.parameters, found.values.tolist(), strict=True))
    strengths = {key: round(values[key], 3) for key in by_word}
    return Taught(style, blanks, tape, found, values, base, strengths)


def warn_of_weak_spots(taught: Taught, report: Report) -> None:
    """The tape knows places in a numbered copy of the style. The user's own text is preferred."""
    for end in taught.tape.dead_ends:
        written = re.sub(r"@\d+:", "", end.source.text[end.offset : end.offset + end.length])
        sources = taught.start._source, taught.blanks.source
        source = next(one for one in sources if written in one.text)
        report.warn(
            f"a number cannot be learned through `{written}`, which changes only in steps",
            Location(source, source.text.index(written), len(written)),
            "it is learned from its other uses alone, if any; give this use a fixed number",
        )
    warn_of_doubts(taught.found, taught.blanks, report)
