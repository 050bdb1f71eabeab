"""Fujisaki and GLAM on the same timelines, sources and renderer as markup."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from stemml_lang.api.documents import PathLike, loads
from stemml_lang.api.options import Overrides
from stemml_lang.api.preparing import DEFAULT_RATE, Prepared, from_staged
from stemml_lang.api.sourcing import root_attributes
from stemml_lang.api.staging import Staged, stage
from stemml_lang.core import limits, units
from stemml_lang.core.errors import Report, StemmlError
from stemml_lang.core.files import read_source
from stemml_lang.core.observed import Observed
from stemml_lang.fitting.syllables import voiced_stretches
from stemml_lang.markup.writer import start_tag
from stemml_lang.models.files import CONTOUR_MODELS, Fields, Model, new_model, read_model
from stemml_lang.models.fujisaki import Commands
from stemml_lang.models.fujisaki_rules import commands_by_rule
from stemml_lang.models.glam import Glam
from stemml_lang.rules.structure import Unit, analyse, analyse_voicing

_SOURCES: set[str] = {"audio", "alignment", "tier"}


def load_model(path: PathLike) -> Model:
    """Read the JSON file of a fitted model, or of a mapping between speakers."""
    return read_model(read_source(path), Path(path))


def from_model(model: Model, overrides: Overrides, rate: float, report: Report) -> Prepared:
    if model.kind not in CONTOUR_MODELS:
        message = f"{model._name} is a mapping between speakers, and has no contour of its own"
        raise StemmlError(message, hint="use it with `stemml convert --mapping`")
    data = model.data
    attributes = {key: str(data[key]) for key in data if key in _SOURCES}
    if not (attributes or overrides.audio or overrides.alignment or "markup" in data):
        length = Fields(data, model._name, list(data)).number("duration", 0.01, limits.SECONDS)
        attributes["duration"] = f"{length}s"
    markup = data.get("markup") or start_tag("stemml", attributes, empty=True)
    staged = stage(loads(str(markup), folder=model._folder), overrides, report)
    return with_model(model, from_staged(staged, rate, report), report)


def with_model(model: Model, prepared: Prepared, report: Report) -> Prepared:
    """The same timeline, source and gain, with the model's pitch."""
    reader = Commands if model.kind == "fujisaki" else Glam
    parts = reader.read(model).decompose(prepared.contour.time)
    f0 = np.clip(parts.f0, units.LOWEST_HERTZ, units.HIGHEST_HERTZ)
    if (f0 != parts.f0).any():
        report.warn(f"the pitch of {model._name} is held between 20 and 5000 Hz")
    inputs = model._inputs + prepared.contour._inputs
    contour = replace(prepared.contour, f0=f0, phrase=parts.phrase, _inputs=inputs, _tags=())
    return replace(
        prepared, contour=contour, location=None, outlines=lambda: {"pitch": parts.accents}
    )


def by_rule(staged: Staged, name: str, report: Report) -> tuple[Model, Prepared]:
    """A styled text as Fujisaki commands. Its markup goes along, for the words and their timing."""
    if name != "fujisaki":
        raise StemmlError(f"`{name}` cannot be made by rule", hint="use `fujisaki`")
    assert staged.styled
    styled = from_staged(staged, DEFAULT_RATE, report)
    commands = commands_by_rule(
        text_of(staged), styled.contour, styled.outlines()["pitch"], staged.source.base
    )
    model = new_model(
        name, {**commands.written(), "markup": staged.styled.document.text}, staged.inputs
    )
    return model, with_model(model, styled, report)


def text_of(staged: Staged, data: Observed | None = None) -> Unit:
    """With no words, stretches of voicing stand in for them."""
    if staged.script.tokens or data is None:
        return analyse(staged.script, staged.placed.timeline, staged.script.language, ())
    return analyse_voicing(voiced_stretches(data.time))


def source_fields(staged: Staged, overrides: Overrides) -> dict[str, Any]:
    """What a fitted model needs, to find its timeline and its sound again."""
    attributes = root_attributes(staged.script, overrides, Path())
    files = {key: path for key, path in attributes.items() if key in _SOURCES}
    return {**files, "duration": staged.placed.timeline.duration}
