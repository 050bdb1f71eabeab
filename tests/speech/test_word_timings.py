"""Alignments that are not TextGrids."""

import json
import random

import pytest

import stemml_lang as stemml
from stemml_lang.editing import tasks
from stemml_lang.speech.alignment.reader import read_alignment
from tests.helpers import contour
from tests.speech.test_textgrids import CASES, phones, sizes, spans

VOICE = CASES.parent / "tables" / "voice.wav"
RIGHT = [("José", 0.3, 0.67), ("rolled", 0.67, 1.0)]


def timed(key="word", space=""):
    return [{key: space + text, "start": start, "end": end} for text, start, end in RIGHT]


def eaf(*tiers, times=(300, 670, 1000), media=""):
    slots = "\n".join(
        f'<TIME_SLOT TIME_SLOT_ID="t{n}"' + ("/>" if ms is None else f' TIME_VALUE="{ms}"/>')
        for n, ms in enumerate(times)
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<ANNOTATION_DOCUMENT>\n'
        f'<HEADER TIME_UNITS="milliseconds">{media}</HEADER>\n<TIME_ORDER>{slots}</TIME_ORDER>\n'
        f"{''.join(tiers)}</ANNOTATION_DOCUMENT>\n"
    )


def tier(name, *annotations):
    """Each is its text, and then its two slots, or its parent and the annotation before it."""
    lines = []
    for text, first, second in annotations:
        kind, links = "ALIGNABLE", f'TIME_SLOT_REF1="t{first}" TIME_SLOT_REF2="t{second}"'
        if isinstance(first, str):
            kind, links = "REF", f'ANNOTATION_REF="{first}"'
            links += f' PREVIOUS_ANNOTATION="{second}"' if second else ""
        lines.append(
            f'<ANNOTATION><{kind}_ANNOTATION ANNOTATION_ID="{text}" {links}>'
            f"<ANNOTATION_VALUE>{text}</ANNOTATION_VALUE></{kind}_ANNOTATION></ANNOTATION>\n"
        )
    return f'<TIER TIER_ID="{name}">\n{"".join(lines)}</TIER>\n'


WORDS = tier("words@A", ("José", 0, 1), ("rolled", 1, 2))
JSON = {
    "whisper": {"segments": [{"text": " José rolled", "words": timed(space=" ")}]},
    "whisperx": {"segments": [{"words": timed()}], "word_segments": timed(), "language": "en"},
    "api": {"words": timed(), "segments": [{"start": 0, "end": 1, "text": "José rolled"}]},
    "timestamped": {"segments": [{"words": timed("text")}]},
    "list": timed(),
    "transformers": {"chunks": [{"text": f" {w}", "timestamp": [a, b]} for w, a, b in RIGHT]},
    "whisper.cpp": {
        "transcription": [
            {"text": text, "offsets": {"from": start, "to": end}}
            for text, start, end in [(" José", 300, 670), (" roll", 670, 800), ("ed", 800, 1000)]
        ]
    },
}
SAMPLES = {name: json.dumps(one, indent=1, ensure_ascii=False) for name, one in JSON.items()} | {
    "ctm": ";; by hand\nu1 1 0.00 0.30 <eps>\nu1 1 0.30 0.37 José 0.98\nu1 1 0.67 0.33 rolled 1\n",
    "htk": "0 3000000 sil\n3000000 6700000 Jos\\303\\251 -12.5\n6700000 10000000 rolled -3.25\n",
    "mlf": '#!MLF!#\n"*/a.rec"\n3000000 6700000 José\n6700000 10000000 rolled\n.\n',
    "festival": "separator ;\nnfields 1\n#\n 0.3 26 pau\n 0.67 26 José\n 1.0 26 rolled\n",
    "audacity": "0.300000\t0.670000\tJosé\n\\\t100.0\t900.0\n0.670000\t1.000000\trolled\n",
    "tsv": "start\tend\ttext\n300\t670\tJosé\n670\t1000\trolled\n",
    "csv": 'Label,Begin,End,Type,Speaker\n"José","0,3",0.67,words,A\nrolled,0.67,1,words,A\n',
    "elan": eaf(tier("speech@A", ("José rolled", 0, 2)), WORDS),
    "elan with an origin": eaf(
        WORDS, times=(0, 370, 700), media='<MEDIA_DESCRIPTOR MIME_TYPE="audio" TIME_ORIGIN="300"/>'
    ),
    "srt": "1\n00:00:00,300 --> 00:00:00,670\n{\\an8}<i>José</i>\n\n"
    "2\n00:00:00,670 --> 00:00:01,000\nrolled\n\n3\n00:00:01,000 --> 00:00:01,500\n[music]\n",
    "highlighted": "1\n00:00:00,300 --> 00:00:00,670\n<u>José</u> rolled\n\n"
    "2\n00:00:00,670 --> 00:00:01,000\nJosé <u>rolled</u>\n",
    "vtt": "WEBVTT\n\nfirst\n00:00.300 --> 00:00.670 align:start\n<v Ann>Jos&eacute;\n\n"
    "NOTE unsure\n\nsecond\n00:00.670 --> 00:01.000\nrolled\n",
    "rolling": "WEBVTT\n\n00:00.300 --> 00:01.000\n \nJosé<00:00:00.670><c> rolled</c>\n\n"
    "00:01.000 --> 00:01.010\nJosé rolled\n \n",
}


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        (path := tmp_path / "timings").write_bytes(text.encode(encoding))
        return path

    return write


def read(path, *wishes):
    alignment = read_alignment(path, wishes)
    assert not alignment.doubts
    return spans(alignment.words)


def test_whispers_words_can_be_fitted_to():
    with pytest.warns(stemml.StemmlWarning, match="outside its words"):  # The voice says more.
        fitted = stemml.fit(VOICE, alignment=CASES / "whisper-words.json")
    found = stemml.evaluate(fitted.model).timeline.words
    assert spans(found) == [("Mary", 0.3, 0.67), ("rolled", 0.67, 1.0)]
    assert sizes(found) == [2, 1]


@pytest.mark.parametrize("kind", SAMPLES)
def test_each_format_however_it_is_saved(file, kind):
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252"):
        for line_end in ("\n", "\r\n", "\r"):
            assert read(file(SAMPLES[kind].replace("\n", line_end), encoding)) == RIGHT


@pytest.mark.parametrize("separator", [" ", "   ", "\t", ";", ","])
@pytest.mark.parametrize("point", ".,")
def test_separators_and_decimal_commas(file, separator, point):
    def written(*rows):
        return "\n".join(row.replace(".", point).replace(" ", separator) for row in rows)

    assert read(file(written("0.3 0.67 José", "0.67 1.0 rolled"))) == RIGHT
    assert read(file(written("3000000 6700000 José", "6700000 10000000 rolled"))) == RIGHT
    if separator != point:
        assert read(file(written("u A 0.3 0.37 José", "u A 0.67 0.33 rolled"))) == RIGHT


@pytest.mark.parametrize("kind", SAMPLES)
def test_damaged_files_give_no_traceback(file, kind):
    chance, refused = random.Random(kind), 0
    scraps = [*'\n\t "<>{}[],.:-\\#0', "", "-->", "1e999", "null", "9" * 30, "///", "\\ud800", "天"]
    for _ in range(80):
        text = SAMPLES[kind]
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(text))
            text = text[:at] + chance.choice(scraps) + text[at + chance.choice([0, 1, 1, 8]) :]
        try:
            found = read_alignment(file(text)).words
        except stemml.StemmlError:
            refused += 1
        else:
            edges = [edge for word in found for edge in (word.start, word.end)]
            assert edges == sorted(edges)
    assert 0 < refused < 80


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("Mary rolled the barrel", "not a Praat TextGrid, nor another"),
        ('{"text": "Mary"}', "has no timed words"),
        ('{"segments": [{"text": "Mary"', "this is not JSON"),
        ("[" * 100_000, "nested too deeply"),
        ("0.1\t90000.5\ta", "limit of 24 hours"),
        ("0.5\t0.5\ta", "takes no time"),
        ("0.5\t0.2\ta", "before its start"),
        ("0.1\t0.2\ta\nb", "timings:2:1: error: expected a start"),
        ("#REF!\t0.2\ta\n0.2\t0.3\tb", "timings:1:1: error: expected a start"),
        ("3050 5723 she\n5723 10337 had", "milliseconds or samples"),
        ("1\n00:00:01,000 --> soon\na", "times of this cue"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><ANNOTATION_DOCUMENT/>', "DOCTYPE is not allowed"),
        (eaf(WORDS, times=(300, 670, None)), "`rolled` on the tier `words@A` has no time"),
        (eaf(tier("words", ("a", "a", None))), "refers to none that has a time"),
    ],
    ids=lambda value: value[:20],
)
def test_a_refusal_names_its_cause(file, text, message):
    with pytest.raises(stemml.StemmlError, match=message):
        read_alignment(file(text))


@pytest.mark.parametrize(
    "number", [{"word": "12"}, {"word": "12", "start": 0.67, "end": 0.67}], ids=["none", "instant"]
)
def test_a_word_that_whisper_did_not_time_is_kept(file, number):
    first, last = timed()
    path = file(json.dumps({"segments": [{"words": [first, number, last]}]}))
    with pytest.warns(stemml.StemmlWarning, match="guessed: `12` at 0.67 s"):
        found = contour("José twelve rolled", alignment=path).timeline.words
    assert [word.start for word in found] == pytest.approx([0.3, 0.67, 0.73])


def test_whispers_language_is_checked(file):
    with pytest.warns(stemml.StemmlWarning, match="--lang de"):
        contour("", alignment=file(json.dumps({"words": timed(), "language": "de"})))


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"segments": [{"start": 0.3, "end": 1, "text": " José rolled"}]}),
        "1\n00:00:00,300 --> 00:00:01,000\n- José\nrolled [laughs]\n",
        eaf(WORDS, times=(300, None, 1000)),
        eaf(tier("A", ("x", 0, 2)), tier("words", ("rolled", "x", "José"), ("José", "x", None))),
    ],
    ids=["whisper", "srt", "time subdivision", "symbolic subdivision"],
)
def test_words_that_are_only_timed_together(file, text):
    with pytest.warns(stemml.StemmlWarning, match="times of their words are guessed"):
        first, last = contour("José rolled", alignment=file(text)).timeline.words
    assert (first.start, first.end, last.end) == (0.3, last.start, 1.0)


def test_a_last_cue_may_linger(file):
    path = file("1\n00:00:00,300 --> 00:00:03,000\nMary rolled the barrel\n")
    with pytest.warns(stemml.StemmlWarning, match="after the recording"):
        found = contour("Mary rolled 😀 the barrel", alignment=path, audio=VOICE).timeline.words
    assert found[2].start == found[2].end
    assert 1.3 < found[-1].end < 1.54


def test_words_in_a_language_with_no_voice_stay_whole(file):
    with pytest.warns(stemml.StemmlWarning, match="not divided into syllables"):
        found = contour("José rolled", alignment=file(SAMPLES["ctm"]), lang="wo").timeline.words
    assert (spans(found), sizes(found)) == (RIGHT, [1, 1])


def test_a_cue_in_chinese(file):
    path = file("1\n00:00:00,000 --> 00:00:03,000\n今天天气很好，我们一起去公园散步吧。\n")
    with pytest.warns(stemml.StemmlWarning, match="guessed"):
        found = contour("", alignment=path).timeline
    assert (len(found.syllables), found.syllables[0].tone) == (16, 1)


def test_a_ctm_of_several_recordings(file):
    path = file("one 1 0 1 yes\ntwo 1 0 1 no\n")
    with pytest.raises(stemml.StemmlError, match="pick one of `one`, `two`"):
        read_alignment(path)
    assert read(path, "two") == [("no", 0, 1)]


@pytest.mark.parametrize(
    "text",
    [
        "u 1 * * <ALT_BEGIN>\nu 1 0 1 ice\nu 1 * * <ALT>\nu 1 0 1 eyes\nu 1 * * <ALT_END>\n",
        "0 10000000 ice\n///\n0 10000000 eyes\n",
    ],
)
def test_only_the_first_alternative_is_read(file, text):
    with pytest.warns(stemml.StemmlWarning, match="has alternatives"):
        assert spans(contour("", alignment=file(text)).timeline.words) == [("ice", 0, 1)]


@pytest.mark.parametrize(
    ("names", "right"),
    [
        ("ay -1.5 ice -9.0|s -2.0|sp|t tea|iy", [["ay", "s"], ["t", "iy"]]),
        ("ay+s ice|ay-s+t|sp|s-t+iy tea|t-iy", [["ay", "s"], ["t", "iy"]]),
        ("s2 ay ice|s3|s2 s|s2 t tea|s2 iy", [["ay", "s"], ["t", "iy"]]),
        ("x^x-sil+ay=s@1|x^sil-ay+s=x@1/A:0-1+2|sil^ay-s+x=x@2", [["ay", "s"]]),
        ("sil|ay|s|t|iy", [["ay", "s", "t", "iy"]]),
    ],
)
def test_htks_levels(file, names, right):
    rows = (f"{n}000000 {n + 1}000000 {name}" for n, name in enumerate(names.split("|")))
    assert phones(read_alignment(file("\n".join(rows))).words) == right


def test_the_studio_tells_labels_from_a_transcript(tmp_path):
    (tmp_path / "a.wav").write_bytes(VOICE.read_bytes())
    (tmp_path / "a.txt").write_text(SAMPLES["audacity"], "utf-8")
    markup = tasks.run("adopt", tmp_path, {"audio": "a.wav", "transcript": "a.txt"})["markup"]
    assert 'alignment="a.txt"' in markup
    assert "José rolled" in markup
