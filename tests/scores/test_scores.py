import zipfile

import pytest

import stemml_lang as stemml
from tests.helpers import CORPUS, EXAMPLES, at, needs_corpus, note_errors, quietly, run
from tests.scores.helpers import direction, midi_file, note, notes, score_writer, tempo


@pytest.fixture
def score(tmp_path):
    return score_writer(tmp_path)


def test_pickups_tuplets_graces_and_ties(score):
    ratio = "<actual-notes>3</actual-notes><normal-notes>2</normal-notes>"
    triplet = f"<time-modification>{ratio}</time-modification>"
    bars = [
        note("C", 1, "a"),
        "".join(note(step, 1 / 3, "b", more=triplet) for step in "DEF")
        + note("G", 1, "c", more='<tie type="start"/>'),
        note("G", 1, more='<tie type="stop"/>')
        + note("B", 0, first="<grace/>")
        + note("A", 1, "d"),
    ]
    found = notes(score(bars))
    assert [one.beats for one in found] == pytest.approx([1, 1 / 3, 1 / 3, 1 / 3, 2, 0.125, 0.875])
    assert [one.measure.position for one in found[:2]] == [1, 0]
    assert [one.text for one in found[-2:]] == ["d", ""]


def test_repeats_sing_each_verse_unless_one_is_picked(score):
    repeat = '<barline location="right"><repeat direction="backward"/></barline>'
    path = score([note("C", 2, "one", "two") + repeat, note("D", 2, "end")])
    assert [one.text for one in notes(path)] == ["one", "two", "end"]
    assert [one.text for one in notes(path, verse=2)] == ["two", "two", "end"]
    with pytest.raises(stemml.StemmlError, match="no verse 3"):
        notes(path, verse=3)


def test_tempo_changes_keep_their_ratio(score):
    path = score([tempo(120) + note("C", 2), tempo(60) + note("D", 2)])
    assert [one.end - one.start for one in notes(path)] == pytest.approx([1, 2])
    assert [one.end - one.start for one in notes(path, tempo=240)] == pytest.approx([0.5, 1])
    assert [one.text for one in notes(path)] == ["la", "la"]


def test_dynamics_and_hairpins(score):
    soft = direction("<dynamics><p/></dynamics>") + direction('<wedge type="crescendo"/>')
    swell = soft + note("C", 1) + note("D", 1) + direction('<wedge type="stop"/>')
    result = stemml.evaluate(
        stemml.import_score(score([swell, direction("<dynamics><f/></dynamics>") + note("E", 2)]))
    )
    middles = [(one.start + one.end) / 2 for one in result.timeline.notes]
    assert at(result, middles, "gain") == pytest.approx([-8, -2.5, 3], abs=0.1)


def test_parts_and_chords(score):
    path = score([note("C", 2) + note("G", 2, first="<chord/>")], [note("E", 2, "sung")])
    assert notes(path)[0].text == notes(path, part="v1")[0].text == "sung"
    with pytest.warns(stemml.StemmlWarning, match="top note"):
        assert [one.number for one in notes(path, part=1)] == [55]


def midi(path, lyrics):
    events = b"\0\xff\x51\x03" + (1_000_000).to_bytes(3, "big")
    for number, lyric in enumerate(lyrics, 57):
        events += (
            b"\0\xff\x05"
            + bytes([len(lyric)])
            + lyric
            + bytes([0, 0x90, number, 80, 96, 0x80, number, 0])
        )
    return midi_file(path, events)


@pytest.mark.parametrize("lyrics", [[b"Dai", b"sy ", b"do "], [b"Dai-", b"sy", b"do"]])
def test_midi_lyrics_in_either_convention(tmp_path, lyrics):
    timeline = stemml.evaluate(stemml.import_score(midi(tmp_path / "a.mid", lyrics))).timeline
    assert [word.text for word in timeline.words] == ["Daisy", "do"]
    assert (timeline.notes[0].hertz, timeline.notes[-1].end) == pytest.approx((220, 3.15))


def test_midi_lyrics_in_another_encoding(tmp_path):
    path = midi(tmp_path / "a.mid", [char.encode("gbk") for char in "你好"])
    assert "--encoding" in run("sing", path, "-o", tmp_path / "a.wav").stderr
    assert run("sing", path, "--encoding", "gbk", "-o", tmp_path / "a.stemml").exit_code == 0
    assert 'lang="cmn"' in (tmp_path / "a.stemml").read_text("utf-8")


def test_archives(tmp_path):
    def pack(data):
        with zipfile.ZipFile(tmp_path / "a.mxl", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("score.xml", data)
        return tmp_path / "a.mxl"

    path = pack((EXAMPLES / "daisy.musicxml").read_bytes())
    assert len(notes(path)) == 51
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(stemml.StemmlError, match="damaged"):
        notes(path)
    with pytest.raises(stemml.StemmlError, match="limit of 64 MB"):
        notes(pack(bytes(65 << 20)))


def test_a_score_with_no_notes(score):
    with pytest.raises(stemml.StemmlError, match="has no notes"):
        notes(score(["<note><rest/><duration>12</duration></note>"]))


@needs_corpus
@pytest.mark.parametrize(
    "name", ["61a-Lyrics.xml", "61d-Lyrics-Melisma.xml", "fosterBrownHair.mxl", "test18.mid"]
)
def test_real_scores_are_sung_in_tune(name):
    song = quietly(stemml.import_score, CORPUS / "formats" / "scores" / name)
    assert (
        note_errors(stemml.sing(song), stemml.evaluate(song).timeline.notes) < 15
    ).mean() >= 0.98
