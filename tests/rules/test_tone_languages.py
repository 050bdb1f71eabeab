"""Cantonese, Vietnamese, and the languages whose tones are not performed."""

import unicodedata

import numpy as np
import pytest

import stemml_lang as stemml
from benchmarks.tones import FRAMES, least_difference, six_tones, vowel_pitches
from stemml_lang.text.tokens import tokenize
from tests.helpers import praat_track


def tones(text, language):
    timeline = stemml.evaluate(stemml.style(text, lang=language)).timeline
    return "".join(str(syllable.tone) for syllable in timeline.syllables)


@pytest.mark.parametrize(
    ("text", "language", "expected"),
    [
        ("詩 史 試 時 市 事", "yue", "123456"),
        ("si1 si2si3 Si4 si5 si6", "zh-HK", "123456"),
        ("試試試", "yue", "333"),
        ("唔該 55 ng5 hm6", "yue", "4156556"),
        ("ma má mà mả mã mạ", "vi", "123456"),
        (unicodedata.normalize("NFD", "Việt ngữ ở đâu"), "vi", "6541"),
        ("hòa hoà thủy thuỷ QUÝ gìn", "vi", "334423"),
        ("21 người, TP", "vi-VN", "112311"),
    ],
)
def test_tones_are_on_the_timeline(text, language, expected):
    assert tones(text, language) == expected


@pytest.mark.parametrize(
    ("text", "language", "spoken"),
    [
        ("銀行，行路", "yue", "ngan4 hong4 haang4 lou6"),
        ("佢哋 银行", "yue", "keoi5 dei6 ngan4 hong4"),
        ("2個 3/4 $5", "yue", "loeng5 go3 sei3 fan6 zi1 saam1 ng5 gong2 jyun4"),
        ("1.000.000đ 15%", "vi", "một triệu đồng mười lăm phần trăm"),
        ("ngày 30/4, 7h30", "vi", "ngày ba mươi tháng tư bảy giờ ba mươi"),
        ("thứ 4, 3,05 090", "vi", "thứ tư ba phẩy không năm không chín không"),
    ],
)
def test_readings(text, language, spoken):
    assert " ".join(token.spoken for token in tokenize(text, language)) == spoken


@pytest.mark.parametrize("language", FRAMES)
def test_the_six_tones_differ_wherever_they_stand(language):
    takes = np.array([six_tones(language, frame) for frame in FRAMES[language][::2]])
    for contour_or_tracked in takes.swapaxes(0, 1):
        assert least_difference(contour_or_tracked.swapaxes(0, 1)) > 1


def test_a_checked_syllable_has_its_tone_while_it_is_voiced():
    said = stemml.style("mát mạt", lang="vi")
    # These vowels last 70 ms, so only a tracker with a short window can follow them.
    time, f0 = praat_track(stemml.render(said), floor=100)
    vowels = (one.vowel for one in stemml.evaluate(said).timeline.syllables)
    rising, falling = (12 * np.log2(f0[(time > v.start) & (time < v.end)]) for v in vowels)
    assert rising[-1] - rising[0] > 2
    assert falling[0] - falling[-1] > 2


def test_a_cantonese_question_rises_only_if_no_word_asks():
    plain, bare = (vowel_pitches(text, "yue", ["事"])[0, 0] for text in ("有事。", "有事？"))
    asked = vowel_pitches("乜事？", "yue", ["事"])[0, 0]
    high = vowel_pitches("有詩？", "yue", ["詩"])[0, 0]
    assert bare[-1] - bare[0] > 3
    assert high[-1] - high[0] > 1
    assert max(np.ptp(plain), np.ptp(asked)) < 1


def test_there_is_no_mandarin_sandhi(tmp_path):
    style = tmp_path / "a.style"
    style.write_text("rule r: each syllable -> step_to said_tone / 10")
    assert stemml.style("試試試", lang="yue", style=style).text.count('value="0.3"') == 3


@pytest.mark.parametrize(("text", "language"), [("行路去銀行", "yue"), ("Tôi có 21 mèo", "vi")])
def test_an_alignment_has_the_tones_of_its_labels(tmp_path, text, language):
    stemml.save(stemml.evaluate(stemml.style(text, lang=language)), tmp_path / "a.TextGrid")
    (tmp_path / "a.stemml").write_text(f'<stemml lang="{language}" alignment="a.TextGrid"/>')
    syllables = stemml.evaluate(tmp_path / "a.stemml").timeline.syllables
    assert "".join(str(one.tone) for one in syllables) == tones(text, language)


def test_a_recording_has_the_tones_of_its_text(tmp_path):
    stemml.save(stemml.render(stemml.style("bà mẹ đã ngủ", lang="vi")), tmp_path / "a.wav")
    path = tmp_path / "a.stemml"
    path.write_text('<stemml lang="vi" audio="a.wav">bà mẹ đã ngủ</stemml>', "utf-8")
    assert [one.tone for one in stemml.evaluate(path).timeline.syllables] == [3, 6, 5, 4]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("ma", {"lang": "th"}, "Thai is a tone language"),
        ("ਕੋੜਾ", {"lang": "pa"}, "Punjabi is a tone language"),
        ("má", {"lang": "vi", "style": "neutral"}, "does not perform the tones of `vi`"),
        ("你好", {"style": "king"}, "does not perform the tones of `cmn`"),
        ("má", {"lang": "vi-vn-x-south"}, "has the tones of `vi`"),
        ("我用iPhone", {"lang": "yue"}, "tones of `iPhone` are not known"),
        ("佢哋唔喺度", {}, "seems to be Cantonese"),
        ("Tôi là người Việt", {}, "seems to be Vietnamese"),
    ],
)
def test_lost_tones_get_a_warning(text, options, message):
    with pytest.warns(stemml.StemmlWarning, match=message):
        stemml.style(text, **options)
