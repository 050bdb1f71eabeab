"""A mapping between speakers, trained on a folder of each."""

from collections.abc import Iterator
from pathlib import Path

from stemml_lang.analysis.material import corpus_files, is_contour, observe
from stemml_lang.core.errors import Report, StemmlError
from stemml_lang.core.files import PathLike, beside
from stemml_lang.core.progress import progress
from stemml_lang.core.timeline import Timeline, Word
from stemml_lang.models import conversion
from stemml_lang.models.conversion import Pair, Utterance
from stemml_lang.models.files import Model, new_model
from stemml_lang.speech.alignment.mismatch import warn_of_mismatch
from stemml_lang.speech.alignment.reader import read_alignment
from stemml_lang.speech.sources.recording import open_sound

_SAME_WORDS = 0.6  # the share that two readings of one sentence have in common, at least


def train_mapping(
    folders: tuple[PathLike, PathLike], method: str, log: bool, anchors: str, report: Report
) -> Model:
    speakers = [dict(_read_speaker(one, method != "gaussian", report)) for one in folders]
    pitches = [conversion.pooled([*speakers[n].values()], str(folders[n])) for n in (0, 1)]
    if method == "gaussian":
        data = conversion.train_gaussian(pitches[0], pitches[1], log=log)
    elif method == "scatterplot":
        data = conversion.train_scatterplot(_pair_up(*speakers, report=report))
    else:
        data = conversion.train_codebook(_pair_up(*speakers, report=report), anchors, report)
    return new_model(method, data, [path for speaker in speakers for path in speaker])


def _read_speaker(
    folder: PathLike, aligned: bool, report: Report
) -> Iterator[tuple[Path, Utterance]]:
    used = False
    for path in progress(corpus_files(folder), "reading"):
        with report.skipping(path):
            grid = beside(path, ".TextGrid") if aligned else None
            words = _words(grid, path, report) if grid else ()
            yield path, Utterance(observe(path), Timeline(0, words))
            used = True
    if not used:
        raise StemmlError(f"no recording in {folder} could be used")


def _words(grid: Path, path: Path, report: Report) -> tuple[Word, ...]:
    sound = None if is_contour(path) else open_sound(path)
    alignment = read_alignment(grid, sound_length=sound.signal.duration if sound else None)
    for doubt in alignment.doubts:
        report.add(doubt)
    if sound:
        warn_of_mismatch(alignment, sound, report)
    return alignment.words


def _pair_up(*speakers: dict[Path, Utterance], report: Report) -> list[Pair]:
    source, target = ({path.stem: one for path, one in speaker.items()} for speaker in speakers)
    hint = "both folders need the same sentences under the same names; `gaussian` does not"
    unpaired = source.keys() ^ target.keys()
    alone = [one.data.name for name, one in (source | target).items() if name in unpaired]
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
