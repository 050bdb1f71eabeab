"""Fits take their pitch from words, whatever sounds between them."""

from dataclasses import replace

import numpy as np
import pytest
import soundfile

import stemml_lang as stemml
from tests.helpers import CORPUS, at, document, needs_corpus, quietly


def with_noisy_pauses(path, words, output):
    """White noise 20 dB below the speech, and a hum of 60 Hz and its harmonics 10 dB below."""
    samples, rate = soundfile.read(path)
    time, level = np.arange(len(samples)) / rate, samples.std()
    hum = sum(np.sin(2 * np.pi * 60 * n * time) / n for n in (1, 2, 3))
    noise = level * (0.32 * hum / hum.std() + 0.1 * np.random.default_rng(0).normal(size=len(time)))
    for word in words:
        noise[(time >= word.start) & (time <= word.end)] = 0
    soundfile.write(output, samples + noise, rate)
    return output


def track_of_words(path):
    """The track with the pauses silenced, and no pitch in them."""
    words = stemml.evaluate(
        document(path.with_suffix(".txt").read_text()), alignment=path.with_suffix(".TextGrid")
    ).timeline.words

    def inside(time):
        return np.any([(time >= w.start - 1e-9) & (time <= w.end + 1e-9) for w in words], axis=0)

    samples, rate = soundfile.read(path, dtype="float32")
    track = stemml.track(stemml.Audio(samples * inside(np.arange(len(samples)) / rate), rate))
    return replace(track, f0=np.where(inside(track.time), track.f0, np.nan))


def moved_and_strayed(path, folder, model):
    """In semitones, inside words: the RMS move, and the furthest from a word's clean pitch."""
    grid = path.with_suffix(".TextGrid")
    plain = folder / f"plain-{path.parent.name}-{path.name}"
    plain.write_bytes(path.read_bytes())
    clean = quietly(stemml.evaluate, quietly(stemml.fit, plain, model=model, alignment=grid).model)
    words = clean.timeline.words
    noisy = with_noisy_pauses(path, words, plain.with_stem(f"noisy-{plain.stem}"))
    fitted = quietly(stemml.evaluate, quietly(stemml.fit, noisy, model=model, alignment=grid).model)
    track, moves, strays = stemml.track(path), [], [0.0]
    for word in words:
        time = np.arange(word.start, word.end, 0.01)
        curve = at(fitted, time)
        moves += list(12 * np.log2(curve / at(clean, time)))
        heard = track.f0[(track.time >= word.start - 1e-9) & (track.time <= word.end + 1e-9)]
        if np.isfinite(heard).any():
            strays += list(12 * np.log2(curve / np.clip(curve, np.nanmin(heard), np.nanmax(heard))))
    return np.sqrt(np.mean(np.square(moves))), np.abs(strays).max()


@pytest.fixture(scope="module")
def halting(tmp_path_factory):
    path = tmp_path_factory.mktemp("halting") / "halting.wav"
    pause = '<break time="0.8s"/>'
    said = document(
        f'{pause}Ask <stress shape="0% 0, 100% 0.4">not</stress>{pause} what you can do.{pause}'
    )
    stemml.save(stemml.render(said), path)
    stemml.save(stemml.evaluate(said).timeline, path.with_suffix(".TextGrid"))
    return path


@pytest.mark.parametrize("model", ["stemml", "fujisaki"])
def test_noise_in_pauses_does_not_move_a_fit(halting, tmp_path, model):
    moved, strayed = moved_and_strayed(halting, tmp_path, model)
    assert moved < 0.5
    assert strayed < 3


@needs_corpus
@pytest.mark.parametrize("model", ["stemml", "fujisaki"])
@pytest.mark.parametrize("speaker", ["slt", "bdl"])
def test_nor_a_fit_of_real_speech(tmp_path, speaker, model):
    for path in sorted((CORPUS / "arctic" / speaker).glob("*.wav"))[:3]:
        moved, strayed = moved_and_strayed(path, tmp_path, model)
        assert moved < 0.5
        assert strayed < 3


def test_pitch_that_is_left_out_gets_a_warning(halting, tmp_path):
    grid = halting.with_suffix(".TextGrid")
    words = stemml.evaluate(stemml.fit(halting).model).timeline.words
    noisy = with_noisy_pauses(halting, words, tmp_path / "noisy.wav")
    with pytest.warns(stemml.StemmlWarning, match="of pitch outside its words, first at 0.0"):
        stemml.fit(noisy, alignment=grid)
    free = document('<set base="?100"/>Ask not what you can do.')
    with pytest.warns(stemml.StemmlWarning, match="outside its words"):
        fitted = stemml.fit(free, audio=noisy, alignment=grid)
    assert fitted.rmse_st < stemml.fit(free, audio=halting, alignment=grid).rmse_st + 0.2


def test_words_with_no_pitch_are_refused(halting, tmp_path):
    samples, rate = soundfile.read(halting)
    time, early = np.arange(len(samples)) / rate, tmp_path / "early.wav"
    soundfile.write(early, 0.3 * np.sin(2 * np.pi * 120 * time) * (time < 0.5), rate)
    with pytest.raises(stemml.StemmlError, match="too few voiced frames inside words"):
        stemml.fit(early, alignment=halting.with_suffix(".TextGrid"))
