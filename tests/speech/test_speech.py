from itertools import pairwise

import pytest

import stemml_lang as stemml
from stemml_lang.text.tokens import Pause, tokenize
from tests.helpers import contour, quietly


def words(text, **root):
    return contour(text, **root).timeline.words


def phones(word):
    return "".join(phone.label for syllable in word.syllables for phone in syllable.phones)


@pytest.mark.parametrize(
    ("text", "spoken"),
    [
        ("$3.50", "three dollars and fifty cents"),
        ("£2 million", "two million pounds"),
        ("1,204.5", "one thousand two hundred four point five"),
        ("in 1984", "in nineteen eighty four"),
        ("the 1990s", "the nineteen nineties"),
        ("12/25/2024", "December twenty fifth twenty twenty four"),
        ("2001-03-02", "March second two thousand one"),
        ("Dec. 3", "December third"),
        ("at 9:05 pm", "at nine oh five P.M"),
        ("-5°C", "minus five degrees Celsius"),
        ("5 km, 3/4, 21st, 8%", "five kilometers three quarters twenty first eight percent"),
        ("Dr. Lee of Elm St.", "doctor Lee of Elm street"),
        ("pages 3–5", "pages three to five"),
        ("www.example.org/a", "www dot example dot org slash a"),
    ],
)
def test_english_is_spelled_out(text, spoken):
    assert " ".join(token.spoken for token in tokenize(text, "en-us")).split() == spoken.split()


@pytest.mark.parametrize(
    ("text", "language", "ends"),
    [
        ("Dr. J. Lee left at 5 p.m. Then it rained. No. 5 won.", "en", ["p.m", "rained", "won"]),
        ("“Why?” she asked. Tea, etc. is fine", "en", ["asked", "fine"]),
        ("Am 3. Mai regnet es. Gut.", "de", ["es", "Gut"]),
        ("A title\n\nA hard\nwrapped line", "en", ["title", "line"]),
    ],
)
def test_sentence_ends(text, language, ends):
    assert [t.text for t in tokenize(text, language) if t.pause >= Pause.SENTENCE] == ends


@pytest.mark.parametrize(
    "before",
    [
        "out of the",
        "$1,234.56",
        "on 12/25/2024",
        "Dr. Smith's",
        "we couldn't've",
        "a well-to-do",
        "U.S.",
    ],
)
def test_the_right_sounds_stay_under_each_word(before):
    *earlier, moon, shines = words(f"{before} moon shines")
    assert (phones(moon), phones(shines)) == ("muːn", "ʃaɪnz")
    assert all(word.end > word.start for word in earlier)


def test_words_that_the_voice_runs_together_are_told_apart():
    assert [phones(word)[-2:] for word in words("top of the hill")][1:3] == ["ʌv", "ðə"]


def test_syllables_and_stress():
    (word,) = words("understanding")
    assert [syllable.stress for syllable in word.syllables] == [2, 0, 1, 0]
    assert [phone.label for phone in word.syllables[2].phones] == ["s", "t", "æ", "n"]


@pytest.mark.parametrize("text", ["你好吗银行", "ni3hao3 ma yin2 hang2", "Nǐhǎo ma yínháng"])
def test_each_mandarin_syllable_is_a_word_with_a_tone(text):
    found = words(text, lang="zh")
    assert [[s.tone for s in word.syllables] for word in found] == [[3], [3], [5], [2], [2]]


def test_marks_stay_with_their_letters():
    assert [word.text for word in words("नमस्ते दुनिया", lang="hi")] == ["नमस्ते", "दुनिया"]


def test_a_line_of_tags_is_not_a_paragraph_break():
    one, two = words('one\n  <step by="1"/>\n  <!-- up -->\n two')
    assert two.start - one.end < 0.1


def test_a_crash_in_the_voice_is_an_error_like_any_other():
    with pytest.raises(stemml.StemmlError, match="eSpeak NG crashed"):
        words("1 2 3 4 5, a 6 7 8 9", lang="kl")


def test_text_is_never_a_command_to_the_voice():
    assert [phones(word) for word in words("[[moon]] &lt;audio/&gt;")] == ["muːn", "ɔːdɪoʊ"]


@pytest.mark.parametrize("language", stemml.languages())
def test_every_language_gives_an_ordered_timeline(language):
    timeline = quietly(contour, "ma 2 la", lang=language).timeline
    assert len(timeline.words) == 3
    assert timeline.phones
    assert all(one.start <= one.end <= two.start + 1e-9 for one, two in pairwise(timeline.phones))
