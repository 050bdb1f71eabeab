"""Aligning with no model, in any language."""

import sys

import numpy as np
import pytest

import stemml_lang as stemml
from stemml_lang.audio.signals import Held
from stemml_lang.speech.alignment.aligner import align_within
from stemml_lang.text.tokens import tokenize
from tests.helpers import CORPUS, document, needs_corpus, run

TEXTS = {
    "en-us": ("Seven yellow lorries", "took the long way round the market."),
    "de": ("Der Lappen liegt", "auf dem Eisschrank in der Küche."),
    "zh": ("今天天气很好", "我们去公园散步。"),
}


@pytest.fixture(autouse=True)
def no_pocketsphinx(monkeypatch):
    monkeypatch.setitem(sys.modules, "pocketsphinx", None)


def reading(lang, times=1, noise=0.002):
    """Another voice at another pace, with a pause that the text does not show."""
    first, rest = TEXTS[lang]
    body = f'<stretch by="1.4">{first}</stretch><break time="0.6s"/> {rest} ' * times
    said = document(body, lang=lang, voice="espeak:f3", speed="1.2")
    audio = stemml.render(said)
    hiss = np.random.default_rng(0).normal(0, noise, len(audio.samples))
    text = f"{first} {rest} " * times
    return stemml.Audio(audio.samples + hiss, audio.rate), text, stemml.evaluate(said).timeline


def errors(ours, theirs):
    pairs = zip(ours, theirs, strict=True)
    return np.abs([(one.start - other.start, one.end - other.end) for one, other in pairs])


@pytest.mark.parametrize("lang", TEXTS)
def test_syllables_are_found(lang):
    audio, text, known = reading(lang)
    found = stemml.align(audio, text, lang=lang)
    assert np.median(errors(found.syllables, known.syllables)) < 0.02
    assert errors(found.syllables, known.syllables).max() < 0.15
    assert [one.tone for one in found.syllables] == [one.tone for one in known.syllables]
    assert all(phone.end > phone.start for phone in found.phones)


def test_a_word_has_no_gaps():
    (word,) = stemml.align(stemml.say("being", voice="espeak:f3"), "being").words
    assert word.syllables[0].end == word.syllables[1].start


def test_a_long_recording_does_not_drift():
    audio, text, known = reading("de", times=20)
    assert known.duration > 61  # past the point where the path is settled in parts
    assert errors(stemml.align(audio, text, lang="de").words, known.words).max() < 0.15


@pytest.mark.parametrize(
    "text", ["Fünf schwarze Pferde springen über sieben hohe Zäune", "Ja", "Oh weh " * 90]
)
def test_another_text_gets_a_warning(text, tmp_path):
    stemml.save(reading("de")[0], tmp_path / "a.wav")
    result = run("align", tmp_path / "a.wav", "--text", text, "--lang", "de")
    assert "does not seem to fit" in result.stderr


@pytest.mark.parametrize("length", [0.001, 0.03, 0.4])
@pytest.mark.parametrize("is_silent", [False, True])
def test_words_stay_in_their_span_and_in_order(length, is_silent):
    audio = reading("de")[0]
    signal = Held(stemml.Audio(audio.samples * (not is_silent), audio.rate))
    words = align_within(signal, tokenize("Der Lappen", "de"), "de", 0.1, 0.1 + length)
    edges = [0.1, *(time for word in words for time in (word.start, word.end)), 0.1 + length + 1e-6]
    assert len(words) == 2
    assert edges == sorted(edges)


@needs_corpus
def test_a_person_is_aligned_in_mandarin():
    audio = CORPUS / "mandarin" / "BAC009S0252W0126.wav"
    known = stemml.evaluate(document("", alignment=audio.with_suffix(".TextGrid"))).timeline
    found = stemml.align(audio, "以对冲外汇占款下降", lang="zh")
    assert np.median(errors(found.syllables, known.syllables)) < 0.04


def test_an_alignment_of_little_but_sonorants_is_not_doubted(tmp_path):
    text, path = "Amelia will be leaving in the morning.", tmp_path / "a.wav"
    stemml.save(stemml.say(text, voice="espeak:f3", style="rise-early"), path)
    stemml.save(stemml.align(path, text), grid := path.with_suffix(".TextGrid"))
    assert "morning" in stemml.style(text, audio=path, alignment=grid).text
