"""Fit Fujisaki or GLAM to a track."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from stemml_lang.api.material import scored
from stemml_lang.api.options import Overrides
from stemml_lang.api.other_models import source_fields, text_of, with_model
from stemml_lang.api.preparing import DEFAULT_RATE, from_staged
from stemml_lang.api.results import Fit
from stemml_lang.api.staging import Staged
from stemml_lang.core.errors import Report, StemmlError
from stemml_lang.core.observed import Observed, Score
from stemml_lang.models.decomposition import smoothed
from stemml_lang.models.files import new_model
from stemml_lang.models.fujisaki_fitting import fit_fujisaki
from stemml_lang.models.glam_fitting import fit_glam, rwmse
from stemml_lang.speech.alignment import read_alignment


def fit_model(
    name: str,
    data: Observed,
    bare: Staged,
    overrides: Overrides,
    *,
    free_rates: bool,
    report: Report,
) -> Fit:
    text = text_of(bare, data)
    if not text.children:
        raise StemmlError(f"{data.name} has too few voiced frames in a row to fit")
    with threadpool_limits(1):
        if name == "fujisaki":
            commands, count = fit_fujisaki(data, text, free_rates=free_rates)
            written = commands.written()
        else:
            grid = overrides.alignment
            given = read_alignment(Path(grid), overrides.tiers).feet if grid else ()
            glam, count = fit_glam(data, text, given)
            written = glam.written()
    model = new_model(name, source_fields(bare, overrides) | written, bare.inputs)
    prepared = with_model(model, from_staged(bare, DEFAULT_RATE, report), report)
    f0 = np.interp(data.time, prepared.contour.time, prepared.contour.f0)
    details = {"rmse_st_smoothed": Score.of(smoothed(data), f0).rmse_st}
    details |= {"rwmse_hz": rwmse(data, f0)} if name == "glam" else {}
    return scored(model, prepared, data, (count, len(text.syllables)), **details)
