"""Shapes that replace, in tracked audio: whether they are heard, and what else they move."""

from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path

import numpy as np

import stemml_lang as stemml
from benchmarks.measure import Figure, corpus
from stemml_lang.audio.signals import open_signal
from stemml_lang.speech.alignment.reader import read_alignment
from tests.helpers import cents, document, praat_track

# Each marked word is tried in turn: last or not, short or long, with a voiceless end or none.
SENTENCES = (
    "The *farmer* lost his *boots*.",
    "Leave *that* under the *table*.",
    "My *niece* was born in *France*.",
    "We *met* the mayor on *Sunday*.",
    "Somebody *took* my last *stamp*.",
    "Pick *up* a bag of *onions*.",
)
RECORDINGS = slice(75, 90)  # of each speaker
SOURCE = '<set base="source"/>'
JOIN = 0.04
_FRAMES = 3  # at each end of a word, whose median is its pitch there


def movement(words: Sequence[str], index: int, shape: str, head: str, **root: object) -> float:
    """Semitones from the word's start to its end, the way that was asked. NaN if it is unvoiced."""
    word = words[index].rstrip(".")
    tagged = f'<stress shape="{shape}" mode="replace">{word}</stress>{words[index][len(word) :]}'
    text = " ".join(
        ['<include href="accents"/>', head, *words[:index], tagged, *words[index + 1 :]]
    )
    audio = stemml.render(document(text, **root))
    # Far above a voice, the tracker finds pitch in fricatives.
    time, f0 = praat_track(audio, ceiling=2.5 * np.median(praat_track(audio)[1]))
    heard = f0[(time >= audio.words[index].start) & (time <= audio.words[index].end)]
    if len(heard) < 2 * _FRAMES:
        return np.nan
    ratio = np.median(heard[-_FRAMES:]) / np.median(heard[:_FRAMES])
    return float(12 * np.log2(ratio)) * (1 if shape == "rise" else -1)


def spoken(voice: str, head: str, style: dict[str, str]) -> Iterator[tuple[str, float]]:
    for sentence, shape in product(SENTENCES, ("rise", "fall")):
        words = sentence.replace("*", "").split()
        for index in (n for n, word in enumerate(sentence.split()) if "*" in word):
            size = movement(words, index, shape, head, voice=voice, **style)
            yield f"{shape} on {words[index]}", size


def recorded(speaker: str) -> Iterator[tuple[str, float]]:
    """On the last word, and on the middle one."""
    for path, shape in product(_recordings(speaker), ("rise", "fall")):
        grid = path.with_suffix(".TextGrid")
        words = [word.text for word in read_alignment(grid).words]
        for index in (len(words) // 2, len(words) - 1):
            size = movement(words, index, shape, SOURCE, audio=path, alignment=grid)
            yield f"{shape} on {words[index]}, {path.stem}", size


def tally(name: str, trials: Iterator[tuple[str, float]]) -> Iterator[Figure]:
    voiced = [(what, size) for what, size in trials if np.isfinite(size)]
    sizes = np.array([size for _, size in voiced])
    yield Figure(
        f"{name}: of {len(sizes)} voiced, 3 st or more", np.sum(sizes >= 3), least=len(sizes)
    )
    yield Figure(f"{name}: median", np.median(sizes), "st")
    yield from (Figure(f"  missed: {what}", size, "st") for what, size in voiced if size < 3)


def _recordings(speaker: str) -> list[Path]:
    return sorted(corpus(f"arctic/{speaker}").glob("*.wav"))[RECORDINGS]


def peaks(path: Path) -> Iterator[tuple[float, float, int, float]]:
    """For each peak: how far other words move, and other frames; the samples changed; its error."""
    grid, original = path.with_suffix(".TextGrid"), open_signal(path).audio()
    words = read_alignment(grid).words
    index = max(range(1, len(words) - 1), key=lambda n: words[n].end - words[n].start)
    texts, word, (time, before) = [one.text for one in words], words[index], praat_track(original)
    usual, clock = np.median(before), np.arange(len(original.samples)) / original.rate
    for share, height in product((30, 50, 70), (2, 5, 8)):
        points = (
            f"0% {usual:.1f}Hz, {share}% {usual * 2 ** (height / 12):.1f}Hz, 100% {usual:.1f}Hz"
        )
        texts[index] = (
            f'<stress shape="{points}" strength="exact" mode="replace">{word.text}</stress>'
        )
        design = document(SOURCE + " ".join(texts), audio=path, alignment=grid)
        audio = stemml.render(design, check=True)
        later, after = praat_track(audio)
        both, old, new = np.intersect1d(time, later, return_indices=True)
        change = cents(after[new], before[old])
        # Half of the tracker's window, beyond each join, still sees into it.
        is_clear = (both < word.start - JOIN - 0.025) | (both > word.end + JOIN + 0.025)
        others = [is_clear & (both >= one.start) & (both <= one.end) for one in words]
        moved = max(np.median(change[one]) for one in others if one.any())
        beyond = (clock < word.start - JOIN) | (clock > word.end + JOIN)
        changed = np.count_nonzero((audio.samples != original.samples)[beyond])
        peak = audio.checks[1]
        yield moved, change[is_clear].max(), changed, cents(peak.measured, peak.asked)


def on_recordings() -> Iterator[Figure]:
    for speaker in ("slt", "bdl"):
        yield from tally(speaker, recorded(speaker))
    paths = [*_recordings("slt")[:5], *_recordings("bdl")[:5]]
    words, frames, changed, errors = np.transpose([one for path in paths for one in peaks(path)])
    yield Figure(f"{len(words)} peaks: most that another word moves", words.max(), "cents", most=10)
    yield Figure("most that a frame moves", frames.max(), "cents")
    yield Figure("samples changed beyond the joins", changed.sum(), most=0)
    yield Figure("error of the peak, median", np.nanmedian(errors), "cents")
    yield Figure("error of the peak, worst", np.nanmax(errors), "cents")


def figures() -> Iterator[Figure]:
    yield from on_recordings()
    for name in ("espeak", "af_heart", "am_michael"):
        voice = name if name == "espeak" else f"kokoro:{corpus('kokoro-voices') / name}.bin"
        yield from tally(f"{name}, natural", spoken(voice, "", {"style": "natural"}))
        yield from tally(f"{name}, source", spoken(voice, SOURCE, {}))
