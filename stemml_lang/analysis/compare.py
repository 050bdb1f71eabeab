"""The three models, fitted to the same tracks."""

import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean

from stemml_lang.analysis.fit import MODELS, Method, fit_source
from stemml_lang.analysis.material import corpus_files, observe
from stemml_lang.analysis.results import Fit
from stemml_lang.core.errors import Report, StemmlError, reporting
from stemml_lang.core.progress import progress
from stemml_lang.pipeline.options import Options


def compare_models(
    source: Path, points: int | None, options: Options, report: Report
) -> dict[str, Fit]:
    def timed(path: Path, name: str) -> Fit:
        method = Method(name, points=points if name == "stemml" else None)
        start = time.perf_counter()
        with reporting() as own:
            fitted = fit_source(path, method, options, own)
        return replace(fitted, details={"seconds": time.perf_counter() - start})

    rows: list[list[Fit]] = []
    is_folder = source.is_dir()
    if is_folder and options.alignment:
        raise StemmlError("in a folder, each recording's TextGrid goes by its name")
    for path in progress(corpus_files(source) if is_folder else [source], "comparing"):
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
