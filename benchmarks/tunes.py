"""Whether each English tune is heard in tracked audio, on the sentences of `tunes.txt`.

There a word is followed by `/` if it must rise, and by `\\` if the pitch must fall from it. Words
in braces must be low. Exclamations and asides are set against the same words without their marks.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

import stemml_lang as stemml
from benchmarks.measure import Figure
from benchmarks.voices import kokoro

STYLES = ("natural", "neutral")
_MOVEMENT = 2.0  # semitones
_KEPT = 0.75  # of a word's span of pitch, in the rise that it ends on
_FRAMES = 3  # are taken together, so that one slip of the tracker decides nothing
_WITH_KOKORO = 2  # sentences of each kind


class Heard(NamedTuple):
    """The semitones of each word's voiced frames."""

    words: list[np.ndarray]

    @staticmethod
    def of(time: np.ndarray, f0: np.ndarray, timeline: stemml.Timeline) -> Heard:
        words = []
        for word in timeline.words:
            own = 12 * np.log2(f0[(time >= word.start) & (time < word.end) & np.isfinite(f0)])
            words.append(np.array([np.median(own[n : n + _FRAMES]) for n in range(len(own) - 2)]))
        return Heard(words)

    def over(self, words: slice | list[int]) -> np.ndarray:
        chosen = self.words[words] if isinstance(words, slice) else [self.words[n] for n in words]
        frames = np.concatenate(chosen)
        return frames if len(frames) else np.array([np.nan])


Listener = Callable[[str], Heard]


def tracked(style: str, voice: str = "espeak") -> Listener:
    def listen(text: str) -> Heard:
        document = stemml.style(text, style=style, voice=voice)
        track = stemml.track(stemml.render(document))
        return Heard.of(track.time, track.f0, stemml.evaluate(document).timeline)

    return listen


def sentences() -> dict[str, list[str]]:
    kinds = defaultdict(list)
    for line in Path(__file__).with_suffix(".txt").read_text("utf-8").splitlines():
        kind, _, marked = line.partition(": ")
        kinds[kind].append(marked)
    return kinds


def plain(marked: str) -> str:
    return re.sub(r"[/\\{}]", "", marked)


def misses(marked: str, listen: Listener) -> list[str]:
    """What is not as it is marked."""
    text, words = plain(marked), marked.split()
    heard, found = listen(text), {}
    for n, word in enumerate(words):
        if "/" in word:
            own = heard.over([n])
            rise = own[-1] - own.min()
            found[f"{plain(word)} rises"] = rise >= max(_MOVEMENT, _KEPT * np.ptp(own))
        elif "\\" in word:
            stop = next(m for m in range(n, len(words)) if re.search("[,.?!]", words[m])) + 1
            own = heard.over(slice(n, stop))
            found[f"{plain(word)} falls"] = own.max() - own[-1] >= _MOVEMENT and (
                own[-1] < np.median(heard.over(slice(0, stop)))
            )
    if low := _between(words, "{", "}"):
        before = heard.over(slice(0, low[0]))
        found["the tail is low"] = np.percentile(heard.over(low), 90) < min(
            np.median(before), before.max() - _MOVEMENT
        )
    if aside := _between(words, "(", ")"):
        level = np.median(listen(re.sub(r" \(|\)(?= )", ", ", text).replace(")", "")).over(aside))
        found["the aside is lower"] = np.median(heard.over(aside)) <= level - 1
    if text.endswith("!"):
        calm, whole = listen(text[:-1] + "."), slice(None)
        found["the peak is higher"] = heard.over(whole).max() >= calm.over(whole).max() + _MOVEMENT
    return [claim for claim, holds in found.items() if not holds]


def _between(words: list[str], opening: str, closing: str) -> list[int]:
    edges = [n for mark in (opening, closing) for n, word in enumerate(words) if mark in word]
    return list(range(edges[0], edges[-1] + 1)) if edges else []


def figures() -> Iterator[Figure]:
    for voice, most in (("espeak", None), ("af_heart", _WITH_KOKORO)):
        for style in STYLES:
            listen = tracked(style, kokoro(voice) if most else voice)
            for kind, texts in sentences().items():
                missed = {one: misses(one, listen) for one in texts[:most]}
                held = sum(not one for one in missed.values())
                yield Figure(f"{voice} in {style}: {kind}", held, least=len(missed))
                for text, claims in missed.items():
                    yield from (Figure(f"  not so in {text}: {one}", 0) for one in claims)
