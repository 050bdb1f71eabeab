"""`compare`."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean

from stemml_lang.api.documents import PathLike
from stemml_lang.api.fitting import MODELS, fit
from stemml_lang.api.material import corpus_files, observe
from stemml_lang.api.results import Fit
from stemml_lang.core.errors import StemmlError, reporting
from stemml_lang.core.progress import progress


def compare(
    source: PathLike,
    *,
    points: int | None = None,
    alignment: PathLike | None = None,
    tier: str | Sequence[str] = (),
    lang: str | None = None,
) -> dict[str, Fit]:
    """Fit Stem-ML, Fujisaki and GLAM to the same track, or to each in a folder.

    For a folder the errors are means over its files, and the models are those of the first.
    """

    def timed(path: Path, name: str) -> Fit:
        start, own = time.perf_counter(), points if name == "stemml" else None
        fitted = fit(path, model=name, points=own, alignment=alignment, tier=tier, lang=lang)
        return replace(fitted, details={"seconds": time.perf_counter() - start})

    rows: list[list[Fit]] = []
    is_folder = Path(source).is_dir()
    with reporting() as report:
        if is_folder and alignment:
            raise StemmlError("in a folder, each recording's TextGrid goes by its name")
        for path in progress(corpus_files(source) if is_folder else [Path(source)], "comparing"):
            with report.skipping(path) if is_folder else report.requiring(None):
                observe(path)  # Tracking is shared, and counts against no model.
                rows.append([timed(path, name) for name in MODELS])
        if not rows:
            raise StemmlError(f"no recording in {source} could be used")
    return dict(zip(MODELS, map(_together, zip(*rows, strict=True)), strict=True))


def _together(fits: Sequence[Fit]) -> Fit:
    means = {
        name: fmean(getattr(one, name) for one in fits) for name in ("rmse_st", "rmse_hz", "r2")
    }
    sums = {name: sum(getattr(one, name) for one in fits) for name in ("parameters", "syllables")}
    details = {"files": len(fits), "seconds": sum(one.details["seconds"] for one in fits)}
    return replace(fits[0], **means, **sums, details=details)  # type: ignore[arg-type]
