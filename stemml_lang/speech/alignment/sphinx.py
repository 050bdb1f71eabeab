"""Forced alignment of English, with PocketSphinx."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from stemml_lang.audio.signals import Signal
from stemml_lang.audio.tracking import mono
from stemml_lang.core.errors import StemmlError
from stemml_lang.core.extras import require
from stemml_lang.core.progress import progress
from stemml_lang.core.timeline import Syllable, Word
from stemml_lang.formats.praat_reader import Label
from stemml_lang.speech.alignment.lexicon import pronounce, stress_pattern
from stemml_lang.speech.alignment.reader import build_alignment
from stemml_lang.speech.sources.phones import Said, Sound
from stemml_lang.speech.voices.clauses import as_said
from stemml_lang.text.ipa import ARPABET, is_vowel
from stemml_lang.text.tables import table
from stemml_lang.text.tokens import Token

_RATE = 16_000
_FRAME = 160  # samples
_LONGEST_PART = 3000  # frames; aligning phones needs memory for frames × states
_POOR_FIT = -33.0  # a frame; right transcripts score above −24 even in noise, wrong ones below −47
_FROM_IPA = {ipa: name for name, ipa in list(ARPABET.items())[:39]} | table(
    "ə: AH, ɐ: AH, ɚ: ER, ɜ: ER, ᵻ: IH, ɾ: T, ʔ: T, r: R, a: AA, e: EH, o: AO, ɒ: AA, x: K, ɬ: L, "
    "g: G, n̩: AH N, l̩: AH L"
)
_IPA = re.compile("|".join(sorted(_FROM_IPA, key=len, reverse=True)))


def align(signal: Signal, tokens: Sequence[Token], language: str) -> tuple[tuple[Word, ...], bool]:
    """One word for each token, and whether they seem to be what is said."""
    sphinx = require("pocketsphinx", "align", "aligning a recording")
    decoder = sphinx.Decoder(lm=None, bestpath=False, loglevel="FATAL", samprate=_RATE)
    parts = list(map(_parts, tokens))
    sounds = pronounce((part for own in parts for part in own), language)
    entries = {
        part: _entry(decoder, part, said, n) for n, (part, said) in enumerate(sounds.items())
    }
    said = [(index, part) for index, own in enumerate(parts) for part in own if entries[part]]
    pcm = _resample(signal)

    found: list[list[Label]] = []
    score = frames = 0
    divided = _divide(decoder, pcm, [entries[part] for _, part in said])
    for first, last, words in progress(divided, "aligning"):
        for word in _phones(decoder, pcm[first * _FRAME : last * _FRAME], words):
            spans = ((first + p.start, first + p.start + p.duration, p.name) for p in word)
            found.append([Label(start / 100, end / 100, name) for start, end, name in spans])
            score += sum(p.score for p in word)
            frames += sum(p.duration for p in word)

    by_token: list[list[Syllable]] = [[] for _ in tokens]
    for (index, part), phones in zip(said, found, strict=True):
        whole = Label(phones[0].start, phones[-1].end, part.words)
        tiers = {"words": [whole], "phones": _with_stress(phones, sounds[part])}
        by_token[index] += build_alignment(tiers, signal.duration).words[0].syllables
    return tuple(_words(tokens, by_token, found[0][0].start)), score / frames >= _POOR_FIT


def _parts(token: Token) -> list[Said]:
    """The aligner hears for itself which reading a word has, unless the user has given one."""
    if token.ipa and token.origin != "voice":
        return [as_said(token)]
    return list(map(Said, re.findall(r"[^\s.]+", token.spoken.lower().replace("’", "'"))))


def _entry(decoder: Any, word: Said, sounds: Sequence[Sound], number: int) -> str:
    """The word's name in the dictionary. An unknown word is added, as eSpeak NG would say it."""
    if not word.ipa and re.fullmatch("[a-z']+", word.words) and decoder.lookup_word(word.words):
        return word.words
    phones = [_FROM_IPA[ipa] for sound in sounds for ipa in _IPA.findall(sound.ipa)]
    if phones:
        decoder.add_word(f"unknown{number}", " ".join(phones), False)
    return f"unknown{number}" if phones else ""


def _resample(signal: Signal) -> Any:
    from scipy.signal import resample_poly

    # Whole seconds resample to whole samples. One on each side absorbs the filter's edges.
    blocks = []
    for second in range(0, int(signal.duration) + 1, 60):
        length = min(60, int(signal.duration) + 1 - second)
        part = mono(signal.excerpt((second - 1) * signal.rate, (second + length + 1) * signal.rate))
        resampled = resample_poly(part, _RATE, signal.rate)[_RATE:-_RATE]
        blocks.append(np.rint(resampled * (25_000 / max(signal.peak, 1e-9))).astype(np.int16))
    return np.concatenate(blocks)[: int(signal.duration * _RATE)]


def _decode(decoder: Any, pcm: Any) -> None:
    decoder.start_utt()
    decoder.process_raw(pcm.tobytes(), full_utt=True)
    decoder.end_utt()


def _is_word(name: str) -> bool:
    return name[0] not in "<[("


def _word_frames(decoder: Any, pcm: Any, words: Sequence[str]) -> list[tuple[int, int]]:
    """A narrow search is fast, and a wide one copes with noise."""
    for beam in (1e-48, 1e-120) if words else ():
        for name in ("beam", "wbeam", "pbeam"):
            decoder.config[name] = beam
        decoder.set_align_text(" ".join(words))
        _decode(decoder, pcm)
        spans = [
            (one.start_frame, one.end_frame + 1)
            for one in decoder.seg() or ()
            if _is_word(one.word)
        ]
        if len(spans) == len(words):
            return spans
    raise _no_fit()


def _no_fit() -> StemmlError:
    hint = "check that it is this recording's text, and all of it"
    return StemmlError("the transcript does not fit the recording at all", hint=hint)


def _divide(decoder: Any, pcm: Any, words: list[str]) -> list[tuple[int, int, list[str]]]:
    """Parts short enough to align by phone: their frames and their words. They meet in pauses."""
    total = -(-len(pcm) // _FRAME)
    if total <= _LONGEST_PART:
        return [(0, total, words)]
    spans = _word_frames(decoder, pcm, words)
    cuts, best = [(0, 0)], None
    for index, ((_, end), (start, _)) in enumerate(pairwise(spans), 1):
        if end - cuts[-1][0] > _LONGEST_PART / 3 and (best is None or start - end > best[0]):
            best = start - end, (start + end) // 2, index
        if best and end - cuts[-1][0] > _LONGEST_PART * 2 / 3:
            cuts, best = [*cuts, best[1:]], None
    return [(a, b, words[i:j]) for (a, i), (b, j) in pairwise([*cuts, (total, len(words))])]


def _phones(decoder: Any, pcm: Any, words: Sequence[str]) -> list[list[Any]]:
    _word_frames(decoder, pcm, words)
    try:
        decoder.set_alignment()
        _decode(decoder, pcm)
    except RuntimeError:
        raise _no_fit() from None
    return [list(word) for word in decoder.get_alignment() if _is_word(word.name)]


def _with_stress(phones: list[Label], sounds: Sequence[Sound]) -> list[Label]:
    vowels = [index for index, phone in enumerate(phones) if is_vowel(ARPABET[phone.text])]
    stress = dict(zip(vowels, stress_pattern(sounds, len(vowels)), strict=False))
    return [one._replace(text=f"{one.text}{stress.get(n, '')}") for n, one in enumerate(phones)]


def _words(tokens: Sequence[Token], syllables: list[list[Syllable]], time: float) -> Iterator[Word]:
    for token, own in zip(tokens, syllables, strict=True):
        yield Word.of(token.text, own, time)
        time = own[-1].end if own else time
