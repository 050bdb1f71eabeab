import numpy as np
import pytest

import stemml_lang as stemml
from stemml_lang.core.errors import collecting
from stemml_lang.text.alphabets import from_x_sampa
from tests.helpers import EXAMPLES, at, run


def evaluate(body):
    return stemml.evaluate(stemml.import_ssml(f"<speak>{body}</speak>"))


def warned(body):
    with collecting() as found:
        result = evaluate(body)
    assert {one.severity for one in found} == {"warning"}
    return result, found


def gaps(result):
    words = result.timeline.words
    return [later.start - word.end for word, later in zip(words, words[1:])]


def said(ssml, **options):
    return " ".join(word.spoken for word in stemml.words(ssml, **options)).lower()


def phones(result, index):
    syllables = result.timeline.words[index].syllables
    return "".join(phone.label for syllable in syllables for phone in syllable.phones)


def lexicon(path, word, alias):
    lexeme = f"<lexeme><grapheme>{word}</grapheme><alias>{alias}</alias></lexeme>"
    path.write_text(f'<lexicon version="1.0" alphabet="ipa">{lexeme}</lexicon>', "utf-8")


def middles(result, column="f0"):
    return at(result, [(word.start + word.end) / 2 for word in result.timeline.words], column)


def lengths(body):
    return np.array([word.end - word.start for word in evaluate(body).timeline.words])


def nested(name, outer, inner):
    moon = f'<prosody {name}="{inner}">moon</prosody>'
    return f'one <prosody {name}="{outer}">lion {moon} lane</prosody> nine'


@pytest.mark.parametrize(
    ("outer", "inner", "hertz"),
    [
        ("+12st", "-50%", [200, 100]),
        ("+20Hz", "+30Hz", [120, 150]),
        ("180Hz", "+10%", [180, 198]),
        ("x-high", "150Hz", [141.4, 150]),
        ("low", "default", [84.1, 100]),
    ],
)
def test_pitch_nests(outer, inner, hertz):
    expected = [100, *hertz, hertz[0], 100]
    assert middles(evaluate(nested("pitch", outer, inner))) == pytest.approx(expected, rel=0.025)


@pytest.mark.parametrize(
    ("outer", "inner", "gains"), [("+6dB", "-10dB", [6, -4]), ("soft", "silent", [-6, -70])]
)
def test_volume_nests(outer, inner, gains):
    expected = [0, *gains, gains[0], 0]
    assert middles(evaluate(nested("volume", outer, inner)), "gain") == pytest.approx(
        expected, abs=0.1
    )


@pytest.mark.parametrize(
    ("outer", "inner", "factors"), [("50%", "200%", [2, 0.5]), ("x-slow", "+25%", [2, 1.6])]
)
def test_rate_nests(outer, inner, factors):
    ratios = lengths(nested("rate", outer, inner)) / lengths("one lion moon lane nine")
    assert ratios == pytest.approx([1, *factors, factors[0], 1])


def test_a_contour_is_drawn_exactly():
    result = evaluate(
        'The <prosody contour="(10%,+20Hz) (50%,200Hz)(90%, -12st)">yellow moon</prosody> rose'
    )
    start, end = result.timeline.words[1].start, result.timeline.words[2].end
    assert at(result, start + (end - start) * np.array([0.05, 0.5, 0.8])) == pytest.approx(
        [120, 200, 70.7], rel=0.03
    )


def test_range_sets_the_size_of_accents():
    peaks = [
        evaluate(f'<prosody range="{size}">the moon</prosody>').f0.max()
        for size in ("x-low", "60Hz", "+6st")
    ]
    assert peaks == pytest.approx([109, 160, 200], rel=0.06)


def test_emphasis_is_higher_louder_and_longer():
    body = "one <emphasis>moon</emphasis> nine"
    assert middles(evaluate(body))[1] > 115
    assert middles(evaluate(body), "gain") == pytest.approx([0, 3, 0], abs=0.1)
    assert lengths(body)[1] == pytest.approx(1.2 * lengths("one moon nine")[1], rel=0.01)


def test_structure_gives_pauses_and_phrases():
    body = '<p><s>one</s><s>two<break time="1s"/>three.</s></p><p><sub alias="four">4th</sub></p>'
    timeline = evaluate(body).timeline
    gaps = [later.start - word.end for word, later in zip(timeline.words, timeline.words[1:])]
    assert [word.text for word in timeline.words] == ["one", "two", "three", "four"]
    assert gaps == pytest.approx([0.4, 1, 0.8], abs=0.06)
    assert len(timeline.phrases) == 3


def test_all_else_is_reported():
    body = '<audio src="a.wav">Ding<desc>a bell</desc></audio> <x:whisper>May</x:whisper>'
    result, found = warned(f'{body} <voice age="6">day</voice>')
    assert [word.text for word in result.timeline.words] == ["Ding", "May", "day"]
    assert [one.message.split("`")[1] for one in found] == [
        "<audio>",
        "<desc>",
        "<x:whisper>",
        "age",
    ]


def test_a_bad_value_is_an_error_at_its_place():
    with pytest.raises(stemml.StemmlError, match=r"(?s):1:24: .*did you mean `high`"):
        evaluate('<prosody pitch="hihg">one</prosody>')


def test_the_command(tmp_path):
    result = run("import", EXAMPLES / "question.ssml", "-o", tmp_path / "a.stemml")
    assert (result.exit_code, result.stderr, stemml.validate(tmp_path / "a.stemml")) == (0, "", ())


@pytest.mark.parametrize(
    ("attributes", "text", "words"),
    [
        ('"date" format="dmy"', "04/05/2024", "may fourth"),
        ('"date" format="dd/mm/yyyy"', "04/05/2024", "may fourth"),
        ('"date" format="md"', "4/5", "april fifth"),
        ('"digits"', "1234", "one two three four"),
        ('"cardinal"', "1234", "one thousand"),
        ('"ordinal"', "3", "third"),
        ('"number" format="ordinal"', "3", "third"),
    ],
)
def test_say_as(attributes, text, words):
    assert words in said(f"<speak>On <say-as interpret-as={attributes}>{text}</say-as></speak>")


@pytest.mark.parametrize("kind", ["characters", "spell-out"])
def test_say_as_spells(kind):
    assert phones(evaluate(f'<say-as interpret-as="{kind}">cab</say-as>'), 0) == "siːeɪbiː"


@pytest.mark.parametrize(
    "attributes",
    ['ph="ɹɛd"', 'alphabet="x-sampa" ph="r\\Ed"', 'alphabet="cmu-arpabet" ph="R EH1 D"'],
)
def test_phoneme(attributes):
    result = evaluate(f"I <phoneme {attributes}>read</phoneme> it.")
    assert (result.timeline.words[1].text, phones(result, 1)) == ("read", "ɹɛd")


def test_punctuation_inside_a_reading_keeps_its_pause():
    body = '<say-as interpret-as="digits">12.</say-as> <phoneme ph="muːn">Mo,</phoneme> two'
    assert gaps(evaluate(body)) == pytest.approx([0.45, 0.22], abs=0.06)


def test_tokens_divide_text_that_has_no_spaces():
    assert "市长 江大桥。" in stemml.import_ssml("<speak><w>市长</w><w>江大桥</w>。</speak>").text


def test_x_sampa_takes_the_longest_symbol():
    assert from_x_sampa('t_h@"mA:r\\`n=') == "tʰəˈmɑːɻn\u0329"


@pytest.mark.parametrize(
    ("start", "end", "cause"),
    [
        ('<say-as interpret-as="address">', "</say-as>", "`address`"),
        ('<say-as interpret-as="date" format="dmy">', "</say-as>", "date"),
        ('<phoneme ph="ǃa">', "</phoneme>", "`ǃ`"),
        ('<phoneme ph="[[r]]">', "</phoneme>", "`[`"),
        ('<phoneme alphabet="ups" ph="R EH D">', "</phoneme>", "`ups`"),
    ],
)
def test_a_reading_that_cannot_be_followed_leaves_the_words(start, end, cause):
    result, (warning,) = warned(f"{start}moon{end}")
    assert (phones(result, 0), warning.location.file) == ("muːn", "<ssml>")
    assert cause in warning.message


def test_a_break_replaces_the_pause_of_punctuation():
    body = 'One.<break time="200ms"/> Two, <break strength="none"/> three.<break time="0ms"/> Four.'
    assert gaps(evaluate(body)) == pytest.approx([0.2, 0, 0], abs=0.002)


def test_breaks_in_a_row_add_up_and_marks_lie_between_them():
    second = '<break time="1s"/>'
    body = f'<s>One.</s>{second}<mark name="a b"/>{second}<s><mark name="c"/>Two</s>{second}'
    timeline = evaluate(f'{body}<mark name="d"/>').timeline
    one, two = timeline.words
    assert two.start - one.end == pytest.approx(2)
    assert {mark.name: mark.time for mark in timeline.marks} == pytest.approx(
        {"a b": one.end + 1, "c": two.start, "d": two.end + 1}
    )


def test_a_rate_scales_pauses_but_not_a_breaks_time():
    text = 'One two. Three, four <break time="1s"/> five'
    usual, fast = gaps(evaluate(text)), gaps(evaluate(f'<prosody rate="200%">{text}</prosody>'))
    assert fast == pytest.approx([0, usual[1] / 2, usual[2] / 2, 1], abs=0.015)


def test_a_change_of_zero_is_no_change():
    result = evaluate('<prosody rate="0%" pitch="0%">One two</prosody>')
    assert np.array_equal(result.f0, evaluate("One two").f0)


def test_a_duration_is_exact():
    words = evaluate('So <prosody duration="2.5s">one, two three</prosody> go').timeline.words
    assert words[3].end - words[1].start == pytest.approx(2.5)


def test_a_value_out_of_range_is_held():
    result, found = warned(
        '<prosody contour="(0%,+0%) (50%,-60%) (100%,+50%)">Is that so?</prosody>'
    )
    assert "held at 50 Hz" in found[0].message
    assert result.f0.min() == pytest.approx(50, abs=3)


@pytest.mark.parametrize(
    ("body", "word"),
    [
        ("That is <emphasis>Ann</emphasis>'s dog.", "Ann's"),
        ("It is <emphasis>5</emphasis>.25 now", "5.25"),
        ("It is <emphasis>Ann</emphasis><mark name='m'/><prosody rate='90%'>'s</prosody>", "Ann's"),
    ],
)
def test_a_tag_on_part_of_a_word_takes_all_of_it(body, word):
    result = evaluate(body)
    assert result.timeline.words[2].text == word
    assert middles(result, "gain")[1:3] == pytest.approx([0, 3], abs=0.2)


def test_the_script_tells_the_language():
    assert 'lang="el"' in stemml.import_ssml("<speak>Καλημέρα κόσμε.</speak>").text


@pytest.mark.parametrize("language", ['xml:lang="de-DE"', ""])
def test_a_voice_that_is_not_ours_keeps_its_language(language):
    ssml = f'<voice {language} name="de-DE-KatjaNeural">Ich habe 21 Bücher.</voice>'
    result, (warning,) = warned(ssml)
    assert phones(result, 2).startswith("aɪn")
    assert "de-DE-KatjaNeural" in warning.message


@pytest.mark.parametrize("tag", ["lang", "s", "p", "voice", "w"])
def test_any_element_changes_the_language(tag):
    result = evaluate(f'2 <{tag} xml:lang="de">3</{tag}> 2')
    assert (phones(result, 0), phones(result, 1)[-2:], phones(result, 2)) == ("tuː", "aɪ", "tuː")


@pytest.mark.parametrize(
    "attribute", ['name="espeak:f3"', 'name="Kate espeak:f3"', 'gender="female"']
)
def test_a_voice_speaks_at_its_own_pitch_under_the_prosody_around_it(attribute):
    body = f"moon <voice {attribute}>moon</voice> moon"
    usual = middles(evaluate(body))
    assert usual[1] > 1.4 * usual[0]
    raised = middles(evaluate(f'<prosody pitch="+50%">{body}</prosody>'))
    assert raised == pytest.approx(1.5 * usual, rel=0.03)


def test_lexicons_serve_their_lookups_and_the_inner_one_wins(tmp_path):
    for name, word, alias in (
        ("a", "SQL", "sequel"),
        ("b c", "SQL", "squeal"),
        ("d", "Mo", "moon"),
    ):
        lexicon(tmp_path / f"{name}.pls", word, alias)
    (path := tmp_path / "a.ssml").write_text(
        '<speak><lexicon uri="a.pls" xml:id="a"/><lexicon uri="b%20c.pls" xml:id="b"/>'
        '<lexicon uri="d.pls"/><lookup ref="a">SQL <lookup ref="b">SQL Mo</lookup> SQL</lookup> SQL'
        "</speak>"
    )
    assert said(path) == f"sequel squeal moon sequel {said('SQL')}"


@pytest.mark.parametrize(
    ("uri", "cause"),
    [("../a.pls", "outside"), ("https://example.invalid/a.pls", "fetched"), ("b.pls", "no file")],
)
def test_a_lexicon_out_of_reach_is_left_out(uri, cause, tmp_path):
    lexicon(tmp_path / "a.pls", "sun", "moon")
    (tmp_path / "in").mkdir()
    (path := tmp_path / "in" / "a.ssml").write_text(f'<speak><lexicon uri="{uri}"/>sun</speak>')
    with pytest.warns(stemml.StemmlWarning, match=cause):
        assert said(path) == "sun"
    if cause == "outside":
        assert said(stemml.load(path, allow=[tmp_path])) == "moon"


def test_the_callers_lexicon_and_speed_hold_under_a_rate(tmp_path):
    lexicon(tmp_path / "a.pls", "New York", "Gotham")
    ssml = '<speak><prosody rate="50%">In New York. Yes</prosody></speak>'
    assert said(ssml, lexicon=tmp_path / "a.pls") == "in gotham yes"
    assert gaps(stemml.evaluate(stemml.style(ssml, speed=2)))[2] == pytest.approx(0.45)
    with pytest.raises(stemml.StemmlError, match="speed -1"):
        stemml.style(ssml, speed=-1)


def test_only_what_lies_between_the_start_and_end_marks_is_spoken():
    body = 'one <mark name="a"/>two <mark name="b"/>three'
    assert said(f'<speak startmark="a" endmark="b">{body}</speak>') == "two"


@pytest.mark.parametrize(
    "command", ["render -o a.wav", "eval", "plot -o a.png", "validate", "style", "expand", "words"]
)
def test_commands_take_ssml_and_point_into_it(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.ssml").write_text(
        "<speak>\n  A &amp; B\n  <emphasis>to 北京 we go now</emphasis></speak>", "utf-8"
    )
    verb, *rest = command.split()
    result = run(verb, "a.ssml", *rest)
    assert result.exit_code == 0
    assert result.stderr.startswith("a.ssml:3:16: warning")


def test_a_fault_in_the_markup_made_of_it_points_into_the_ssml():
    with pytest.raises(stemml.StemmlError, match=r"^<ssml>:2:20: error"):
        evaluate('\n<prosody duration="5ms">Seven yellow lorries</prosody>')


def test_say_adds_no_style_and_takes_the_voice():
    path = EXAMPLES / "question.ssml"
    rendered = stemml.render(stemml.import_ssml(path, voice="espeak:f3")).samples
    assert np.array_equal(stemml.say(path, voice="espeak:f3").samples, rendered)
    assert np.array_equal(stemml.say(path.read_text(), voice="espeak:f3").samples, rendered)
    assert np.array_equal(stemml.render(path, voice="espeak:f3").samples, rendered)


def test_a_style_that_is_asked_for_moves_with_the_pitch():
    text = "We know the yellow moon."
    plain = stemml.evaluate(stemml.style(text, style="king")).f0
    styled = stemml.style(f'<speak><prosody pitch="+50%">{text}</prosody></speak>', style="king")
    assert stemml.evaluate(styled).f0 == pytest.approx(1.5 * plain, rel=0.01)


def test_mandarin_keeps_its_tones():
    text = "妈妈骂马。"
    assert evaluate(text).f0 == pytest.approx(stemml.evaluate(stemml.style(text)).f0, rel=0.01)


def test_a_batch_takes_ssml(tmp_path):
    (tmp_path / "a.ssml").write_text("<speak>Hello</speak>")
    assert run("eval", tmp_path, "--out-dir", tmp_path / "out").exit_code == 0
    assert (tmp_path / "out" / "a.csv").exists()
