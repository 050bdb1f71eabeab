"""From any input that has a contour, to that contour and the source that it goes on."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from stemml_lang.api.documents import PathLike, as_document, loads
from stemml_lang.api.options import Overrides
from stemml_lang.api.staging import Staged, stage
from stemml_lang.core import limits
from stemml_lang.core.arrays import Floats
from stemml_lang.core.contour import Contour
from stemml_lang.core.document import Document
from stemml_lang.core.errors import Location, Report, StemmlError
from stemml_lang.core.files import read_source
from stemml_lang.core.program import Program
from stemml_lang.core.settings import DEFAULT_BASE
from stemml_lang.core.warp import Warp
from stemml_lang.formats.contour_reader import read_contour, read_json
from stemml_lang.markup.compiler import compile_program
from stemml_lang.models.files import Model, read_model
from stemml_lang.solver.solve import Solution, solve, template_outlines
from stemml_lang.speech.source import Source

DEFAULT_RATE = 100.0
CONTOUR_FILES = (".pitchtier", ".csv", ".tsv", ".npz", ".json")

Input = Document | Contour | Model | PathLike
Outlines = Mapping[str, Sequence[tuple[Floats, Floats]]]


@dataclass(frozen=True, eq=False)
class Prepared:
    """`outlines` gives, by channel, the parts that a plot draws under the contour."""

    contour: Contour
    source: Source
    warp: Warp
    location: Location | None = None
    outlines: Callable[[], Outlines] = dict


def prepare(given: Input, overrides: Overrides, rate: float, report: Report) -> Prepared:
    if not 1 <= rate <= limits.FRAME_RATE:
        hint = f"use from 1 to {limits.FRAME_RATE} frames a second"
        raise StemmlError(f"the frame rate {rate} is out of range", hint=hint)
    if isinstance(given, str | os.PathLike) and Path(given).suffix.lower() in CONTOUR_FILES:
        given = _read_contour_or_model(Path(given))
    if isinstance(given, Model):
        from stemml_lang.api.other_models import from_model

        return from_model(given, overrides, rate, report)
    if isinstance(given, Contour):
        return _from_contour(given, overrides, rate, report)
    return from_staged(stage(as_document(given), overrides, report), rate, report)


def from_staged(staged: Staged, rate: float, report: Report) -> Prepared:
    program, where = program_of(staged), staged.script.root.location
    with report.requiring(where):
        solution = solve(program, rate)
    _warn_of_limits(staged, solution, report)
    pitch, channels = solution.pitch, staged.placed.channels
    tags = [(tag.time, tag.element) for channel in channels.values() for tag in channel.tags]
    columns = solution.time, pitch.value, pitch.phrase, solution.loudness.value

    def outlines() -> Outlines:
        return {
            one: template_outlines(getattr(program, one), program.edges, rate) for one in channels
        }

    contour = Contour(*columns, staged.placed.timeline, staged.inputs, tags)
    return Prepared(contour, staged.source, staged.warp, where, outlines)


def program_of(staged: Staged) -> Program:
    bases = [values.get("base", "relaxed") for values in staged.placed.channels["pitch"].settings]
    base = staged.source.base if {"relaxed", "source"} & set(bases) else DEFAULT_BASE
    if "source" not in bases:
        return compile_program([(staged.placed, base)])
    track = staged.source.track
    time = np.interp(track.time, staged.warp.source, staged.warp.output)
    return compile_program([(staged.placed, base)], (time, track.bridged))


def _read_contour_or_model(path: Path) -> Contour | Model:
    if path.suffix.lower() == ".json" and "model" in read_json(source := read_source(path)):
        return read_model(source, path)
    return read_contour(path)


def _from_contour(given: Contour, overrides: Overrides, rate: float, report: Report) -> Prepared:
    from stemml_lang.audio.tracking import bridge

    if overrides.style is not None:
        raise StemmlError("a style needs words, and a contour has none")
    length = (
        "" if overrides.audio or overrides.alignment else f' duration="{given.timeline.duration}s"'
    )
    staged = stage(loads(f"<stemml{length}/>"), overrides, report)
    timeline = staged.placed.timeline if not length else given.timeline
    if given.time[-1] > timeline.duration + 0.05:
        message = f"the contour runs to {given.time[-1]:g} s, past the end of the audio"
        report.warn(f"{message} at {timeline.duration:g} s", hint="its times must be in seconds")
    if timeline.duration * rate > limits.FRAMES:
        raise StemmlError(f"the contour would have more than {limits.FRAMES:,} frames")
    time = np.arange(int(timeline.duration * rate + 1e-6) + 1) / rate
    phrase, gain = (np.interp(time, given.time, column) for column in (given.phrase, given.gain))
    contour = Contour(time, bridge(given.time, given.f0, time), phrase, gain, timeline)
    return Prepared(
        replace(contour, _inputs=given._inputs + staged.inputs), staged.source, staged.warp
    )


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
