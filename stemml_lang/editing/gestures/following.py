"""Let the document's voice follow a recording of its words, and leave the text as it is typed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import log2
from pathlib import Path
from typing import Any

from stemml_lang.analysis.readings import Rendition
from stemml_lang.analysis.transfer import Tags, transfer_prosody
from stemml_lang.core.document import Document
from stemml_lang.core.errors import Report, StemmlError
from stemml_lang.core.units import format_number
from stemml_lang.editing.changes import applied
from stemml_lang.editing.gestures.clearing import PROSODY, a_word_to_a_line, cleared
from stemml_lang.editing.gestures.rewriter import Attributes, Rewriter
from stemml_lang.editing.preview import Request, load, perform, require_short
from stemml_lang.pipeline.options import Options
from stemml_lang.speech.alignment.aligner import align_words
from stemml_lang.speech.sources.recording import Recording, open_sound

_TAKEN = ("pitch", "timing", "loudness")


def follow(folder: Path, request: Request, model: Path, report: Report) -> dict[str, Any]:
    """New `markup` with the model's pitch, timing and loudness, and what it has `replaced`."""
    preview = perform(folder, request, Report())
    if preview.written.lyrics or not preview.written.tokens:
        raise StemmlError("only spoken words can follow a recording", hint="type a sentence first")
    preview, replaced = cleared(folder, preview, PROSODY)
    script, cast, sound = preview.script, preview.plan.cast, open_sound(model)
    require_short(sound.signal.duration, "transfer")
    _ = sound.track  # Silence and noise get their own message.
    said = Recording(sound, align_words(sound.signal, script.tokens, script.language, report))

    def write(
        _: Rendition,
        settings: Sequence[Attributes],
        tags: Sequence[Tags],
        breaks: Mapping[int, Attributes],
    ) -> Document:
        rewriter, rise = Rewriter(preview), 0.0
        for one in settings:
            # Counted from the voice's own base, the pitch suits any voice that is chosen later.
            if "scale" in one:
                rise = 12 * log2(float(one["base"]) / cast.source.base)
            rewriter.define("set", {key: value for key, value in one.items() if key != "base"})
        for word, around in enumerate(tags):
            if word in breaks:
                rewriter.put_before(word, "break", breaks[word])
            for name, attributes in around:
                is_pitch = name == "stress" and "channel" not in attributes
                raised = {"shape": _raised(attributes["shape"], rise)} if is_pitch else {}
                rewriter.wrap(word, word + 1, name, {**attributes, **raised})
        text = applied(preview.text, rewriter.changes())
        return load(folder, a_word_to_a_line(text, rewriter.sheet.new_line))

    theirs = Rendition("the recording", replace(cast, source=said), Options())
    ours = Rendition("the voice", cast, Options())
    followed = transfer_prosody(theirs, ours, _TAKEN, 1.0, "target", report, write)
    return {"markup": followed.text, "replaced": replaced}


def _raised(shape: str, semitones: float) -> str:
    points = (point.split() for point in shape.split(","))
    return ", ".join(f"{at} {format_number(float(value) + semitones, 1)}" for at, value in points)
