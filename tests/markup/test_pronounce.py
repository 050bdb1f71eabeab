"""`<pronounce>`, lexicons, and `stemml words`."""

import json

import pytest

import stemml_lang as stemml
from stemml_lang.speech.sources.phones import Said
from stemml_lang.speech.voices.espeak.voice import find_voice
from tests.helpers import contour, document, faults, markup, run

PLS = """<?xml version="1.0"?>
<lexicon version="1.0" xmlns="http://www.w3.org/2005/01/pronunciation-lexicon" alphabet="ipa">
  <lexeme><grapheme>Nguyen</grapheme><grapheme>Nguyễn</grapheme>
    <phoneme>nuˈjɛn</phoneme><phoneme prefer="true">ˈwɪn</phoneme></lexeme>
  <lexeme><grapheme>SQL</grapheme><alias>sequel</alias></lexeme>
</lexicon>"""


def phones(body, **root):
    return [one.phones for one in stemml.words(document(body, **root))]


def with_lexicon(folder, content, text, name="names.tsv", **options):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return stemml.words(text, lexicon=folder / name, **options)


@pytest.mark.parametrize(
    ("ipa", "lang", "said"),
    [
        ("təˈmɑːtəʊ", "en-us", "tə.ˈmɑː.toʊ"),
        ("/təˈmeɪ.ɾoʊ/", "en-us", "tə.ˈmeɪ.ɾoʊ"),
        ("'rekərd", "en-us", "ˈɹɛ.kɚd"),
        ("ˈkɑrd.bɔːɹd", "en-us", "ˈkɑːɹd.bɔːɹd"),
        ("ˈt͡ʃɝt͡ʃ", "en-us", "ˈtʃɜːtʃ"),
        ("ˈæs.pən", "en-us", "ˈæs.pən"),
        ("ˌkæŋ.ɡəˈɹuː", "en-gb", "ˌkaŋ.ɡə.ˈɹuː"),
        ("nuː ˈjɔːk", "en-gb", "nuː.ˈjɔːk"),
        ("ˈbyːçɐ", "de", "ˈbyː.çɜ"),
        ("ˈhaɪ̯m", "de", "ˈhaɪm"),
        ("bɔ̃ˈʒuʁ", "fr", "bɔ̃.ˈʒuʁ"),
        ("ˈɡatːo", "it", "ˈɡa.tːo"),
    ],
)
def test_ipa_gives_those_phones(ipa, lang, said):
    assert phones(f'<pronounce ipa="{ipa}">word</pronounce>', lang=lang) == [said]


def test_what_it_wraps_is_one_word_with_its_written_text():
    body = 'In <pronounce as="sequel">S Q L</pronounce>, on '
    body += '<pronounce kind="date" format="dmy">3/4/2025</pronounce>.'
    words = stemml.words(document(body))
    assert [one.text for one in words] == ["In", "S Q L", "on", "3/4/2025"]
    assert [one.origin for one in words] == ["voice", "markup", "voice", "markup"]
    assert words[1].phones == "ˈsiː.kwəl"
    assert "April" in words[3].spoken
    first, second = contour(body).timeline.words[1:3]
    assert second.start - first.end == pytest.approx(0.22, abs=0.08)
    assert phones(
        stemml.style(document(body)).text.partition(">")[2].replace("</stemml>", "")
    ) == phones(body)


def test_it_can_wrap_a_sign_pinyin_and_notes():
    assert phones('a <pronounce as="star">*</pronounce> is')[1] == "ˈstɑːɹ"
    tones = contour('银<pronounce as="xing2">行</pronounce>', lang="cmn").timeline.syllables
    assert (tones[1].phones[0].label, tones[1].tone) == ("ɕ", 2)
    notes = '<note pitch="C3">bless-</note><note pitch="D3">ed</note>'
    song = f'<pronounce ipa="ˈblɛ.sɪd">{notes}</pronounce>'
    assert phones(song) == ["ˈblɛ.sɪd"]


@pytest.mark.parametrize(
    ("body", "message", "hint"),
    [
        ('<pronounce ipa="ǃa">x</pronounce>', "has no `ǃ`", "the nearest is `"),
        ('<pronounce ipa="ɓa">x</pronounce>', "has no `ɓ`", "the nearest is `b`"),
        ('<pronounce ipa="h@l\'oU">x</pronounce>', "`@` is not a symbol of IPA", "small letters"),
        ('<pronounce ipa="a]] [[b">x</pronounce>', "`]` is not a symbol", "small letters"),
        ('<pronounce ipa="a" as="b">x</pronounce>', "needs one of", "exactly one"),
        ('<pronounce as="b"/>x', "wraps no text", "inside"),
        ('<pronounce as="…">x</pronounce>', "has no words", None),
        ('<pronounce kind="dat">x</pronounce>', "not a known value", "`date`"),
        ('<pronounce as="b" format="dmy">x</pronounce>', "only with `kind`", None),
        ('<pronounce as="a"><pronounce as="b">x</pronounce></pronounce>', "cannot be inside", None),
    ],
)
def test_faults(body, message, hint):
    (fault,) = faults(markup(body))
    assert message in fault.message
    assert hint is None or hint in fault.hint


def test_an_accent_that_lacks_a_phone_says_so():
    (fault,) = faults(markup('<pronounce ipa="ˈkɑm">calm</pronounce>', lang="en-gb-scotland"))
    assert "has no `ɑ`" in fault.message


def test_nothing_reaches_the_voice_as_a_command(tmp_path):
    with find_voice("en-us").speaker() as speaker:
        assert speaker.as_input([Said("[[h@l'oU]] \x01200S"), Said("", "hɪt")]).count("[[") == 1
    (word,) = with_lexicon(tmp_path, "cat\tthe [[d'0g]]", "cat")
    assert "ɑːɡ" not in word.phones


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.pls", PLS),
        ("a.tsv", "Nguyen\t/ˈwɪn/\nSQL\tsequel\n"),
        (
            "a.csv",
            '\ufeffMy names\r\nword;reading\r\n\r\n"Nguyen";"/ˈwɪn/"\r\n;\r\nSQL; sequel\r\n',
        ),
        ("a.csv", "# names\nNguyen,/ˈwɪn/\nSQL,sequel".encode("utf-16")),
        ("a.csv", "id,,reading,word\n1,,/ˈwɪn/,Nguyen\n2,,sequel,SQL"),
        ("a.txt", "Nguyen /ˈwɪn/\nSQL  sequel"),
        ("a.dict", ";;; names\nNGUYEN  W IH1 N\nNGUYEN(1)  N UW0 Y EH1 N\nSQL  S IY1 K W AH0 L"),
        ("a.dict", "nguyen W IH1 N # name\nsql S IY1 K W AH0 L"),
        (
            "a.dict",
            "nguyen\t0.99\t0.1\t1.0\t1.0\tw ˈɪ n\nsql\t1\t0\t1\t1\ts ˈiː kʷ w ə ɫ\n<unk>\tspn",
        ),
    ],
    ids=range(9),
)
def test_each_form_of_lexicon(tmp_path, name, content):
    words = with_lexicon(tmp_path, content, "Ask Nguyen's SQL", name)
    assert [one.origin for one in words] == ["voice", "lexicon", "lexicon"]
    assert [one.phones for one in words[1:]] == ["ˈwɪnz", "ˈsiː.kwəl"]


def test_which_words_an_entry_matches(tmp_path):
    table = "US\tyou ess\ngif\t/dʒɪf/\nNew York\tthe city\nC++\tsee plus plus\nYork\tyolk"
    words = with_lexicon(tmp_path, table, "US us GIF gifs New\nYork York C++.")
    assert [(one.text, one.spoken) for one in words if one.origin == "lexicon"] == [
        ("US", "you ess"),
        ("GIF", "GIF"),
        ("New York", "the city"),
        ("York", "yolk"),
        ("C++", "see plus plus"),
    ]
    words = with_lexicon(tmp_path, "行长\txing2 chang2", "这位行长")
    assert [one.spoken for one in words[2:]] == ["xing2", "chang2"]


def test_markup_wins_over_the_lexicon_and_the_path_follows_the_document(tmp_path):
    (tmp_path / "names.tsv").write_text("cat\tdog")
    body = 'cat <pronounce as="cow">cat</pronounce>'
    (tmp_path / "a.stemml").write_text(markup(body, lexicon="names.tsv"))
    (tmp_path / "out").mkdir()
    stemml.save(stemml.style(tmp_path / "a.stemml"), tmp_path / "out/b.stemml")
    records = json.loads(run("words", tmp_path / "out/b.stemml", "--json").stdout)
    assert [(one["spoken"], one["origin"]) for one in records] == [
        ("dog", "lexicon"),
        ("cow", "markup"),
    ]
    assert run("words", tmp_path / "a.stemml").stdout.split()[:4] == [
        "cat",
        "lexicon",
        "/ˈdɑːɡ/",
        "(dog)",
    ]
    outside = stemml.loads(
        markup("cat", lexicon="../names.tsv"), folder=tmp_path / "out", confine=True
    )
    assert "outside" in stemml.validate(outside)[0].message


@pytest.mark.parametrize(
    ("content", "line", "message"),
    [
        ("a\tb\nc\td\nlonely\n", 3, "has no reading"),
        ("a\tb\nc\t/k@t/", 2, "not a symbol of IPA"),
        ("a\tb\nc\tˈkæt", 2, "looks like IPA"),
        ("a\tb\n\ncat\t/ɓæt/", 3, "has no `ɓ`"),
        ("A  AH0\nB  B IY1\nCAT  K AE1 TT", 3, "`TT` is not a phone"),
        (PLS.replace("<alias>sequel</alias>", ""), 5, "needs a `<grapheme>`"),
        (PLS.replace('"ipa"', '"x-sampa"'), 3, "not a symbol of X-SAMPA"),
        (PLS.replace("?>", '?>\n<!DOCTYPE a [<!ENTITY e SYSTEM "a.txt">]>'), 2, "DOCTYPE"),
    ],
    ids=range(8),
)
def test_a_bad_line_is_named(tmp_path, content, line, message):
    with pytest.raises(stemml.StemmlError, match=message) as caught:
        with_lexicon(tmp_path, content, "cat")
    where = caught.value.diagnostics[0].location
    assert (where.file, where.line) == (str(tmp_path / "names.tsv"), line)


def test_the_lexicon_serves_the_aligner(recording, tmp_path):
    (tmp_path / "names.tsv").write_text("Xq\t/ˈjɛloʊ/", "utf-8")
    text = recording.with_suffix(".txt").read_text().replace("yellow", "Xq")
    word = stemml.align(recording, text, lexicon=tmp_path / "names.tsv").words[1]
    labels = [phone.label for one in word.syllables for phone in one.phones]
    assert (word.text, labels) == ("Xq", ["Y", "EH1", "L", "OW0"])


@pytest.mark.parametrize(
    ("lang", "text", "said"),
    [
        ("hr", "crni prvi srce", "ˈtsr̩.ni ˈpr̩.vi ˈsr̩.tsɛ"),
        ("cs", "sedm", "ˈse.dm̩"),
        ("fi", "tuli, tuuli", "ˈtu.lɪ ˈtuː.lɪ"),
        ("it", "gatto", "ˈɡa.tːo"),
        ("pl", "Ania, ziemia", "ˈa.ɲʲa ˈʑɛ.mʲa"),
        ("ru", "пять", "ˈpʲɑtʲ"),
        ("cmn", "12", "ʂɨ2.ər4"),
    ],
)
def test_length_palatals_and_syllabic_consonants(lang, text, said):
    assert " ".join(phones(text, lang=lang)) == said


def test_a_possessive_joins_the_word():
    body = """<pronounce ipa="ˈæn">Anne</pronounce>'s <pronounce as="sequel">SQL</pronounce>’s"""
    words = [(one.text, one.phones) for one in stemml.words(document(body))]
    assert words == [("Anne's", "ˈænz"), ("SQL’s", "ˈsiː.kwəlz")]
