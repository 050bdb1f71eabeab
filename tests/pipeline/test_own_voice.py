"""Notes on a recording: retuning a singer, and singing a reading of the lyrics."""

import numpy as np
import pytest
import soundfile

import stemml_lang as stemml
from tests.helpers import CORPUS, at, cents, document, needs_corpus, note_errors, praat_track, run

SOURCE = '<set base="source"/>'
LYRICS = ("Se-", "ven", "yel-", "low", "lor-", "ries")
TUNE = "".join(
    f'<note pitch="{pitch}">{lyric}</note>'
    for pitch, lyric in zip(("C3", "D3", "E3", "G3", "E3", "C3"), LYRICS, strict=True)
)


def centres_and_depths(audio, notes, floor=75):
    """For the middle half of each note: cents off its pitch, and its spread in cents."""
    time, f0 = praat_track(audio, floor, 800)
    rows = []
    for note in notes:
        own = f0[abs(time - (note.start + note.end) / 2) < (note.end - note.start) / 4]
        off = 1200 * np.log2(own / note.hertz)
        rows.append((abs(np.median(off)), off.std()) if len(own) > 2 else (np.nan, np.nan))
    return np.array(rows).T


def retuned(path, spans):
    """Cents off before and after, and the long notes' depth against what it was."""
    notes = "".join(
        f'<note pitch="{440 * 2 ** (round(12 * np.log2(hertz / 440)) / 12):.3f}Hz" '
        f'at="{start:.3f}s" duration="{length - 0.002:.3f}s"/>'
        for start, hertz, length in spans
    )
    song = document(SOURCE + notes)
    placed = stemml.evaluate(song, audio=path).timeline.notes
    before = centres_and_depths(stemml.Audio(*soundfile.read(path)), placed)
    after = centres_and_depths(stemml.render(song, audio=path), placed)
    is_long = np.array([note.end - note.start >= 0.4 for note in placed])
    return before[0], after[0], (after[1] / before[1])[is_long]


@pytest.fixture(scope="module")
def singer(tmp_path_factory):
    """Sharp and then flat, with vibrato, and a last note after a long rest."""
    path = tmp_path_factory.mktemp("singer") / "singer.wav"
    notes = '<note pitch="226Hz" beats="2"/><note pitch="255Hz" beats="2"/><rest/>'
    song = f'<vibrato delay="0" depth="0.5">{notes}<note pitch="300Hz"/></vibrato>'
    stemml.save(stemml.render(document(f'<set tempo="60"/>{song}')), path)
    return path


def test_retuning_moves_the_centre_and_keeps_the_vibrato(singer):
    before, after, depths = retuned(singer, [(0, 220, 2), (2, 261.6, 2)])
    assert before.min() > 30
    assert after.max() < 10
    assert depths == pytest.approx(1, abs=0.1)


def test_what_has_no_note_is_left_alone(singer):
    bare = stemml.evaluate(document(SOURCE), audio=singer)
    one = stemml.evaluate(
        document(f'{SOURCE}<note pitch="A3" at="0s" duration="2s"/>'), audio=singer
    )
    assert cents(at(one, 1), at(bare, 1)) > 30
    assert cents(at(one, [3, 5.5]), at(bare, [3, 5.5])).max() < 0.01


def test_a_note_with_nothing_to_retune_gets_a_warning(singer):
    song = document(f'{SOURCE}<note pitch="A3" at="4.3s" duration="0.4s"/>')
    with pytest.warns(stemml.StemmlWarning, match="nothing is sung during it"):
        stemml.evaluate(song, audio=singer)


@needs_corpus
def test_retuning_a_real_singer():
    spans = np.loadtxt(CORPUS / "song" / "vocadito_1_notesA1.csv", delimiter=",")
    _, after, depths = retuned(CORPUS / "song" / "vocadito_1.wav", spans)
    assert np.nanmedian(after) <= 10
    assert depths == pytest.approx(1, abs=0.2)


@pytest.fixture(scope="module")
def reading(tmp_path_factory):
    """With long silences, where the notes would fall if nothing were moved."""
    path = tmp_path_factory.mktemp("reading") / "reading.wav"
    said = document('<break time="2s"/>Seven yellow<break time="1s"/> lorries<break time="1s"/>')
    stemml.save(stemml.render(said), path)
    stemml.save(stemml.evaluate(said).timeline, path.with_suffix(".TextGrid"))
    return path


@pytest.mark.parametrize("is_aligned", [False, True])
def test_a_reading_is_sung_on_the_notes(reading, is_aligned):
    given = {
        "audio": reading,
        "alignment": reading.with_suffix(".TextGrid") if is_aligned else None,
    }
    notes = stemml.evaluate(document(TUNE), **given).timeline.notes
    sung = stemml.sing(document(TUNE), **given)
    assert len(sung.samples) / sung.rate == pytest.approx(0.15 + 6 * 0.6 + 0.2, abs=0.01)
    assert note_errors(sung, notes).max() < 20


def test_markup_for_a_reading_sounds_the_same(reading, tmp_path):
    score, written = tmp_path / "score.stemml", tmp_path / "own.stemml"
    stemml.save(document(TUNE), score)
    assert run("sing", score, "--audio", reading, "-o", written).exit_code == 0
    again = stemml.render(stemml.load(written, allow=[reading.parent]))
    assert np.allclose(again.samples, stemml.sing(score, audio=reading).samples)


def test_notes_with_times_still_describe_their_recording(reading):
    song = document('<note pitch="C3" at="2s" duration="0.3s">Seven</note>')
    timeline = stemml.evaluate(song, audio=reading).timeline
    assert timeline.duration == pytest.approx(soundfile.info(reading).duration)
    assert timeline.notes[0].start == 2


def test_a_lyric_on_silence_is_refused(reading, tmp_path):
    grid = reading.with_suffix(".TextGrid")
    word = stemml.evaluate(document("Seven yellow lorries"), alignment=grid).timeline.words[1]
    samples, rate = soundfile.read(reading)
    samples[round((word.start - 0.05) * rate) : round((word.end + 0.05) * rate)] = 0
    soundfile.write(tmp_path / "gap.wav", samples, rate)
    with pytest.raises(stemml.StemmlError, match="`yellow` falls on silence"):
        stemml.sing(document(TUNE), audio=tmp_path / "gap.wav", alignment=grid)
