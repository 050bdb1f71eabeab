"""`fit`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from typing_extensions import Unpack

from stemml_lang.api.documents import PathLike, load, loads
from stemml_lang.api.free_fitting import fit_blanks
from stemml_lang.api.material import (
    Pitched,
    bare_stage,
    check_overlap,
    inputs_of,
    observe,
    observe_sound,
    scored,
    with_companions,
)
from stemml_lang.api.model_fitting import fit_model
from stemml_lang.api.options import Options, Overrides
from stemml_lang.api.preparing import DEFAULT_RATE, Prepared, from_staged, program_of
from stemml_lang.api.results import Fit
from stemml_lang.api.sourcing import root_attributes
from stemml_lang.api.staging import Staged, restage, stage
from stemml_lang.core.contour import Audio, Contour
from stemml_lang.core.document import Document
from stemml_lang.core.errors import Report, StemmlError, reporting
from stemml_lang.core.files import is_markup_file
from stemml_lang.core.free import Tape, tracing
from stemml_lang.core.observed import Observed
from stemml_lang.core.units import choice, format_number
from stemml_lang.fitting.search import Priors
from stemml_lang.fitting.song import draft_song
from stemml_lang.fitting.syllables import draft, fit_values
from stemml_lang.formats.note_table import read_notes
from stemml_lang.markup.writer import start_tag

DEFAULT_POINTS = 3
MODELS = ("stemml", "fujisaki", "glam")


def fit(
    source: Document | Pitched,
    *,
    model: str = "stemml",
    pitch: Pitched | None = None,
    points: int | None = None,
    notes: PathLike | None = None,
    restarts: int = 2,
    free_rates: bool = False,
    **options: Unpack[Options],
) -> Fit:
    """Fit a document's free parameters, or make markup that reproduces a recording or a contour.

    A document is fitted to `pitch`, or else to its own recording. Otherwise each syllable gets a
    template of so many `points`, or with a table of `notes`, each note an embellishment. The
    `model` may instead be `glam`, or `fujisaki`, whose α and β are fitted too with `free_rates`.
    """
    overrides = Overrides(**options)
    with reporting() as report:
        if choice(model, MODELS) != "fujisaki":
            _refuse(free_rates=free_rates or None, reason="only `fujisaki` has α and β")
        if not isinstance(source, Document | Audio | Contour) and is_markup_file(source):
            source = load(source)
        if isinstance(source, Document):
            other = None if model == "stemml" else model
            _refuse(points=points, notes=notes, model=other, reason="a document has its own tags")
            return _fit_document(source, pitch, overrides, max(restarts, 0), report)
        _refuse(pitch=pitch, style=overrides.style, reason="it is for fitting a document")
        data, overrides = observe(source), with_companions(source, overrides)
        overrides = replace(overrides, alignment=None) if notes else overrides
        bare = bare_stage(source, data, overrides, report)
        if model != "stemml":
            _refuse(points=points, notes=notes, reason=f"{model} has its own parameters")
            fitted = fit_model(model, data, bare, overrides, free_rates=free_rates, report=report)
        elif notes is None:
            fitted = _fit_syllables(
                data, bare, overrides, DEFAULT_POINTS if points is None else points, report
            )
        else:
            _refuse(points=points, reason="a song gets embellishments")
            fitted = _fit_song(data, bare, Path(notes), overrides, report)
        inputs = (*fitted.model._inputs, *inputs_of(source), *([Path(notes)] if notes else []))
        return replace(fitted, model=replace(fitted.model, _inputs=inputs))


def _refuse(reason: str, **given: object) -> None:
    for name, value in given.items():
        if value is not None:
            raise StemmlError(f"`{name}` does not apply here: {reason}")


def _evaluated(
    document: Document, overrides: Overrides, report: Report
) -> tuple[Document, Prepared]:
    staged = stage(document, overrides, report)
    return replace(document, _inputs=staged.inputs), from_staged(staged, DEFAULT_RATE, report)


def _fit_document(
    document: Document, pitch: Pitched | None, overrides: Overrides, restarts: int, report: Report
) -> Fit:
    with tracing(Tape()):
        staged = stage(document, overrides, report)
    source = staged.source
    if pitch is None and not source.is_recording:
        raise StemmlError(
            "there is nothing to fit to", hint="give `--audio`, or a contour as `--pitch`"
        )
    data = observe_sound(source.signal, source.track) if pitch is None else observe(pitch)
    check_overlap(data, staged)
    fitted, count, converged = fit_blanks(document, data, overrides, report, restarts=restarts)
    fitted, prepared = _evaluated(fitted, overrides, report)
    fitted = replace(fitted, _inputs=fitted._inputs + (() if pitch is None else inputs_of(pitch)))
    contour = prepared.contour
    details: dict[str, Any] = {"converged": converged}
    if data.level is not None and contour.gain.any():
        errors = np.interp(data.time, contour.time, contour.gain) - data.level
        details["rmse_db"] = float(np.sqrt(np.mean(errors**2)))
    syllables = len(contour.timeline.syllables or contour.timeline.notes)
    return scored(fitted, prepared, data, (count, syllables), **details)


def _with_body(staged: Staged, overrides: Overrides, body: str) -> Document:
    attributes = root_attributes(staged.script, overrides, Path())
    if not attributes.keys() & {"audio", "alignment"}:
        attributes["duration"] = f"{format_number(staged.placed.timeline.duration, 3)}s"
    return loads(f"{start_tag('stemml', attributes)}{body}</stemml>\n", folder=".")


def _fit_syllables(
    data: Observed, bare: Staged, overrides: Overrides, points: int, report: Report
) -> Fit:
    if not 1 <= points <= 12:
        raise StemmlError(f"a template cannot have {points} points", hint="use from 1 to 12")
    body, templates = draft(bare.placed.timeline.words, data, points)
    if not templates:
        raise StemmlError(f"{data.name} has too few voiced frames in a row to fit")
    drafted = _with_body(bare, overrides, body.format(*[0] * (templates * points)))
    values = fit_values(program_of(restage(drafted, bare, report)), data)
    document = _with_body(bare, overrides, body.format(*(format_number(v, 2) for v in values)))
    prepared = from_staged(restage(document, bare, report), DEFAULT_RATE, report)
    return scored(
        replace(document, _inputs=bare.inputs), prepared, data, (len(values) + 1, templates)
    )


def _fit_song(
    data: Observed, bare: Staged, table: Path, overrides: Overrides, report: Report
) -> Fit:
    notes = read_notes(table)
    plain, ornate = (draft_song(notes, data, embellished=one) for one in (False, True))
    here = Overrides(seed=overrides.seed)
    alone = scored(
        None, _evaluated(_with_body(bare, overrides, plain[0]), here, report)[1], data, (0, 0)
    )
    # A shape reaches into the rest before its note, where no data keeps it in check.
    priors = Priors(start=0.05, bending=0.2, tallest=7)
    drafted = _with_body(bare, overrides, ornate[0])
    fitted, count, converged = fit_blanks(
        drafted, data, here, Report(), restarts=0, priors=priors, steps=300
    )
    details = {**plain[1], "rmse_st_of_notes_alone": alone.rmse_st, "converged": converged}
    fitted, prepared = _evaluated(fitted, here, report)
    return scored(fitted, prepared, data, (count + 2, len(notes)), **details)
