"""Sweeps with units and names, levels, and checks of the finished audio."""

import csv
import re
from pathlib import Path

import numpy as np
import parselmouth
import pytest
import soundfile

import stemml_lang as stemml
from stemml_lang.audio.loudness import read_level, set_level
from stemml_lang.core.errors import Report
from stemml_lang.pipeline.audio_checks import check_audio
from stemml_lang.pipeline.options import Options
from stemml_lang.pipeline.run import to_performance
from tests.helpers import ROOT, cents, document, markup, praat_track, run

VOWEL = 'Say <stretch phone="vowel" to="{}">bat</stretch> again.'


def swept(body, tmp_path, *flags):
    (tmp_path / "a.stemml").write_text(markup(body), "utf-8")
    result = run("render", tmp_path / "a.stemml", "--out-dir", tmp_path / "out", *flags)
    assert result.exit_code == 0, result.stderr
    return manifest(tmp_path / "out")


@pytest.mark.parametrize("written", ["?length", "?length=0.1s", "?length=100ms"])
def test_a_sweep_has_units_and_sorts_and_is_checked(written, tmp_path):
    flags = "--sweep", "length=80ms:200ms:3", "--numbered", "--check"
    rows = swept(VOWEL.format(written), tmp_path, *flags)
    assert [row["file"] for row in rows] == [
        f"a_{n + 1}_length={80 + 60 * n}ms.wav" for n in range(3)
    ]
    assert [row["length_ms"] for row in rows] == ["80", "140", "200"]
    assert [float(row["duration1_measured_ms"]) for row in rows] == pytest.approx(
        [80, 140, 200], abs=5
    )
    assert swept(VOWEL.format(written), tmp_path, *flags, "--resume") == rows


def test_a_sweep_sets_shapes_and_pronunciations(tmp_path):
    word = '<stress shape="?accent=rise"><pronounce ipa="?word">bat</pronounce></stress>'
    flags = "--sweep", "accent=rise,fall", "--sweep", "word=bæt,pæt"
    rows = swept(f'<include href="accents"/>{word}', tmp_path, *flags)
    assert rows[1]["file"] == "a_accent=rise_word=pæt.wav"
    assert len({(tmp_path / "out" / row["file"]).read_bytes() for row in rows}) == 4


def test_a_text_parameter_needs_a_value_and_is_safe_in_a_name(tmp_path):
    body = '<pronounce as="?word">x</pronounce>'
    with pytest.raises(stemml.StemmlError, match="has no value"):
        stemml.evaluate(document(body))
    assert swept(body, tmp_path, "--sweep", "word=and/or")[0]["file"] == "a_word=and%2For.wav"


def test_a_fit_holds_a_text_parameter():
    body = '<include href="accents"/><stress shape="?accent=rise" strength="?s=1">Oh</stress>'
    heard = stemml.evaluate(document(body), params={"accent": "fall", "s": 3})
    fitted = stemml.fit(document(body), pitch=heard, params={"accent": "fall"})
    assert 'shape="fall"' in fitted.model.text


def test_the_ends_of_a_sweep_need_one_unit(tmp_path):
    assert "same unit" in run("render", "a", "--sweep", "a=80ms:1s:3", "--out-dir", tmp_path).stderr


@pytest.mark.parametrize("text", ["Oh", "A much longer sentence, with a pause."])
def test_the_level_is_praat_s(text):
    audio = stemml.render(document(text), level="70dB")
    assert parselmouth.Sound(audio.samples, audio.rate).get_intensity() == pytest.approx(
        70, abs=0.01
    )


@pytest.mark.parametrize("seconds", [0.2, 2])
def test_lufs_by_the_standard_s_own_example(seconds):
    """A sine of 997 Hz at full scale reads −3.01."""
    sine = 0.1 * np.sin(2 * np.pi * 997 * np.arange(seconds * 48_000) / 48_000)
    set_level(sine, 48_000, read_level("-23.01LUFS"))
    assert 20 * np.log10(sine.max()) == pytest.approx(-20, abs=0.1)


def test_a_level_that_would_clip_says_what_would_not():
    with pytest.raises(stemml.StemmlError, match="would clip") as caught:
        stemml.render(document("Hello"), level="90dB")
    most = caught.value.diagnostics[0].hint.split()[-1]
    assert 0.98 < np.abs(stemml.render(document("Hello"), level=most).samples).max() < 1


@pytest.mark.parametrize("level", ["70", "-23dB", "loud", "?dB"])
def test_a_level_needs_its_scale(level):
    with pytest.raises(stemml.StemmlError, match="is not a level"):
        stemml.render(document("Hello"), level=level)


def test_a_check_finds_audio_that_is_wrong():
    asked, made = (document(VOWEL.format(length)) for length in ("150ms", "170ms"))
    performance = to_performance(asked, Options(), Report())
    (found,) = check_audio(performance, stemml.render(made), Report())
    assert (found.asked, found.measured) == pytest.approx((150, 170), abs=5)


def test_pauses_are_checked_and_printed(tmp_path):
    (tmp_path / "a.stemml").write_text(markup('Wait, <break to="400ms"/> now go.'))
    result = run("render", tmp_path / "a.stemml", "--check", "-o", tmp_path / "a.wav")
    _, what, _, asked, measured, _ = result.stdout.splitlines()[1].split()
    assert (what, asked) == ("pause", "400.0")
    assert float(measured) == pytest.approx(400, abs=5)


def test_nothing_to_check_is_said():
    with pytest.warns(stemml.StemmlWarning, match="nothing to check"):
        stemml.render(document("Hello"), check=True)


def how_to(name):
    page = (ROOT / "docs" / "stimuli.md").read_text("utf-8")
    exec(re.search(f"example={name}\n(.*?)```", page, re.S)[1], {})


def manifest(folder):
    with Path(folder, "manifest.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_manual_s_peak_moves_in_seven_steps(workshop):
    how_to("alignment")
    rows = manifest("peak")
    peaks = []
    for row in rows:
        time, f0 = praat_track(stemml.Audio(*soundfile.read(Path("peak", row["file"]))))
        peaks.append(
            time[np.nanargmax(np.where(abs(time - float(row["pitch2_at_s"])) < 0.2, f0, 0))]
        )
        assert abs(cents(float(row["pitch2_measured_Hz"]), 170)) < 15
        assert float(row["outside1_measured_cents"]) < 1
    assert peaks == pytest.approx([float(row["pitch2_at_s"]) for row in rows], abs=0.02)
    assert np.diff([float(row["pitch2_at_s"]) for row in rows]) == pytest.approx(
        [0.02] * 6, abs=2e-4
    )


def test_the_manual_s_vowel_grows_in_seven_steps(workshop):
    how_to("length")
    rows = manifest("length")
    lengths = [soundfile.info(Path("length", row["file"])).duration for row in rows]
    assert np.diff(lengths) == pytest.approx([0.02] * 6, abs=0.001)
    measured = [float(row["duration1_measured_ms"]) for row in rows]
    assert measured == pytest.approx(range(80, 201, 20), abs=5)


def test_the_manual_s_question_rises(workshop):
    how_to("question")
    before, after = (stemml.track(name).f0 for name in ("lorries.wav", "question.wav"))
    assert np.nanmax(after[-50:]) > 1.4 * np.nanmax(before[-50:])
