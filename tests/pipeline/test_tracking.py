"""The tracker, on what people and rooms do."""

from pathlib import Path

import numpy as np
import pytest

import stemml_lang as stemml
from stemml_lang.audio.denoising import denoised
from stemml_lang.audio.signals import Held, open_signal
from stemml_lang.audio.track_mending import with_peaks, without_strays
from stemml_lang.audio.tracking import track_pitch
from tests.helpers import at, document

CASES = Path(__file__).parent.parent / "cases"
GAP = [np.nan] * 3


def tone(f0):
    """At 16 kHz, with silence where the pitch is 0."""
    phase = 2 * np.pi * np.cumsum(f0) / 16000
    harmonics = sum(np.sin(n * phase) / (4 * n) for n in (1, 2, 3))
    return stemml.Audio(np.float32(harmonics * (f0 > 0)), 16000)


def test_a_peak_far_above_the_usual_range():
    path = CASES / "recordings" / "high-peak.flac"
    assert stemml.track(path).f0[400] == pytest.approx(770, rel=0.01)
    assert np.nanmax(stemml.track(path, ceiling=500).f0) <= 500


def test_a_strong_harmonic_is_no_peak():
    level = np.full(40, 200.0)
    wide = np.where(abs(np.arange(40) - 20) < 6, 400, level)
    assert with_peaks(level, wide, np.ones(40), 350).tolist() == level.tolist()


def test_a_high_syllable_of_its_own_is_a_peak_if_it_is_clear():
    f0, wide = (np.array([150] * 10 + GAP + [top] * 10 + GAP) for top in (200, 400))
    assert with_peaks(f0, wide, np.full(26, 0.95), 300)[18] == 400
    assert with_peaks(f0, wide, np.full(26, 0.6), 300)[18] == 200


def test_a_short_high_syllable_is_not_taken_for_a_slip():
    f0 = np.repeat([150.0] * 40 + [0] * 8 + [310] * 12 + [0] * 8 + [150] * 15, 160)
    assert stemml.track(tone(f0)).f0[54] == pytest.approx(310, rel=0.01)


@pytest.mark.parametrize("gap", [[], GAP])
@pytest.mark.parametrize("stray", [100, 125, 310, 400])
def test_strays_at_a_words_edge_are_left_out(gap, stray):
    f0 = np.array([200.0] * 20 + gap + [stray] * 3 + GAP)
    for order in (1, -1):
        assert np.isnan(without_strays(f0[::order])[::order][20:]).all()


@pytest.mark.parametrize(
    "f0",
    [
        [200] * 20 + [100] * 8,
        [200] * 20 + GAP + [230] * 3,
        [100] * 9 + GAP + [160] * 3 + GAP + [260] * 9,
        list(200 * 1.1 ** np.arange(12)),
    ],
    ids=["creak", "near", "on the way", "steep"],
)
def test_what_is_no_stray(f0):
    assert without_strays(np.array(f0, float)) == pytest.approx(np.array(f0), nan_ok=True)


def test_a_clean_recording_keeps_its_track():
    path = CASES / "alignments" / "speech.flac"
    assert stemml.track(path).f0 == pytest.approx(track_pitch(open_signal(path)).f0, nan_ok=True)


@pytest.fixture(scope="module")
def noisy():
    said = document('We were <stress shape="0% 0, 100% 0.5">all</stress> away on a long journey.')
    audio = stemml.render(said)
    noise = np.random.default_rng(0).normal(size=len(audio.samples)) * audio.samples.std()
    return said, stemml.Audio(np.float32(audio.samples + noise) / 2, audio.rate)


def test_noise_as_loud_as_the_voice(noisy):
    said, audio = noisy
    found, clean = stemml.track(audio), stemml.track(stemml.render(said))
    is_right = np.abs(found.f0 / at(stemml.evaluate(said), found.time) - 1) < 0.1
    assert is_right[np.isfinite(found.f0)].all()
    assert is_right[np.isfinite(clean.f0)].mean() > 0.85


def test_denoised_parts_agree_with_the_whole(noisy):
    stereo = Held(stemml.Audio(np.column_stack([noisy[1].samples] * 2), noisy[1].rate))
    cleaner = denoised(stereo)
    assert cleaner is not stereo
    whole = cleaner.excerpt(0, cleaner.frames)
    assert cleaner.excerpt(7001, 9000) == pytest.approx(whole[:, 7001:9000], abs=1e-6)


def test_a_fit_leaves_strays_out(tmp_path):
    f0 = np.repeat([200.0] * 50 + [305] * 4 + [0] * 46, 160)
    (labels := tmp_path / "a.txt").write_text("0.0\t0.56\tlong\n")
    fitted = stemml.evaluate(stemml.fit(tone(f0), alignment=labels).model)
    assert at(fitted, np.arange(0, 0.56, 0.01)) == pytest.approx(200, rel=0.04)
