"""English from the dictionary, heteronyms, and words that are spelled as they are spoken."""

from pathlib import Path

import pytest
from click.testing import CliRunner

import stemml_lang as stemml
from stemml_lang.cli.styling import words as words_command
from stemml_lang.speech.alignment.lexicon import pronounce
from stemml_lang.speech.sources.phones import Said
from stemml_lang.speech.voices.espeak.voice import find_voice
from stemml_lang.text.dictionary import files
from stemml_lang.text.dictionary.entries import look_up
from stemml_lang.text.tokens import tokenize


def said(text, word, **options):
    return next(one for one in stemml.words(text, **options) if one.text == word)


@pytest.mark.parametrize(
    ("word", "lang", "phones"),
    [
        ("lousy", "en-us", "ˈlaʊ.zi"),
        ("distributed", "en-us", "də.ˈstɹɪ.bjuː.ɾᵻd"),
        ("resided", "en-gb", "ɹɪ.ˈzaɪ.dɪd"),
        ("oligarchs", "en-gb", "ˈɒ.lɪ.ɡɑːks"),
        ("Leah", "en-us", "ˈliː.ə"),
        ("Diaz", "en-us", "ˈdiː.ˌæz"),
        ("Tucson's", "en-us", "ˈtuː.ˌsɑːnz"),
        ("Tucson", "en-gb", "ˈtuː.sɒn"),
        ("Meyer", "en-gb", "ˈmaɪ.ə"),
        ("Marianna", "en-us", "mɑː.ɹi.ˈɑː.nə"),
        ("Nguyễn", "en-us", "nuː.ˈjɛn"),
        ("COVID", "en-us", "ˈkoʊ.ˌvɪd"),
    ],
)
def test_the_dictionary_corrects_the_voice(word, lang, phones):
    found = said(word, word, lang=lang)
    assert (found.phones, found.origin) == (phones, "dictionary")


@pytest.mark.parametrize("lang", ["en-us", "en-gb"])
def test_words_that_are_right_reach_the_voice_as_they_are(lang):
    text = "every family in August was putting a little button on the last social hero"
    with find_voice(lang).speaker() as speaker:
        assert speaker.as_input([Said(text)]) == text


def test_a_regional_accent_keeps_its_own_readings():
    assert said("Tucson", "Tucson", lang="en-gb-scotland").origin == "voice"


def test_a_name_is_not_taken_for_an_inflection():
    assert look_up("Torres", "american").reading.endswith("ɛz")


def test_every_part_of_each_file_can_be_found():
    lines = Path(files.__file__).with_name("british.txt").read_text("utf-8").splitlines()[2:]
    for word, reading, *_ in map(str.split, [*lines[::97], lines[-1]]):
        assert files.in_misaki(word, "british")[""] == reading
    lines = files._cmudict().read_text("utf-8").splitlines()
    for word, *phones in (line.partition("#")[0].split() for line in [*lines[1::97], lines[-1]]):
        assert phones in files.in_cmudict(word.partition("(")[0])


def test_the_aligner_has_the_dictionary():
    sounds = pronounce([Said("rotunda")], "en-us")[Said("rotunda")]
    assert [one.ipa for one in sounds if one.stress == 1] == ["ʌ"]


@pytest.mark.parametrize("lang", ["en-us", "en-gb"])
def test_vowels_side_by_side_are_two_syllables(lang):
    counts = {"quiet": 2, "lions": 2, "riot": 2, "science": 2, "media": 3, "million": 2, "fire": 1}
    found = stemml.words(" ".join(counts), lang=lang)
    assert {one.text: one.phones.count(".") + 1 for one in found} == counts


def test_a_song_may_put_two_such_syllables_on_one_note(tmp_path):
    song = tmp_path / "song.stemml"
    song.write_text('<stemml><note pitch="C3" beats="2">quiet</note></stemml>')
    assert len(stemml.evaluate(song).timeline.notes) == 1


@pytest.mark.parametrize(
    ("text", "word", "phones"),
    [
        ("She took the lead and won gold.", "lead", "ˈliːd"),
        ("Tears ran down onto her dress.", "Tears", "ˈtɪɹz"),
        ("Long live the king.", "live", "ˈlɪv"),
        ("I used to swim.", "used", "ˈjuːst"),
        ("Steam was used to drive it.", "used", "ˈjuːzd"),
        ("Polish your shoes.", "Polish", "ˈpɑː.lɪʃ"),
        ("He married a Polish girl.", "Polish", "ˈpoʊ.lɪʃ"),
        ("The difference is minute.", "minute", "maɪ.ˈnuːt"),
        ("How long do tortoises live?", "live", "ˈlɪv"),
        ("Court records show nothing.", "records", "ˈɹɛ.kɚdz"),
        ("The camera records everything.", "records", "ɹɪ.ˈkɔːɹdz"),
        ("W-what?", "W", "wə"),
        ("down to th' river", "th", "ðə"),
        ("We were makin' it", "makin", "ˈmeɪ.kɪn"),
    ],
)
def test_neighbours_choose_the_reading(text, word, phones):
    assert said(text, word).phones == phones


@pytest.mark.parametrize(
    ("text", "spoken"),
    [
        ("IT CAME FOR US", "it CAME for us"),
        ("IT WAS LATE, and the IT desk in the US", "it was LATE and the IT desk in the US"),
        ("STOP IT! GET US OUT! Nooo!", "STOP it get us out no"),
        ("US TROOPS LED THE US ARMY", "US TROOPS led the US ARMY"),
        ("your PIN and ZIP code, a BIG LED", "your pin and zip code a big led"),
        ("an LED lamp", "an LED lamp"),
        ("a T-shirt, a t-test, coooool", "a T shirt a t test cool"),
    ],
)
def test_capitals_and_playful_spellings(text, spoken):
    assert " ".join(one.spoken for one in tokenize(text, "en-us")) == spoken


def test_doubtful_words_make_a_lexicon_which_wins(tmp_path):
    text, lexicon = tmp_path / "text.txt", tmp_path / "guessed.tsv"
    text.write_text("Qwyneth met Zorblax's dog and Zorblax in Tucson, for $5.")
    listed = CliRunner().invoke(words_command, [str(text), "--doubtful"]).output
    assert [line.split("\t")[0] for line in listed.splitlines()] == ["Zorblax", "Qwyneth"]
    lexicon.write_text(listed + "Tucson\t/ˈtʌksən/\n", "utf-8")
    found = stemml.words(text, lexicon=lexicon)
    assert not any(one.is_doubtful for one in found)
    assert said(text, "Tucson", lexicon=lexicon).phones == "ˈtʌk.sən"
