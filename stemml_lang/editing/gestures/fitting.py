"""Give markup the pitch of its recording, and leave the text as it is typed."""

from collections.abc import Iterator
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np

from stemml_lang.analysis.fit import DEFAULT_POINTS
from stemml_lang.analysis.material import observe_sound, scored
from stemml_lang.analysis.spoken_pitch import inside_words
from stemml_lang.core.corridor import Corridor
from stemml_lang.core.errors import Report, StemmlError
from stemml_lang.core.observed import Observed
from stemml_lang.core.scanning import attributes_in
from stemml_lang.core.units import format_number
from stemml_lang.editing.changes import applied
from stemml_lang.editing.gestures.clearing import PROSODY, a_word_to_a_line, cleared
from stemml_lang.editing.gestures.rewriter import Rewriter
from stemml_lang.editing.preview import Preview, Request, perform
from stemml_lang.fitting.syllables import (
    SETTINGS,
    STRENGTH,
    fit_values,
    shares_of,
    voiced_stretches,
)
from stemml_lang.pipeline.performance import program_of


def fit_afresh(folder: Path, request: Request, report: Report) -> dict[str, Any]:
    """New `markup` with a shape on each syllable, its `report`, and what it has `replaced`."""
    preview = perform(folder, request, Report())
    if not preview.plan.cast.source.is_recording:
        raise StemmlError("there is no recording to fit to", hint="drop one on the page")
    if preview.written.lyrics:
        raise StemmlError("this song has no numbers to fit", hint="leave some open, as `?`")
    preview, replaced = cleared(folder, preview, (*PROSODY, "emphasis"))
    source, words = preview.plan.cast.source, preview.timeline.words
    data = inside_words(observe_sound(source.signal, source.track), words, source.signal, report)
    drafted = perform(folder, _written(preview, data, repeat(0.0)), Report())
    if not (shapes := len(drafted.plan.placed.channels["pitch"].templates)):
        raise StemmlError("the recording has too few voiced frames in a row to fit")
    corridor = Corridor.of(data, ((word.start, word.end) for word in words))
    values = fit_values(program_of(drafted.plan), data, corridor)
    fitted = perform(folder, _written(preview, data, iter(values)), Report())
    score = scored(None, fitted.performance, data, (len(values) + 1, shapes))
    return {"markup": fitted.text, "report": score.report, "replaced": replaced}


def _written(preview: Preview, data: Observed, values: Iterator[float]) -> Request:
    rewriter, shares = Rewriter(preview), shares_of(DEFAULT_POINTS)

    def stress(whole: float, unit: str) -> dict[str, str]:
        points = (f"{whole * one:.0f}{unit} {format_number(next(values), 2)}" for one in shares)
        return {"shape": ", ".join(points), "strength": str(STRENGTH)}

    settings = {one.name: one.value for one in attributes_in(SETTINGS, 0, len(SETTINGS))}
    rewriter.define("set", {"base": f"{np.median(data.f0):.1f}", **settings})
    words = preview.timeline.words if preview.script.tokens else ()
    for index, word in enumerate(words):
        for number, syllable in enumerate(word.syllables, 1):
            pick = {"syllable": str(number)} if len(word.syllables) > 1 else {}
            if syllable.end > syllable.start:
                rewriter.wrap(index, index + 1, "stress", pick | stress(100, "%"))
    for start, end in () if words else voiced_stretches(data.time):
        at = {"at": f"{format_number(start, 3)}s"}
        rewriter.append("stress", at | stress(1000 * (end - start), "ms"))
    text = applied(preview.text, rewriter.changes())
    return {"tab": "markup", "markup": a_word_to_a_line(text, rewriter.sheet.new_line)}
