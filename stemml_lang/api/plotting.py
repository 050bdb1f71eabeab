"""`plot`."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from typing_extensions import Unpack

from stemml_lang.api.options import Options, Overrides
from stemml_lang.api.preparing import DEFAULT_RATE, Input, Prepared, prepare
from stemml_lang.api.results import Fit
from stemml_lang.core.arrays import Floats
from stemml_lang.core.errors import reporting
from stemml_lang.formats.plot import draw, draw_several


def plot(source: Input | Fit | Mapping[str, Fit], **options: Unpack[Options]) -> Figure:
    """A Matplotlib figure of pitch, phrase curve, templates, gain and words.

    For a `Fit`, the data is drawn too. For a learned style, that is its first sentence. For
    the result of `compare`, each model has a panel.
    """
    if isinstance(source, Mapping):
        shown = {
            f"{name}: {one.rmse_st:.2f} st": one._shown
            for name, one in source.items()
            if one._shown
        }
        return draw_several(
            {title: (p.contour, p.outlines(), (d.time, d.f0)) for title, (p, d) in shown.items()}
        )
    if isinstance(source, Fit):
        assert source._shown
        fitted, data = source._shown
        return draw(fitted.contour, fitted.outlines(), (data.time, data.f0))
    with reporting() as report:
        prepared = prepare(source, Overrides(**options), DEFAULT_RATE, report)
        return draw(prepared.contour, prepared.outlines(), recorded_pitch(prepared))


def recorded_pitch(prepared: Prepared) -> tuple[Floats, Floats] | None:
    if not prepared.source.is_recording:
        return None
    track, warp = prepared.source.track, prepared.warp
    return np.interp(track.time, warp.source, warp.output), track.f0
