import numpy as np
import parselmouth
import pytest
import soundfile
from parselmouth.praat import call
from scipy.signal import resample_poly

import stemml_lang as stemml
from stemml_lang.audio import signals
from stemml_lang.audio.track_mending import repair_octaves
from tests.conftest import SENTENCE
from tests.helpers import (
    CORPUS,
    at,
    cents,
    decibels,
    document,
    needs_corpus,
    pitch_errors,
    praat_track,
    run,
)

SOURCE = '<set base="source"/>'
STRESSED = SOURCE + SENTENCE.replace(
    "slowly", '<stress shape="0% 0.3, 50% 0.8, 100% 0.3">slowly</stress>'
)


def on(recording, body, **root):
    return document(body, audio=recording, alignment=recording.with_suffix(".TextGrid"), **root)


def read(path):
    return stemml.Audio(*soundfile.read(path, dtype="float32"))


def test_with_no_tags_the_output_is_the_input(recording, tmp_path):
    stemml.save(stemml.render(on(recording, SOURCE + SENTENCE)), tmp_path / "same.wav")
    assert (tmp_path / "same.wav").read_bytes() == recording.read_bytes()


def test_one_word_is_stressed_and_the_rest_is_untouched(recording):
    edited, original = on(recording, STRESSED), read(recording)
    audio, wanted = stemml.render(edited), stemml.evaluate(edited)
    word = wanted.timeline.words[5]
    time, f0 = praat_track(audio)
    inside = (time > word.start) & (time < word.end)
    assert np.median(cents(f0[inside], at(wanted, time[inside]))) < 25
    assert np.median(cents(f0[inside], np.interp(time[inside], *praat_track(original)))) > 300
    far = (time < word.start - 0.5) | (time > word.end + 0.5)
    assert np.median(cents(f0[far], np.interp(time[far], *praat_track(original)))) < 1
    assert decibels(audio, 0, 1) == pytest.approx(decibels(original, 0, 1), abs=0.1)


@pytest.mark.parametrize(
    ("settings", "change"),
    [
        ('scale="semitones"', lambda f0: f0 * 2 ** (2 / 12)),
        ('range="10Hz"', lambda f0: f0 + 20),
        ("", lambda f0: 2 * f0),
    ],
)
def test_the_sources_fine_detail_survives(recording, settings, change):
    body = f'<set base="source" {settings}/><step_to at="0s" value="2"/>'
    track, result = stemml.track(recording), stemml.evaluate(document(body, audio=recording))
    voiced = np.isfinite(track.f0)
    assert result.f0[voiced] == pytest.approx(change(track.f0[voiced]))


def test_an_edit_of_the_source_expands_to_the_same_pitch(recording):
    edited = on(recording, STRESSED.replace("and", '<phrase/><break time="0.2s"/>and'))
    assert stemml.evaluate(stemml.expand(edited)).f0 == pytest.approx(
        stemml.evaluate(edited).f0, abs=0.1
    )


@pytest.mark.parametrize(
    ("name", "rate", "subtype", "channels"),
    [
        ("a.wav", 8000, "PCM_U8", 1),
        ("a.wav", 96000, "FLOAT", 2),
        ("a.flac", 44100, "PCM_24", 2),
        ("a.ogg", 16000, "VORBIS", 1),
        ("a.mp3", 22050, "MPEG_LAYER_III", 2),
    ],
)
def test_any_usual_audio_keeps_its_rate_and_channels(
    recording, tmp_path, name, rate, subtype, channels
):
    samples = resample_poly(read(recording).samples[:44100], rate, 22050)
    soundfile.write(tmp_path / name, np.outer(samples, [2, -1][:channels]), rate, subtype)
    audio = stemml.impose(tmp_path / name, [150, 200])
    assert (audio.rate, audio.samples.size) == (rate, len(samples) * channels)
    for channel in np.atleast_2d(audio.samples.T):
        time, f0 = praat_track(stemml.Audio(channel, rate))
        assert np.median(cents(f0, 150 + 25 * time)) < 15


def test_a_long_file_is_read_in_parts_and_has_no_seams(recording, tmp_path, monkeypatch):
    monkeypatch.setattr(signals, "_HELD_SAMPLES", 0)
    samples = np.tile(read(recording).samples, 12)
    soundfile.write(tmp_path / "long.wav", samples, 22050)
    audio = stemml.impose(tmp_path / "long.wav", [140, 140])
    assert np.percentile(cents(praat_track(audio)[1], 140), 95) < 30
    assert abs(np.diff(audio.samples)).max() < 1.5 * abs(np.diff(samples)).max()


def test_gain_on_a_loud_recording_holds_back_only_its_own_peaks(recording):
    original = read(recording)
    loud = stemml.Audio(original.samples / abs(original.samples).max(), original.rate)
    body = SOURCE + '<stress at="2s" shape="0s 12, 0.5s 12" channel="loudness"/>'
    with pytest.warns(stemml.StemmlWarning, match="held back"):
        audio = stemml.render(document(body), audio=loud)
    assert abs(audio.samples).max() <= 1
    assert decibels(audio, 0, 1) == pytest.approx(decibels(loud, 0, 1), abs=0.05)


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        (np.zeros(16000), "is silent"),
        (0.1 * np.random.default_rng(0).standard_normal(32000), "whisper"),
        (np.sin(np.arange(320) / 20), "too short.*20 ms"),
        (np.zeros(0), "no sound"),
        (np.full(16000, np.nan), "NaN"),
    ],
)
def test_sound_with_no_pitch_is_refused(tmp_path, samples, message):
    soundfile.write(tmp_path / "a.wav", samples, 16000, "FLOAT")
    with pytest.raises(stemml.StemmlError, match=message):
        stemml.render(document(SOURCE, audio=tmp_path / "a.wav"))


@pytest.mark.parametrize("extension", ["wav", "flac"])
def test_a_truncated_file_is_refused(recording, tmp_path, extension):
    stemml.save(read(recording), path := tmp_path / f"a.{extension}")
    path.write_bytes(path.read_bytes()[:30001])
    with pytest.raises(stemml.StemmlError, match="truncated"):
        stemml.track(path)


def test_an_alignment_longer_than_its_audio_is_refused(recording):
    with pytest.raises(stemml.StemmlError, match="longer than its audio"):
        stemml.evaluate(
            on(recording, SENTENCE), audio=stemml.Audio(read(recording).samples[:40000], 22050)
        )


def test_the_recording_is_never_overwritten(recording):
    before = recording.read_bytes()
    result = run(
        "say",
        SENTENCE,
        "--audio",
        recording,
        "--alignment",
        recording.with_suffix(".TextGrid"),
        "-o",
        recording,
    )
    assert "is an input" in result.stderr
    assert recording.read_bytes() == before


def test_style_takes_its_words_from_the_alignment_and_the_markup_can_live_elsewhere(
    recording, tmp_path
):
    grid, markup = recording.with_suffix(".TextGrid"), tmp_path / "a.stemml"
    assert (
        run(
            "style", "--audio", recording, "--alignment", grid, "--style", "king", "-o", markup
        ).exit_code
        == 0
    )
    assert ">lorries<" in markup.read_text()
    assert np.median(pitch_errors(stemml.render(markup), stemml.evaluate(markup))) < 15
    assert len(stemml.plot(markup).axes[0].lines) == 3


@pytest.mark.parametrize("hertz", [65, 110, 420, 800])
def test_track_finds_the_range(hertz):
    body = f'<set base="{hertz}" range="30%"/><slope at="0s" rate="0.5"/>'
    glide = document(body, duration="2s")
    track = stemml.track(stemml.render(glide))
    assert np.nanmax(cents(track.f0, stemml.evaluate(glide).f0)[5:-5]) < 3
    assert np.isfinite(track.f0[5:-5]).all()


def test_octave_jumps_are_repaired_and_real_leaps_are_kept():
    true = np.concatenate([np.linspace(100, 120, 60), [np.nan] * 5, np.full(40, 240.0)])
    slipped = true.copy()
    slipped[10:16] *= 2
    slipped[30:34] /= 2
    slipped[-3:] /= 2
    assert repair_octaves(slipped) == pytest.approx(true, nan_ok=True)


@pytest.mark.parametrize("extension", ["csv", "json", "npz", "PitchTier"])
def test_a_track_can_be_saved_and_imposed_again(recording, tmp_path, extension):
    track, output = tmp_path / f"a.{extension}", tmp_path / "a.wav"
    assert run("track", recording, "-o", track).exit_code == 0
    assert run("render", track, "--audio", recording, "-o", output).exit_code == 0
    assert output.read_bytes() == recording.read_bytes()


@pytest.mark.parametrize(
    "table",
    [
        "0,150\n1,0\n2,200\n",
        "Title\n\nF0 (Hz);Time (s)\n150,0;0\n--undefined--;1\n200;2,0\n",
        "Time_s   F0_Hz\n0   150\n2   200\n",
        '"","time","f0"\n"1",0,150\n"2",1,NA\n"3",2,200\n',
    ],
)
def test_contour_tables_as_people_export_them(tmp_path, table):
    (tmp_path / "a.csv").write_text(table)
    assert stemml.evaluate(tmp_path / "a.csv").f0[[0, 100, 200]] == pytest.approx([150, 175, 200])


def test_praat_opens_the_exports(recording, tmp_path):
    result = stemml.evaluate(on(recording, '<step_to channel="loudness" value="-3"/>' + STRESSED))
    for name in ("a.TextGrid", "a.IntensityTier"):
        stemml.save(result, tmp_path / name)
    assert call(
        parselmouth.read(str(tmp_path / "a.IntensityTier")), "Get value at time", 1
    ) == pytest.approx(-3)
    grid = parselmouth.read(str(tmp_path / "a.TextGrid"))
    assert [call(grid, "Get tier name", n) for n in range(1, 5)] == [
        "words",
        "syllables",
        "phones",
        "tags",
    ]
    assert call(grid, "Get label of interval", 1, 2) == "Seven"
    assert call(grid, "Get label of point", 4, 2).startswith('stress shape="0% 0.3')


@needs_corpus
def test_align_copes_with_unknown_words_and_notices_a_wrong_transcript():
    audio = CORPUS / "ljspeech" / "LJ001-0002.wav"
    theirs = stemml.evaluate(document("", alignment=audio.with_suffix(".TextGrid"))).timeline.words
    ours = stemml.evaluate(document("In being comparativlee modern.", audio=audio)).timeline.words
    assert [word.start for word in ours] == pytest.approx([word.start for word in theirs], abs=0.06)
    assert [syllable.stress for syllable in ours[-1].syllables] == [1, 0]
    assert (
        "transcript does not" in run("align", audio, "--text", "Six fat sheep shuffle past").stderr
    )
