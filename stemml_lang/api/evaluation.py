"""`evaluate` and `expand`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from typing_extensions import Unpack

from stemml_lang.api.documents import PathLike, as_document, loads
from stemml_lang.api.staging import Options, Overrides, Staged, stage
from stemml_lang.core import limits
from stemml_lang.core.contour import Contour
from stemml_lang.core.document import Document
from stemml_lang.core.errors import Report, StemmlError, reporting
from stemml_lang.core.program import Program
from stemml_lang.core.settings import DEFAULT_BASE
from stemml_lang.markup.absolute import write_absolute
from stemml_lang.markup.compiler import compile_program
from stemml_lang.solver.solve import Solution, solve

DEFAULT_RATE = 100.0


def evaluate(
    document: Document | PathLike, *, rate: float = DEFAULT_RATE, **options: Unpack[Options]
) -> Contour:
    """The pitch and gain that a document asks for, at `rate` frames a second."""
    with reporting() as report:
        staged = stage(as_document(document), Overrides(**options), report)
        return contour_of(staged, program_of(staged), rate, report)


def expand(document: Document | PathLike, **options: Unpack[Options]) -> Document:
    """A self-contained document with absolute times and no text, which has the same contour."""
    with reporting() as report:
        staged = stage(as_document(document), Overrides(**options), report)
        expanded = loads(write_absolute(staged.placed, program_of(staged)))
        return replace(expanded, _inputs=staged.inputs)


def program_of(staged: Staged) -> Program:
    needs_base = "base" not in staged.placed.channels["pitch"].settings[0]
    base = staged.source.base if staged.source and needs_base else DEFAULT_BASE
    return compile_program(staged.placed, base)


def contour_of(staged: Staged, program: Program, rate: float, report: Report) -> Contour:
    if not 1 <= rate <= limits.FRAME_RATE:
        hint = f"use from 1 to {limits.FRAME_RATE} frames a second"
        raise StemmlError(f"the frame rate {rate} is out of range", hint=hint)
    with report.requiring(staged.script.root.location):
        solution = solve(program, rate)
    _warn_of_limits(staged, solution, report)
    pitch, timeline = solution.pitch, staged.placed.timeline
    gain = solution.loudness.value
    return Contour(solution.time, pitch.value, pitch.phrase, gain, timeline, staged.inputs)


def _warn_of_limits(staged: Staged, solution: Solution, report: Report) -> None:
    for name, unit in (("pitch", "Hz"), ("loudness", "dB")):
        curves = getattr(solution, name)
        for limit, sign in (("min", -1), ("max", 1)):
            worst = int(np.argmax(sign * curves.excess))
            if sign * curves.excess[worst] <= 1e-6:
                continue
            time, tags = solution.time[worst], staged.placed.channels[name].tags
            nearest = min(tags, key=lambda tag: abs(tag.time - time), default=None)
            report.warn(
                f"the {name} is held at `{limit}`, {curves.value[worst]:g} {unit}, "
                f"around {time:.2f} s",
                (nearest.element if nearest else staged.script.root).location,
                f'use smaller values, or move the limit with `<set {limit}="…"/>`',
            )
