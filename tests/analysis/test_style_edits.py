import pytest

import stemml_lang as stemml
from stemml_lang.analysis.style_edits import with_single_signs


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("step_to 1 - -0.5 * start + -2", "step_to 1 + 0.5 * start - 2"),
        ("step_to 1 * -0.5", "step_to 1 * -0.5"),
        ("step_to - -0.5", "step_to - -0.5"),
        ('step_to (if word = "a - -1" then 1 else 0)  # b - -1', None),
    ],
)
def test_two_signs_become_one_only_in_a_sum(before, after):
    style = stemml.loads_style(f"rule a: each word -> {before}\n")
    assert with_single_signs(style).text == f"rule a: each word -> {after or before}\n"
