import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import stemml_lang as stemml
from tests.helpers import EXAMPLES, contour, decibels, document, pitch_errors, praat_track

HELLO = EXAMPLES / "hello.stemml"


def assert_follows(source, **options):
    audio, wanted = stemml.render(source, **options), stemml.evaluate(source, **options)
    errors = pitch_errors(audio, wanted)
    assert audio.duration == pytest.approx(wanted.timeline.duration, abs=0.001)
    assert len(errors) > 25 * audio.duration
    assert np.median(errors) < 15
    assert np.percentile(errors, 90) < 50


@pytest.mark.parametrize("name", ["hello", "macros", "german", "figures/strength-sweep"])
def test_the_audio_follows_the_contour(name):
    assert_follows(EXAMPLES / f"{name}.stemml")


@pytest.mark.parametrize("voice", [name for name in stemml.voices() if name.startswith("espeak:")])
def test_every_embedded_voice_follows_the_contour(voice):
    assert_follows(HELLO, voice=voice)


def test_a_long_text_is_rendered_in_pieces():
    sentence = 'Many <stress shape="0% 0, 50% 1, 100% 0">yellow</stress> lions were running away. '
    assert_follows(document(sentence * 25))


def test_a_long_stretch_stays_voiced_and_on_pitch():
    source = document('<stretch by="12"><stress shape="0% 0, 100% 1">moon</stress></stretch>')
    assert_follows(source)
    (word,) = stemml.evaluate(source).timeline.words
    time, _ = praat_track(stemml.render(source))
    assert (time[0], time[-1]) == pytest.approx((word.start, word.end), abs=0.08)


def test_a_break_is_silent():
    source = document('one <break time="0.5s"/> more')
    one, more = stemml.evaluate(source).timeline.words
    audio = stemml.render(source)
    assert not audio.samples[
        int((one.end + 0.01) * audio.rate) : int((more.start - 0.01) * audio.rate)
    ].any()


@pytest.mark.parametrize("gain", [-12, 6])
@pytest.mark.parametrize("pitch", [-0.6, 0, 3])
def test_gain_is_what_the_markup_says_at_any_pitch(gain, pitch):
    text = "We all know my name"
    body = f'<step_to value="{pitch}"/><step_to channel="loudness" value="{gain}"/>{text}'
    plain, changed = stemml.render(document(text)), stemml.render(document(body))
    for word in contour(text).timeline.words:
        span = word.start, word.end
        assert decibels(changed, *span) - decibels(plain, *span) == pytest.approx(gain, abs=1)


def test_too_much_gain_turns_all_down_and_never_clips():
    with pytest.warns(stemml.StemmlWarning, match="does not clip"):
        audio = stemml.render(document('<step_to channel="loudness" value="30"/>Hello'))
    assert 0.9 < abs(audio.samples).max() < 1
    assert (abs(audio.samples) > 0.99).sum() < 10


@pytest.mark.parametrize("extension", ["wav", "flac", "ogg"])
def test_the_bytes_do_not_depend_on_what_ran_before(tmp_path, extension):
    source, fresh, here = EXAMPLES / "macros.stemml", *(tmp_path / f"{n}.{extension}" for n in "ab")
    subprocess.run([sys.executable, "-m", "stemml_lang", "render", source, "-o", fresh], check=True)
    others = [document(f'<stretch by="2">Sechs {n}</stretch>', lang="de") for n in range(6)]
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(stemml.render, others))
    stemml.save(stemml.render(source), here)
    assert here.read_bytes() == fresh.read_bytes()
