"""The everyday tunes of English, and the facts that they rest on."""

import pytest

import stemml_lang as stemml
from benchmarks import tunes
from tests.rules.test_discourse import words_where

TUNES = [
    r"Do you want lemon/ or melon\?",
    r'"Are you coming home/?" {asked his wife.}',
    r'"Ready/?" {Tom asked.}',
    r'"I am leaving\," {said Anna.}',
    r"Good morning\, {Anna.}",
    r"Are you coming/, Anna?",
    r"You made the marmalade\, didn't you/?",
    r"It's cold\, isn't\ it.",
    r"We won the final\!",
    r"We need lemons/, melons/ and onions\.",
    r"What you need is money/?",
    r"A remark (in brackets) here.",
]
LONG = "The old man walked along the river until he came to the bridge at the end of the town."


def contour(text, style):
    return stemml.evaluate(stemml.style(text, style=style))


@pytest.mark.parametrize("style", tunes.STYLES)
@pytest.mark.parametrize("marked", TUNES)
def test_each_tune_is_heard(marked, style):
    assert tunes.misses(marked, tunes.tracked(style)) == []


def test_a_style_without_the_tunes_misses_them():
    listen = tunes.tracked("newsreader")
    assert all(tunes.misses(TUNES[n], listen) for n in (0, 3, 4, 6, 8, 9, 11))


@pytest.mark.parametrize(
    ("style", "released"),
    [
        ("neutral", [119.23, 124.2, 128.12, 116.09, 121.69, 113.31, 116.37]),
        ("natural", [133.3, 156.97, 142.78, 127.26, 120.98, 113.8, 111.08]),
    ],
)
def test_a_plain_statement_has_its_released_contour(style, released):
    found = contour("We took the last bus home.", style).f0[10:150:20]
    assert found == pytest.approx(released, abs=0.01)


@pytest.mark.parametrize(
    ("fact", "text", "expected"),
    [
        ("ends_item", "Is it red, green or blue? Did he say yes or no?", "red green yes"),
        ("ends_item", "Which do you want, tea or coffee? One lump or two?", "tea lump"),
        (
            "ends_item",
            "I met Anna, Tom and Sue. He came in, sat down and wept.",
            "Anna Tom in down",
        ),
        ("ends_item", "After dinner, Tom and Sue left. I have two sisters, Ann and Sue.", ""),
        ("ends_item", "The old man, tired and hungry, sat down. It was late, and we left.", ""),
        ("alternative_question", "Tea or coffee? Do you want tea or anything?", "Tea or coffee"),
        ("alternative_question", "Have you any sons or daughters? Why not call or write?", ""),
        ("alternative_question", "Can you wait five or six minutes? Can cats or dogs swim?", ""),
        ("vocative", "Anna, come here. Thank you, sir. Listen, Tom, we must go.", "Anna sir Tom"),
        ("vocative", "This is my sister, Anna. He lives in Paris, France. However, we go.", ""),
        ("vocative", "I met Anna, Tom, and Sue. Our next stop, Berlin, is cold.", ""),
        ("trailing", 'Anna, come. "Go, Tom," she said.', "Tom she said"),
        ("tag_question", "It's cold, isn't it. You came, right? Well, did you?", "isn't it right"),
        ("tag_question", "If he can't, can you? Turn left, right.", ""),
        ("quoted_question", 'He asked, "Is it far?" Did he say "go"?', "Is it far"),
        ("reporting", '"Ready?" Mr. Lee asked. "Ready?" Tom said nothing.', "Mr Lee asked"),
        ("reporting", '"Hamlet," a play, is long. The sign read "Stop," but we went on.', ""),
        ("ends_utterance", '"If you go," she said, "I will stay."', "I will stay"),
        ("wh_question and first in sentence", "What Tom said was true? Who the hell is it?", "Who"),
        ("wh_question and last in sentence", "What you going to do? What's he to do?", "do do"),
        ("likely_boundary", LONG, "river"),
    ],
)
def test_facts(fact, text, expected):
    assert words_where(fact, text) == expected


def test_the_guesses_are_made_only_in_english():
    guessed = "vocative or ends_item or tag_question or likely_boundary"
    assert words_where(guessed, "Guten Morgen, Anna. Ja, Tom, Max and Eva.", lang="de") == ""


def test_natural_divides_only_a_long_stretch():
    def divided(text):
        placements = stemml.explain(text, style="natural").placements
        return [one.words for one in placements if one.rule.startswith("breath")]

    assert divided(LONG) == ["river", "river", "until"]
    assert divided("The old man walked along the river until he came home.") == []


@pytest.mark.parametrize("style", tunes.STYLES)
def test_a_style_keeps_its_own_names_where_they_are_now_facts(style):
    own = stemml.loads_style(
        f'extends {style}\nparam trailing = 2\nlist vocative = "sir"\n'
        "rule own: each word where word in vocative -> stretch trailing"
    )
    assert (contour("Go, Anna.", own).f0 == contour("Go, Anna.", style).f0).all()
    assert '<stretch by="2">' in stemml.style("Go, sir.", style=own).text


def test_a_rule_that_is_replaced_takes_the_new_rises_with_it():
    own = stemml.loads_style("extends neutral\nrule continue: each word -> nothing")
    assert (
        "rise" not in stemml.style("Lemons, melons and onions.", style=own).text.split("Lemons")[1]
    )


@pytest.mark.parametrize(
    ("after", "sentences"), [("Tom answered.", 1), ("Nobody answered.", 2), ("None replied.", 2)]
)
def test_only_someone_who_spoke_reports_a_quotation(after, sentences):
    assert len(list(stemml.stream(text=f'"Who is there?" {after}'))) == sentences
