"""Contours that are not solved from markup: files, and the Fujisaki and GLAM models."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from stemml_lang.core import limits, units
from stemml_lang.core.document import Document
from stemml_lang.core.errors import Report, StemmlError
from stemml_lang.core.files import STANDARD_STREAM, PathLike, is_markup_file, read_source
from stemml_lang.formats.contour import Contour, contour_of
from stemml_lang.markup.syntax.writer import start_tag
from stemml_lang.models.files import CONTOUR_MODELS, Fields, Model, new_model, read_model
from stemml_lang.pipeline.inputs.documents import as_document, from_markup, parse_file
from stemml_lang.pipeline.options import Options
from stemml_lang.pipeline.performance import RATE, Performance, solve
from stemml_lang.pipeline.plan import Plan

CONTOUR_FILES = (".pitchtier", ".pitch", ".f0", ".csv", ".tsv", ".npz", ".json")
SOURCE_FIELDS = ("audio", "alignment", "tier")  # by which a model finds its words and its sound

Input = Document | Contour | Model | PathLike


def open_input(given: Input, language: str | None = None) -> Document | Contour | Model:
    if isinstance(given, Document | Contour | Model):
        return given
    from stemml_lang.formats.contour_reader import is_json, parse_contour, read_contour, read_json
    from stemml_lang.formats.contour_sniffing import head_of, holds_pitch

    path = Path(given)
    if given == STANDARD_STREAM:
        source = read_source(given, language)
        is_pitch = holds_pitch(source.text.encode(errors="replace"))
        return parse_contour(source) if is_pitch else parse_file(source, given)
    if not is_contour_file(path):
        return as_document(given, language=language)
    if path.suffix.lower() == ".json" or head_of(path).lstrip().startswith(b"{"):
        source = read_source(path)
        is_model = is_json(source) and "model" in read_json(source)
        return read_model(source, path) if is_model else parse_contour(source, (path,))
    return read_contour(path)


def is_contour_file(path: Path) -> bool:
    """By its content. The extension only says whose error a file of no known kind gets."""
    from stemml_lang.formats.contour_sniffing import head_of, holds_markup, holds_pitch

    if is_markup_file(path) or holds_markup(head := head_of(path)):
        return False
    return path.suffix.lower() in CONTOUR_FILES or holds_pitch(head)


def stand_in(given: Contour | Model, options: Options) -> Document:
    """Markup for the timeline and the sound that a contour or a model goes on."""
    has_source = options.audio or options.alignment
    if isinstance(given, Contour):
        if options.style is not None:
            raise StemmlError("a style needs words, and a contour has none")
        length = "" if has_source else f' duration="{given.timeline.duration}s"'
        return from_markup(f"<stemml{length}/>")
    if given.kind not in CONTOUR_MODELS:
        message = f"{given._name} is a mapping between speakers, and has no contour of its own"
        raise StemmlError(message, hint="use it with `stemml convert --mapping`")
    data = given.data
    attributes = {key: str(data[key]) for key in data if key in SOURCE_FIELDS}
    if not (attributes or has_source or "markup" in data):
        seconds = Fields(data, given._name, list(data)).number("duration", 0.01, limits.SECONDS)
        attributes["duration"] = f"{seconds}s"
    markup = data.get("markup") or start_tag("stemml", attributes, empty=True)
    return from_markup(str(markup), given._folder)


def take_over(
    given: Contour | Model, plan: Plan, report: Report, rate: float = RATE
) -> Performance:
    """The plan's timeline and sound, with another pitch."""
    if isinstance(given, Model):
        return _with_model(given, solve(plan, report, rate), report)
    from stemml_lang.audio.tracking import bridge

    is_hummed = "duration" in plan.cast.script.root.attributes
    timeline = given.timeline if is_hummed else plan.placed.timeline
    if given.time[-1] > timeline.duration + 0.05:
        message = f"the contour runs to {given.time[-1]:g} s, past the end of the audio"
        report.warn(f"{message} at {timeline.duration:g} s", hint="its times must be in seconds")
    if timeline.duration * rate > limits.FRAMES:
        raise StemmlError(f"the contour would have more than {limits.FRAMES:,} frames")
    time = np.arange(int(timeline.duration * rate + 1e-6) + 1) / rate
    columns = {name: np.interp(time, given.time, one) for name, one in given._columns.items()}
    pitch = {"time": time, "f0": bridge(given.time, given.f0, time)}
    inputs = given._inputs + plan.cast.inputs
    return Performance(plan, contour_of(columns | pitch, timeline, inputs))


def by_rule(name: str, styled: Performance, report: Report) -> tuple[Model, Performance]:
    """A styled text as Fujisaki commands. Its markup goes along, for the words and their timing."""
    from stemml_lang.models.fujisaki_rules import commands_by_rule
    from stemml_lang.rules.structure import analyse

    if name != "fujisaki":
        raise StemmlError(f"`{name}` cannot be made by rule", hint="use `fujisaki`")
    cast, contour = styled.plan.cast, styled.contour
    text = analyse(cast.script, contour.timeline, cast.script.language, ())
    commands = commands_by_rule(text, contour, styled.outlines()["pitch"], cast.source.base)
    fields = {**commands.written(), "markup": cast.script.document.text}
    model = new_model(name, fields, cast.inputs)
    return model, _with_model(model, styled, report)


def _with_model(model: Model, solved: Performance, report: Report) -> Performance:
    from stemml_lang.models.fujisaki import Commands
    from stemml_lang.models.glam import Glam

    reader = Commands if model.kind == "fujisaki" else Glam
    parts = reader.read(model).decompose(solved.contour.time)
    f0 = np.clip(parts.f0, units.LOWEST_HERTZ, units.HIGHEST_HERTZ)
    if (f0 != parts.f0).any():
        report.warn(f"the pitch of {model._name} is held between 20 and 5000 Hz")
    inputs = model._inputs + solved.contour._inputs
    contour = replace(solved.contour, f0=f0, phrase=parts.phrase, _inputs=inputs, _tags=())
    return Performance(solved.plan, contour, outlines=lambda: {"pitch": parts.accents})
