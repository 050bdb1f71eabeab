"""Whether an emphasized word stands out in the audio, with the emphasis on each word in turn."""

import sys
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

import stemml_lang as stemml
from benchmarks.listening import rating
from benchmarks.measure import Figure, corpus
from tests.helpers import document, praat_track

SENTENCES = (
    "Her brother painted the kitchen on Friday.",
    "We can send it to your office.",
    "The children were hiding in a cupboard.",
    "I thought that you had fixed the clock.",
    "Susan will bring some soup, but not bread.",
    "They kept six sheep at the top of it.",
    "Nobody asked him for an explanation.",
    "This ticket is only valid until June.",
)
RECORDINGS = slice(30, 45)  # of each speaker
_ISLAND = 6  # frames; a shorter voiced run is one
SOURCE = '<set base="source"/>'


class Trial(NamedTuple):
    """`lead` is in semitones over the highest other word, and `longer` a ratio.

    `clean_lead` leaves out the voiced islands that Praat finds in aspiration and in creak.
    """

    name: str
    lead: float
    clean_lead: float
    longer: float
    audio: stemml.Audio
    plain: stemml.Audio

    @property
    def stands_out(self) -> bool:
        return self.lead >= 1 and self.longer >= 1.1


def peaks(audio: stemml.Audio, shortest_run: int = 0) -> np.ndarray:
    """Each word's, in semitones. A median of five frames keeps a stray one from counting."""
    # With a high ceiling, Praat finds a pitch in a man's `sh`.
    time, f0 = praat_track(audio, ceiling=2.8 * np.median(praat_track(audio)[1]))
    run = np.cumsum(np.diff(time, prepend=0) > 0.015)
    time, f0 = (values[np.bincount(run)[run] >= shortest_run] for values in (time, f0))
    steady = np.median(np.lib.stride_tricks.sliding_window_view(np.pad(f0, 2, "edge"), 5), axis=1)
    inside = ((time >= word.start) & (time < word.end) for word in audio.words)
    return 12 * np.log2([steady[own].max(initial=1) for own in inside])


def trials(words: Sequence[str], head: str, **root: object) -> Iterator[Trial]:
    plain = stemml.render(document(head + " ".join(words), **root))
    for n, word in enumerate(words):
        marked = [*words[:n], f"<emphasis>{word}</emphasis>", *words[n + 1 :]]
        audio = stemml.render(document(head + " ".join(marked), **root))
        now, before = (one.words[n] for one in (audio, plain))
        leads = (one[n] - np.delete(one, n).max() for one in (peaks(audio), peaks(audio, _ISLAND)))
        name = " ".join(marked).replace("<emphasis>", "*").replace("</emphasis>", "*")
        yield Trial(name, *leads, (now.end - now.start) / (before.end - before.start), audio, plain)


def summary(name: str, found: Sequence[Trial]) -> Iterator[Figure]:
    for one in (one for one in found if not one.stands_out):
        print(f"    missed: {one.name} ({one.lead:.1f}, {one.clean_lead:.1f} st)", file=sys.stderr)
    share = 100 * np.mean([one.stands_out for one in found])
    yield Figure(f"{name}: stands out, of {len(found)}", share, "%", least=95)
    clean = 100 * np.mean([one.clean_lead >= 1 and one.longer >= 1.1 for one in found])
    yield Figure(f"{name}: the same, without islands under 60 ms", clean, "%")
    yield Figure(f"{name}: median lead", np.median([one.lead for one in found]), "st")


def of_recordings(speaker: str, which: slice) -> Iterator[Trial]:
    for path in sorted((corpus("arctic") / speaker).glob("*.wav"))[which]:
        grid = path.with_suffix(".TextGrid")
        words = [word.text for word in stemml.say(audio=path, alignment=grid).words]
        yield from trials(words, SOURCE, audio=path, alignment=grid)


def figures() -> Iterator[Figure]:
    for speaker in ("slt", "bdl"):
        yield from summary(speaker, list(of_recordings(speaker, RECORDINGS)))
    for name in ("espeak", "af_heart", "am_michael"):
        voice = name if name == "espeak" else f"kokoro:{corpus('kokoro-voices') / name}.bin"
        for way, head, root in (("natural", "", {"style": "natural"}), ("source", SOURCE, {})):
            found = [t for s in SENTENCES for t in trials(s.split(), head, voice=voice, **root)]
            yield from summary(f"{name}, {way}", found)
            if name != "espeak":
                before = {plain: rating(plain) for plain in {one.plain for one in found}}
                falls = [before[one.plain] - rating(one.audio) for one in found]
                yield Figure(f"{name}, {way}: the rating falls by", np.mean(falls), most=0.15)
                yield Figure(f"{name}, {way}: at worst by", max(falls))
