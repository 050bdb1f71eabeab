"""One reading's prosody on another."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import stemml_lang as stemml
from benchmarks.transfer import compared
from tests.helpers import CORPUS, cents, decibels, document, praat_track, run

pytestmark = pytest.mark.usefixtures("pair")

TEXT = "My well-known mother was leaving, and nobody knew."
LIVELY = (
    '<set base="190"/>My well-known <stress shape="0% 0, 50% 1, 100% 0" strength="20">'
    '<stretch by="1.6">mother</stretch></stress> was <break time="200ms"/>'
    '<stress channel="loudness" shape="0% -9, 100% -9" strength="30">leaving</stress>, '
    '<break to="0ms"/>and nobody <stress shape="0% 0, 100% 0.8" strength="20">knew</stress>.'
)
FALLING = f'<set base="95"/><step_to value="0.5"/>{TEXT}<step_to value="0"/>'


def record(name, body, text=TEXT, **root):
    markup = document(body, **root)
    stemml.save(stemml.render(markup), f"{name}.wav")
    stemml.save(stemml.evaluate(markup).timeline, f"{name}.TextGrid")
    Path(f"{name}.txt").write_text(text, "utf-8")
    return stemml.evaluate(markup)


@pytest.fixture
def pair(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return record("model", LIVELY, voice="espeak:f3"), record("target", FALLING, speed="1.1")


def edges(contour):
    vowels = [one.vowel for one in contour.timeline.syllables]
    return np.ravel([(one.start, one.end) for one in vowels]) - contour.timeline.words[0].start


def at_vowels(contour, audio=None):
    """Semitones, in the audio if there is any."""
    track = praat_track(audio) if audio else (contour.time, contour.f0)
    middles = [(one.vowel.start + one.vowel.end) / 2 for one in contour.timeline.syllables]
    return 12 * np.log2(np.interp(middles, *track))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("to", ["target.wav", "espeak"])
def test_the_audio_has_the_models_tune_timing_and_loudness(pair, to):
    markup = stemml.transfer("model.wav", to)
    made, audio = stemml.evaluate(markup), stemml.render(markup)
    assert edges(made) == pytest.approx(edges(pair[0]), abs=0.005)
    assert np.ptp(at_vowels(made, audio) - at_vowels(pair[0])) < 1
    assert np.median(praat_track(audio)[1]) < 130
    gains = [
        decibels(audio, one.vowel.start, one.vowel.end)
        - decibels(heard, other.vowel.start, other.vowel.end)
        for heard in [stemml.render(document(LIVELY, voice="espeak:f3"))]
        for one, other in zip(made.timeline.syllables, pair[0].timeline.syllables, strict=True)
    ]
    assert np.ptp(gains) < 3


@pytest.mark.parametrize(("register", "whose"), [("target", 1), ("model", 0)])
def test_the_register(pair, register, whose):
    made = stemml.render(stemml.transfer("model.wav", "target.wav", register=register))
    wanted = np.nanmedian(stemml.track(("model.wav", "target.wav")[whose]).f0)
    assert cents(np.median(praat_track(made)[1]), wanted) < 50


def test_what_is_not_taken_stays(pair):
    def taking(part):
        return stemml.evaluate(stemml.transfer("model.wav", "target.wav", take=[part]))

    assert edges(taking("pitch")) == pytest.approx(edges(pair[1]), abs=1e-4)
    assert np.ptp(at_vowels(taking("pitch")) - at_vowels(pair[0])) < 1
    assert not taking("timing").gain.any()
    for part in ("timing", "loudness"):
        assert at_vowels(taking(part)) == pytest.approx(at_vowels(pair[1]), abs=0.3)


def test_an_amount_goes_part_of_the_way(pair):
    none, half, whole = (
        stemml.evaluate(stemml.transfer("model.wav", "target.wav", amount=n)) for n in (0, 0.5, 1)
    )
    assert edges(none) == pytest.approx(edges(pair[1]), abs=0.005)
    assert at_vowels(none) == pytest.approx(at_vowels(pair[1]), abs=0.4)
    assert not none.gain.any()
    assert edges(half) == pytest.approx((edges(none) + edges(whole)) / 2, abs=0.005)
    assert at_vowels(half) == pytest.approx((at_vowels(none) + at_vowels(whole)) / 2, abs=0.4)


def test_the_audio_is_the_markup_rendered():
    Path("deep").mkdir()
    for output in ("deep/a.stemml", "a.wav"):
        assert run("transfer", "model.wav", "--to", "target.wav", "-o", output).exit_code == 0
    assert run("render", "deep/a.stemml", "-o", "b.wav").exit_code == 0
    assert Path("a.wav").read_bytes() == Path("b.wav").read_bytes()


def test_a_sweep_makes_a_continuum():
    line = "transfer model.wav --to target.wav --sweep amount=0:1:3 --out-dir out --format stemml"
    assert run(*line.split()).exit_code == 0
    steps = [stemml.evaluate(f"out/model_amount={n}.stemml") for n in (0, 0.5, 1)]
    assert np.diff([one.timeline.duration for one in steps]).min() > 0.1
    assert run(*line.split(), "--amount", "1").exit_code == 2


@pytest.mark.parametrize("output", ["model.wav", "target.wav"])
def test_no_input_is_replaced(output):
    before = Path(output).read_bytes()
    assert run("transfer", "model.wav", "--to", "target.wav", "-o", output).exit_code == 1
    assert Path(output).read_bytes() == before


def test_a_transcript_alone_is_aligned_and_a_missing_one_is_borrowed(pair):
    Path("model.TextGrid").unlink()
    shutil.copy("target.wav", "bare.wav")
    with pytest.warns(stemml.StemmlWarning) as caught:
        made = stemml.evaluate(stemml.transfer("model.wav", "bare.wav"))
    assert "bare.wav has no transcript" in str(caught[0].message)
    assert np.corrcoef(at_vowels(made), at_vowels(pair[0]))[0, 1] > 0.8
    with pytest.raises(stemml.StemmlError, match=r"bare.wav has no transcript"):
        stemml.transfer("bare.wav", "espeak")


def test_a_number_may_be_spelled_out_in_one():
    model = record("a", 'Line <stretch by="2">42</stretch> ran.', "Line 42 ran.")
    record("b", "Line forty two ran.", "line forty two ran")
    made = stemml.evaluate(stemml.transfer("a.wav", "b.wav"))
    assert edges(made) == pytest.approx(edges(model), abs=0.005)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "My well-known brother",
            r"word 4: model.wav has `mother` at 0\.\d\d s, and b.wav has `br",
        ),
        ("My well-known mother", r"word 5: model.wav has `was` .* b.wav ends after `mother`"),
    ],
)
def test_different_words_are_an_error_that_names_the_place(text, message):
    record("b", text, text)
    with pytest.raises(stemml.StemmlError, match=message) as caught:
        stemml.transfer("model.wav", "b.wav")
    assert "same words" in caught.value.diagnostics[0].hint


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"take": "pich"}, "did you mean `pitch`"),
        ({"take": ""}, "nothing to take"),
        ({"amount": 50}, "amount 50"),
        ({"amount": float("nan")}, "amount nan"),
        ({"register": "mine"}, "mine"),
        ({"to": "lost.wav"}, "lost.wav"),
        ({"to": "espek"}, "there is no voice `espek`"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(stemml.StemmlError, match=message):
        stemml.transfer("model.wav", **{"to": "target.wav"} | arguments)


def test_what_cannot_be_done_gets_a_warning():
    with pytest.warns(stemml.StemmlWarning, match="`register` has no effect"):
        stemml.transfer("model.wav", "target.wav", take="timing", register="model")
    record("slow", FALLING.replace("mother", '<stretch by="4">mother</stretch>'))
    with pytest.warns(stemml.StemmlWarning, match="part of `mother`"):
        markup = stemml.transfer("slow.wav", "target.wav", take="timing", amount=-1)
    assert stemml.validate(markup) == ()


@pytest.mark.skipif(not (CORPUS / "arctic").is_dir(), reason="no corpus: set STEMML_CORPUS")
@pytest.mark.parametrize("speakers", [("slt", "bdl"), ("bdl", "slt")])
def test_between_real_speakers(speakers):
    model, target = (CORPUS / "arctic" / one / "arctic_a0001.wav" for one in speakers)
    _, correlation, _, distance = compared(model, target)
    assert correlation >= 0.9
    assert distance <= 1.5


def test_a_voice_with_a_decoder(pair, real_kokoro):
    markup = stemml.transfer("model.wav", real_kokoro)
    made, audio = stemml.evaluate(markup), stemml.render(markup)
    assert np.corrcoef(at_vowels(made, audio), at_vowels(pair[0]))[0, 1] > 0.9
    mother, leaving = (made.timeline.words[n].syllables[0].vowel for n in (3, 5))
    loud, quiet = (decibels(audio, one.start, one.end) for one in (mother, leaving))
    assert loud - quiet > 6
