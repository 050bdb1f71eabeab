"""`render`."""

from __future__ import annotations

from typing_extensions import Unpack

from stemml_lang.api.documents import PathLike, as_document
from stemml_lang.api.evaluation import DEFAULT_RATE, contour_of, program_of
from stemml_lang.api.staging import Options, Overrides, Staged, stage
from stemml_lang.audio import hum, level
from stemml_lang.audio.impose import impose
from stemml_lang.audio.overlap_add import LOWEST_PITCH
from stemml_lang.core import limits
from stemml_lang.core.contour import Audio
from stemml_lang.core.document import Document
from stemml_lang.core.errors import Report, StemmlError, reporting


def render(document: Document | PathLike, **options: Unpack[Options]) -> Audio:
    """Speak a document, or hum one that has no text, with the pitch and gain that it asks for."""
    with reporting() as report:
        return perform(stage(as_document(document), Overrides(**options), report), report)


def perform(staged: Staged, report: Report) -> Audio:
    source, where = staged.source, staged.script.root.location
    if staged.placed.timeline.duration > limits.AUDIO_SECONDS:
        message = f"audio is limited to {limits.AUDIO_SECONDS // 3600} hours"
        raise StemmlError(message, where, "split the document")
    contour = contour_of(staged, program_of(staged), DEFAULT_RATE, report)
    if source is None:
        rate, samples = hum.RATE, hum.hum(contour.timeline.duration, contour.time, contour.f0)
    else:
        if contour.f0.min() < LOWEST_PITCH:
            report.warn(f"a voice cannot go below {LOWEST_PITCH:g} Hz, and is held there", where)
        rate = source.audio.rate
        samples = impose(source.audio, source.track, staged.warp, contour.time, contour.f0)
    level.apply_gain(samples, rate, contour.time, contour.gain)
    if cut := level.avoid_clipping(samples):
        message = f"all the audio is turned down by {cut:.1f} dB, so that it does not clip"
        report.warn(message, where, "to keep the level, make the rest quieter instead")
    return Audio(samples, rate, staged.inputs)
