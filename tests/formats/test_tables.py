"""Pitch and notes, as other programs write them."""

import random
import re
import struct
from contextlib import suppress

import numpy as np
import parselmouth
import pytest

import stemml_lang as stemml
from stemml_lang.formats.contour_reader import read_contour
from stemml_lang.formats.note_table import read_notes
from tests.helpers import CORPUS, ROOT, at, needs_corpus, quietly, run

CASES = ROOT / "tests" / "cases" / "tables"
NAN = float("nan")
PITCHES = {
    "crepe-confidence.csv": ([0.1, 0.2, 0.3], [NAN, 110, 120]),
    "numpy-header.csv": ([0.1, 0.2], [110, 120]),
    "praat-pitch-listing.txt": ([0.1, 0.2, 0.3], [NAN, 110, 120]),
    "praat-pitch-object.Pitch": ([0.1, 0.2], [110, 120]),
    "reaper.f0": ([0.1, 0.2, 0.3], [NAN, 110, 120]),
    "units-row.csv": ([0.1, 0.2], [110, 120]),
}
TUNE = [(0.32, 0.67, 43), (0.68, 0.98, 45), (1.07, 1.5, 41)]
NOTES = {
    "notes-basic-pitch.csv": TUNE[:2],
    "notes-midi-under-pitch.csv": TUNE,
    "notes-onset-offset-hz.txt": TUNE,
}
EST = "EST_File Track\nDataType {}\nNumFrames 3\nNumChannels {}\n{}\nEST_Header_End\n"
BINARY_TRACKS = [
    EST.format("binary2", 1, "VoicingEnabled true").encode()
    + struct.pack("<3f3b3f", 0.1, 0.2, 0.3, 0, 1, 1, 90, 110, 120),
    EST.format("binary", 1, "ByteOrder 10\nBreaksPresent true").encode()
    + struct.pack(">9f", 0.1, 0, 90, 0.2, 1, 110, 0.3, 1, 120),
]


@pytest.fixture
def saved(tmp_path):
    def save(content, name="table.dat"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


def assert_pitch(path, times, f0):
    contour = read_contour(path)
    assert contour.time == pytest.approx(times)
    assert contour.f0 == pytest.approx(f0, nan_ok=True, rel=1e-4)


def assert_notes(path, notes):
    assert np.array(read_notes(path)) == pytest.approx(np.array(notes), abs=0.005)


def forms(text):
    yield from (text.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be"))
    yield from (text.replace("\n", end) for end in ("\r\n", "\r", "\n\n"))
    for delimiter in (";", "\t", "  "):
        parted = text.replace(",", delimiter)
        yield from (parted, re.sub(r"(?<=\d)\.(?=\d)", ",", parted))


@pytest.mark.parametrize("name", PITCHES)
def test_pitch_files_in_any_form_and_under_any_name(name, saved):
    times, f0 = PITCHES[name]
    quietly(assert_pitch, CASES / name, times, f0)
    result = quietly(stemml.evaluate, CASES / name)
    assert at(result, times[-2:]) == pytest.approx([110, 120])
    assert result.f0.max() == pytest.approx(120)
    text = (CASES / name).read_text()
    for content in forms(text):
        assert (quietly(stemml.evaluate, saved(content)).f0 == result.f0).all(), content
    assert run("eval", "-", stdin=text).stdout == run("eval", CASES / name).stdout


def test_fit_knows_a_listing_by_its_content(saved):
    rows = "".join(f"{n / 100} {100 + n}\n" for n in range(100))
    listing = saved(f"Time_s F0_Hz\n{rows}", "listing.txt")
    assert quietly(stemml.fit, listing, model="fujisaki").model is not None


def test_numpy_keeps_its_gain():
    assert at(stemml.evaluate(CASES / "numpy-header.csv"), 0.2, "gain") == 3


@pytest.mark.parametrize("name", NOTES)
def test_note_files_in_any_form(name, saved):
    for content in forms((CASES / name).read_text()):
        quietly(assert_notes, saved(content), NOTES[name])


@pytest.mark.parametrize("name", NOTES)
def test_a_song_is_fitted_to_each_kind_of_notes(name):
    fitted = quietly(stemml.fit, CASES / "voice.wav", notes=CASES / name)
    written = re.findall(r'<note pitch="(\w+)" at="(\S+)s" duration="(\S+)s"', fitted.model.text)
    wanted = [("G2", "0.32", "0.35"), ("A2", "0.68", "0.3"), ("F2", "1.07", "0.43")]
    assert written == wanted[: len(NOTES[name])]
    assert abs(fitted.details["transpose"]) <= 3  # The voice speaks, only near those notes.


@pytest.mark.parametrize(
    "content",
    [
        '"time" "f0"\n"1" 0.1 NA\n"2" 0.2 110\n"3" 0.3 120\n',
        "   time  f0\n7   0.1  NA\n9   0.2 110\n10  0.3 120\n",
        '"","V1","V2"\n"1",0.1,NA\n"2",0.2,110\n"3",0.3,120\n',
        '"Time..s.";"F0..Hz."\n"a";0,1;NA\n"b";0,2;110\n"c";0,3;120\n',
        "# Take 1\n# f0, time\nnan 1e-01\n1.1e+02 2e-01\n1.2e+02 3e-01\n",
        "# time and f0 of one speaker\n0.1 0\n0.2 110\n0.3 120\n",
        "Time (s)  F0 (Hz)\n0.1 0\n0.2 110\n0.3 120\n",
        "times,f0s\n-,-\n０.１,-nan\n0.2,110\n0.3,120\n",
        "time,f0\n[ms],[kHz]\n100,\n200,0.11\n300,0.12\n",
        "| t | midi |\n|---|---|\n| 0.1 | 0 |\n| 0.2 | 45 |\n| 0.3 | 46.5064 |\n",
        "time,f0,voiced_flag,voiced_prob\n0.1,90,False,0.1\n0.2,110,True,0.3\n0.3,120,True,0.9\n",
        EST.format("ascii", 2, "BreaksPresent true\nChannel_0 power\nChannel_1 F0")
        + "0.1\t0 \t5 90 \n0.2\t1 \t5 110 \n0.3\t1 \t5 120 \n",
        *BINARY_TRACKS,
    ],
)
def test_other_programs_pitch(content, saved):
    assert_pitch(saved(content), [0.1, 0.2, 0.3], [NAN, 110, 120])
    assert stemml.evaluate(saved(content)).f0[-1] == pytest.approx(120, rel=1e-4)


@pytest.mark.parametrize("form", ["TEXT", "SHORT_TEXT", "BINARY"])
def test_a_pitch_object_reads_as_praat_reads_it(form, tmp_path):
    pitch = parselmouth.Sound(str(CASES / "voice.wav")).to_pitch()
    pitch.ceiling = 105  # Frames above it are now unvoiced, though their candidates stay.
    pitch.save(str(tmp_path / "a"), form)
    wanted = [
        parselmouth.praat.call(pitch, "Get value in frame", n + 1, "Hertz") for n in range(pitch.nx)
    ]
    assert_pitch(tmp_path / "a", pitch.xs(), wanted)


@pytest.mark.parametrize(
    "content",
    [
        "# onset offset midi\n3.2e-01 6.7e-01 4.3e+01\n6.8e-01 9.8e-01 4.5e+01\n",
        "0.32 0.35 G2\n0.68 0.3 A2\n",
        "G2 0.32 0.67\nA2 0.68 0.98\n",
        "0.32,98,0.35,0.8,New Point\n0.68,110,0.3,0.8,\n",
        "startTime,duration,pitch\nms,ms,MIDI\n320,350,43\n680,300,45\n",
        '"onset" "offset" "note"\n"1" 0.32 0.67 "G2"\n"2" 0.68 0.98 "A2"\n',
        "start_time_s,end_time_s,pitch_midi,velocity,pitch_bend\n"
        "0.68,0.98,45,80,1,1\n0.32,0.67,43,80,0,-1\n",
    ],
)
def test_other_programs_notes(content, saved):
    assert_notes(saved(content), TUNE[:2])


def test_overtones_give_way_to_the_louder_note(saved):
    table = "start,end,midi,velocity\n0.3,0.5,62,20\n0.32,0.67,43,80\n0.4,0.6,55,30\n"
    with pytest.warns(stemml.StemmlWarning, match="left out: 2, the first at 0.3 s"):
        assert_notes(saved(table), TUNE[:1])


@needs_corpus
def test_published_notes_need_no_guess():
    assert read_notes(CORPUS / "song" / "vocadito_1_notesA1.csv")[0].end == pytest.approx(
        0.952, 1e-3
    )


@pytest.mark.parametrize(
    ("read", "content", "warning"),
    [
        (read_contour, "time,frequency,confidence\n0,900,0.1\n1,99,0.9\n", "unvoiced: 1 of 2"),
        (read_contour, "time,pitch\n0,60\n1,62.5\n", "read as MIDI.*`hz` or `midi`"),
        (read_contour, "time,f0\n0,99\n10,99\n20,99\n30,99\n40,99\n", "`time_ms`"),
        (read_contour, "0,74.5\n1,78.1\n", "read as Hz"),
        (read_contour, "time,f0\ns,quavers\n0,99\n", "`quavers` is not a known unit"),
        (read_contour, "time,f0,pitch\n0,99,200\n", "`f0` is read, and not `pitch`"),
        (read_contour, "time,f0\n0.5,99,5\n", "more cells than the header"),
        (read_notes, "onset,offset,pitch\n0,1,43\n", "read as MIDI.*`hz` or `midi`"),
        (read_notes, "0.5 0.9 A4\n", "`start, end, pitch` or `start, duration, pitch`.*header"),
        (read_notes, "start,end,note\n0,2,A4\n1,3,B4\n", "cut short: 1"),
        (read_notes, "start,end,note\n0,1,A4\n0,1,B4\n", "left out: 1"),
    ],
)
def test_guesses_and_losses_are_named(read, content, warning, saved):
    with pytest.warns(stemml.StemmlWarning, match=f"(?s){warning}"):
        read(saved(content))


@pytest.mark.parametrize(
    ("read", "content", "error"),
    [
        (read_contour, "time,f0\ns,mel\n0,150\n", "is in mel"),
        (read_contour, "Time_s F0_st\n0 50\n", "is in semitones"),
        (read_contour, "0.1 110 0.5\n", "`gain` or `confidence`"),
        (read_contour, EST.format("ascii", 1, "") + "0.1 1 110\n", "the 3 frames"),
        (read_contour, EST.format("ascii", 0, "") + "0.1 1\n", "pitch marks"),
        (read_contour, '"ooTextFile"\n"Pitch 1"\n0 1 2 0.1 0.1 600 1 0.9 1 110 0.9', "cut short"),
        (read_notes, "start,end,note\nbeats,beats,\n0,1,A4\n", "is in beats"),
        (read_notes, "start,end,midi\n0,1,440\n", "`440` is not a note"),
        (read_notes, "x 0.6 98\n0.7 0.9 110\n1 1.5 87\n", "1:1: error: `x` is not a number"),
        (read_contour, "[1, 2]", "JSON object"),
        (read_notes, "320 670 98\n680 980 110\n", "header row"),
    ],
)
def test_what_cannot_be_read_is_refused(read, content, error, saved):
    with pytest.raises(stemml.StemmlError, match=error):
        read(saved(content))


def test_prose_and_markup_are_not_taken_for_tables(saved):
    with pytest.raises(stemml.StemmlError, match="no markup"):
        stemml.evaluate(saved("We met at 5, or 6.\n", "a.txt"))
    assert stemml.evaluate(saved('<stemml duration="1s"/>', "a.csv")).time[-1] == 1


def test_damaged_files_give_a_result_or_an_error(saved, tmp_path):
    rng = random.Random(1)
    sound = parselmouth.Sound(str(CASES / "voice.wav")).extract_part(0.4, 0.5)
    sound.to_pitch().save(str(tmp_path / "binary"), "BINARY")
    pitches = [*BINARY_TRACKS, (tmp_path / "binary").read_bytes()]
    pitches += [(CASES / name).read_bytes() for name in PITCHES]
    samples = [(read_contour, one) for one in pitches]
    samples += [(read_notes, (CASES / name).read_bytes()) for name in NOTES]
    scraps = [b"", b"\n", b",", b'"', b" ", b"#", b"-", b"nan", b"1e999", b"9" * 30, b"\xff", b"\0"]
    readable = 0
    for read, sample in samples * 100:
        data = bytearray(sample)
        for _ in range(rng.randint(1, 3)):
            place = rng.randrange(len(data) + 1)
            data[place : place + rng.choice((0, 1, 1, 4))] = rng.choice(scraps)
        with suppress(stemml.StemmlError):
            result = quietly(read, saved(bytes(data)))
            assert np.isfinite(result.time if read is read_contour else result).all()
            readable += 1
    assert readable > 50
