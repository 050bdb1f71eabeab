"""What rules can ask about a word's part in its text."""

import pytest

import stemml_lang as stemml


def words_where(condition, text, **options):
    style = stemml.loads_style(f'rule r: each word where {condition} -> stress "0% 0, 100% 1"')
    return " ".join(one.words for one in stemml.explain(text, style=style, **options).placements)


@pytest.mark.parametrize(
    ("condition", "text", "expected"),
    [
        ("given", "A dog barked. The dogs bark at a cat.\n\nThe cat left.", "dogs bark"),
        ("new", "The dog saw the dog.", "dog saw"),
        ("contrastive", "It is not red but blue.", "red blue"),
        ("contrastive", "Take tea rather than coffee.", "tea coffee"),
        ("contrastive", "From the sixth floor to the second floor.", "sixth second"),
        ("contrastive", "Some were happy and some unhappy. It is not red.", "happy unhappy"),
        ("listed and content", "Buy eggs, milk, and bread. Well, go.", "Buy eggs milk bread"),
        ("listed and last in phrase", "We saw Rome, Paris and Oslo.", "Rome Oslo"),
        ("listed", "However, he left. When it rained, we ran, and then the sun came out.", ""),
        ("compound", "The science teacher is a well-known man.", "teacher known"),
        (
            "parenthetical",
            "He (my uncle) left — or so I hear — at ten. Go — now.",
            "my uncle or so I hear",
        ),
        ("parenthetical", "(An aside.) Then more.", "An aside"),
        ("reporting", "“Come here,” she said. He said, “No.”", "she said"),
        ("echo_question", "What? You went where? Why? What is it? Really?", "What You went where"),
        ('word_class = "verb"', "They will quickly paint the famous painting.", "paint"),
        (
            'word_class in ("adverb", "adjective")',
            "They quickly left a famous town.",
            "quickly famous",
        ),
        ("frequency < 4", "The man saw an axolotl.", "axolotl"),
        ('onset_class = "voiceless"', "Ten big men are strong.", "Ten strong"),
        ('coda_class = "voiced"', "Ten big cats go.", "big"),
        ("inherent_duration > 400 ms", "A strange bit.", "strange"),
        ("sentence.speaking_time < sentence.duration - 0.1 s", "Go now. No, stay.", "No stay"),
        ('voice = "espeak" and speed = 1', "Go now.", "Go now"),
    ],
)
def test_facts(condition, text, expected):
    assert words_where(condition, text) == expected


def test_word_classes_are_known_only_in_english():
    with pytest.warns(stemml.StemmlWarning, match="`word_class` is known only in English"):
        assert words_where('word_class = "noun"', "Der Hund bellt.", lang="de") == ""


def test_frequencies_that_are_not_known_are_an_error():
    with pytest.raises(stemml.StemmlError, match="frequencies of words in `cy` are not known"):
        words_where("frequency > 3", "Bore da.", lang="cy")


def test_a_rule_can_set_a_pause():
    style = stemml.loads_style("rule r: each phrase where next.exists -> break_to 50 ms")
    one, two = stemml.evaluate(stemml.style("One. Two.", style=style)).timeline.words
    assert two.start - one.end == pytest.approx(0.05)
