"""What built-in styles and facts gain never takes a name from a user's style."""

import pytest

import stemml_lang as stemml
from stemml_lang.core.errors import Report
from stemml_lang.core.files import LIBRARY
from stemml_lang.rules.facts import FACTS
from stemml_lang.rules.loading import gather

TEXT = '"We *won*, Anna!" he said. We won the final game. We won! Do you want tea, milk or water?'
REDEFINABLE = set((LIBRARY / "redefinable.txt").read_text().split())


def pitch(style):
    return stemml.evaluate(stemml.style(TEXT, style=stemml.loads_style(style))).f0.tolist()


@pytest.mark.parametrize("parent", ["natural", "neutral", "newsreader"])
def test_a_users_own_names_change_nothing_in_the_style_that_it_extends(parent):
    own = gather(stemml.load_style(parent), Report())[0]
    values = {*own.values, *(name for facts in FACTS.values() for name in facts)} - REDEFINABLE
    lines = [f'let {name} = "mine"' for name in values]
    lines += [f'shape {name} = "0% 3, 100% 3"' for name in own.shapes.keys() - REDEFINABLE]
    assert len(lines) > 15
    assert pitch("\n".join([f"extends {parent}", *lines])) == pitch(f"extends {parent}")


def test_its_own_rules_get_its_own_meaning_and_the_first_names_can_still_be_replaced():
    rule = "rule mine: each word where last in text -> step_to {}"
    assert pitch(f"extends neutral\nlet vocative = 2\n{rule.format('vocative')}") == pitch(
        f"extends neutral\n{rule.format(2)}"
    )
    for line in ("let nuclear = stressed", 'shape fall = "0% 1, 100% 1"', "let stressed = exists"):
        assert pitch(f"extends neutral\n{line}") != pitch("extends neutral")
