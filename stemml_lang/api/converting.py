"""`learn_mapping` and `convert`."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from stemml_lang.api.documents import PathLike
from stemml_lang.api.material import Pitched, corpus_files, inputs_of, observe
from stemml_lang.api.other_models import load_model
from stemml_lang.core import units
from stemml_lang.core.contour import Contour
from stemml_lang.core.errors import Report, StemmlError, reporting
from stemml_lang.core.files import beside
from stemml_lang.core.progress import progress
from stemml_lang.core.timeline import Timeline
from stemml_lang.formats.contour_reader import make_contour
from stemml_lang.models import conversion
from stemml_lang.models.conversion import Pair, Reading
from stemml_lang.models.files import MAPPINGS, Model, new_model
from stemml_lang.speech.alignment import read_alignment

_SAME_WORDS = 0.6  # the share that two readings of one sentence have in common, at least


def learn_mapping(
    source: PathLike,
    target: PathLike,
    *,
    method: str = "gaussian",
    log: bool = False,
    anchors: str = "word",
) -> Model:
    """Learn, from two folders of recordings, how to give the first speaker the second's pitch.

    `gaussian` works in Hz, or with `log` in its logarithm. `scatterplot` and `codebook` need the
    same sentences under the same names, with TextGrids. `anchors` is `word`, `phone` or `none`.
    """
    with reporting() as report:
        units.choice(method, MAPPINGS)
        units.choice(anchors, ("word", "phone", "none"))
        if (log and method != "gaussian") or (anchors != "word" and method != "codebook"):
            raise StemmlError("`log` goes only with `gaussian`, and `anchors` only with `codebook`")
        speakers = [
            dict(_read_speaker(folder, method != "gaussian", report)) for folder in (source, target)
        ]
        pitches = [
            conversion.pooled(list(s.values()), str(f))
            for s, f in zip(speakers, (source, target), strict=True)
        ]
        if method == "gaussian":
            data = conversion.train_gaussian(pitches[0], pitches[1], log=log)
        elif method == "scatterplot":
            data = conversion.train_scatterplot(_pair_up(*speakers, report=report))
        else:
            data = conversion.train_codebook(_pair_up(*speakers, report=report), anchors, report)
        return new_model(method, data, [path for speaker in speakers for path in speaker])


def convert(audio: Pitched, mapping: Model | PathLike) -> Contour:
    """The pitch that a mapping gives a recording. `render` with `audio=` puts it on."""
    model, data = mapping if isinstance(mapping, Model) else load_model(mapping), observe(audio)
    f0 = conversion.convert_pitch(model, data)
    return make_contour(
        data.time, f0, np.zeros(len(f0)), data.name, (*inputs_of(audio), *model._inputs)
    )


def _read_speaker(
    folder: PathLike, aligned: bool, report: Report
) -> Iterator[tuple[Path, Reading]]:
    used = False
    for path in progress(corpus_files(folder), "reading"):
        with report.skipping(path):
            grid = beside(path, ".TextGrid") if aligned else None
            words = read_alignment(grid).words if grid else ()
            yield path, Reading(observe(path), Timeline(0, words))
            used = True
    if not used:
        raise StemmlError(f"no recording in {folder} could be used")


def _pair_up(*speakers: dict[Path, Reading], report: Report) -> list[Pair]:
    source, target = ({path.stem: one for path, one in speaker.items()} for speaker in speakers)
    hint = "both folders need the same sentences under the same names; `gaussian` does not"
    alone = [
        one.data.name
        for name, one in (source | target).items()
        if (name in source) != (name in target)
    ]
    pairs = [(source[name], target[name]) for name in source if name in target]
    if not pairs:
        raise StemmlError(f"the corpora are not parallel: {alone[0]} has no partner", hint=hint)
    if alone:
        report.warn(
            f"{len(alone)} recordings have no partner, and are left out: {', '.join(alone[:3])}"
        )
    for pair in (pair for pair in pairs if all(one.timeline.words for one in pair)):
        shared = len(list(conversion.matching(pair, "word")))
        if shared < _SAME_WORDS * max(len(one.timeline.words) for one in pair):
            names = " and ".join(one.data.name for one in pair)
            raise StemmlError(
                f"the corpora are not parallel: {names} have different words", hint=hint
            )
    return pairs
