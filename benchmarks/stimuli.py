"""Exact pitches and durations, in the contour and in the audio of real recordings."""

import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import stemml_lang as stemml
from benchmarks.measure import Figure, corpus
from stemml_lang.core.timeline import most_stressed
from stemml_lang.speech.alignment.reader import read_alignment
from tests.helpers import cents, document

FILES = 15  # of each speaker


def _designs(path: Path, chance: np.random.Generator) -> Iterator[tuple[str, int, str]]:
    """The longest word gets a vowel of some length, or a peak; or a pause stands before it."""
    words = read_alignment(path.with_suffix(".TextGrid")).words
    index = max(range(1, len(words)), key=lambda n: words[n].end - words[n].start)
    vowel = most_stressed(words[index].syllables).vowel
    length = (vowel.end - vowel.start) * chance.uniform(0.5, 2.5)
    peak = np.nanmedian(stemml.track(path).f0) * 2 ** (chance.uniform(-2, 7) / 12)
    middle = 500 * (vowel.end - vowel.start)
    texts = [word.text for word in words]
    for kind, tagged in {
        "duration": f'<stretch phone="vowel" to="{length:.3f}s">{texts[index]}</stretch>',
        "pause": f'<break to="{chance.uniform(0.05, 0.6):.3f}s"/> {texts[index]}',
        "pitch": f'<stress strength="exact" anchor="vowel" shape="{middle:.0f}ms {peak:.1f}Hz">'
        f"{texts[index]}</stress>",
    }.items():
        yield (
            kind,
            index,
            " ".join(['<set base="source"/>', *texts[:index], tagged, *texts[index + 1 :]]),
        )


def _errors(kind: str, index: int, design: stemml.Document) -> tuple[float, float]:
    """In the contour or on the timeline, and in the audio."""
    (check,) = stemml.render(design, check=True).checks
    contour = stemml.evaluate(design, rate=1000)
    if kind == "pitch":
        planned = np.interp(check.time, contour.time, contour.f0)
        return abs(cents(planned, check.asked)), abs(cents(check.measured, check.asked))
    before, word = contour.timeline.words[index - 1 : index + 1]
    vowel = most_stressed(word.syllables).vowel
    planned = 1000 * (word.start - before.end if kind == "pause" else vowel.end - vowel.start)
    return abs(planned - check.asked), abs(check.measured - check.asked)


def figures() -> Iterator[Figure]:
    chance = np.random.default_rng(0)
    errors: dict[str, list[tuple[float, float]]] = {}
    for name in ("arctic/slt", "arctic/bdl", "ljspeech"):
        for path in sorted(p for p in corpus(name).iterdir() if p.suffix in (".wav", ".flac"))[
            :FILES
        ]:
            for kind, index, body in _designs(path, chance):
                design = document(body, audio=path, alignment=path.with_suffix(".TextGrid"))
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore", stemml.StemmlWarning)
                    errors.setdefault(kind, []).append(_errors(kind, index, design))
    for kind, found in errors.items():
        planned, heard = np.transpose(found)
        unit, goal = ("cents", 15) if kind == "pitch" else ("ms", 5)
        yield Figure(f"{kind}: worst error as planned", planned.max(), unit, most=1)
        yield Figure(f"{kind}: in the audio, median", np.nanmedian(heard), unit, most=goal)
        yield Figure(f"{kind}: in the audio, worst", np.nanmax(heard), unit, most=goal)
        yield Figure(f"{kind}: of {len(heard)}, within {goal} {unit}", np.sum(heard <= goal))
        yield Figure(f"{kind}: of {len(heard)}, not measurable", np.isnan(heard).sum())
