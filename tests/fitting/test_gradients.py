"""The adjoint against finite differences."""

import re

import numpy as np
import pytest

import stemml_lang as stemml
from stemml_lang.core.errors import Report
from stemml_lang.core.free import Tape, tracing
from stemml_lang.core.observed import Observed
from stemml_lang.fitting.problem import Problem
from stemml_lang.markup.placement.compiler import compile_program
from stemml_lang.pipeline.options import Options
from stemml_lang.pipeline.performance import program_of
from stemml_lang.pipeline.run import to_plan
from stemml_lang.rules.expressions import _ARITHMETIC, _COMPARISONS, FUNCTIONS
from tests.helpers import at, document, markup

TAGS = """
<set channel="{channel}" smooth="?0.0433" adroop="?6" pdroop="{pdroop}" overlap="{overlap}"/>
<step_to at="?0.1234s" value="?0.2" strength="?0.7" channel="{channel}"/>
<step_to at="0.6151s" move="?20ms" value="?0.6" strength="?3" channel="{channel}"/>
<slope at="?0.3127s" rate="?-0.4" channel="{channel}"/>
<slope at="?0.7031s" rate="?0.2" channel="{channel}"/>
<stress at="0.4123s" shape="?-0.151s ?0.1, ?0.012s ?0.7, 0.2s ?-0.2" strength="?3" type="?0.3"
        atype="?0.6" wscale="?1.13" move="?13ms" channel="{channel}"/>
<stress at="?0.5712s" shape="-0.1s ?0.4, 0.4s ?0" strength="?2" type="?0.8" channel="{channel}"/>
<stress at="?0.2371s" shape="0s ?0.3" strength="?2" type="?0.6" channel="{channel}"/>
<phrase at="0.853s"/>{change}
<step at="?1.2043s" by="?0.3" channel="{channel}"/><step at="0.86s" by="?-0.2" channel="{channel}"/>
<stress at="?1.0123s" shape="-0.1s ?0.4, 0.1s ?0.1" type="?0.5" channel="{channel}"/>
<phrase at="1.4s"/><slope at="?1.5511s" rate="?0.5" channel="{channel}"/>
"""
REPLACING = """
<stress at="?0.7131s" shape="?-0.1s ?0.1, ?0.02s ?0.7, 0.111s ?-0.2" strength="?5" type="?0.3"
        mode="replace" join="75ms" channel="{channel}"/>
<stress at="?0.8742s" shape="0s ?0.4, ?0.2s ?0" mode="replace" channel="{channel}"/>
<stress at="?1.3012s" shape="0s ?0.4, ?0.3s ?-0.1" mode="replace" channel="{channel}"/>
"""
IN_HERTZ = '<stress at="?1.6843s" shape="-0.05s ?150Hz, ?0.05s ?120Hz" mode="replace"/>'
CASES = {
    "plain": {},
    "loudness": {"channel": "loudness"},
    "sum": {"overlap": "sum"},
    "pdroop": {"pdroop": 2},
    "scales": {
        "change": '<set base="?140" range="?70" add="0.4"/><step_to at="1.1s" value="?170Hz"/>'
    },
    "replace": {"change": REPLACING.format(channel="pitch") + IN_HERTZ},
    "replace-scales": {
        "change": '<set base="?140" add="0.4"/>' + REPLACING.format(channel="pitch")
    },
    "replace-loudness": {"channel": "loudness", "change": REPLACING.format(channel="loudness")},
    "semitones": {"change": '<set base="?140" scale="semitones"/>'},
}


def text_of(case):
    tags = TAGS.format(
        **{"channel": "pitch", "pdroop": 0, "overlap": "blend", "change": ""} | CASES[case]
    )
    return markup('<set base="?110" range="?60%"/>' * (case != "loudness") + tags, duration="1.8s")


def traced(*texts):
    time = np.arange(0.004, 1.8, 0.013)
    data = Observed("data", time, np.full(len(time), 120.0), np.zeros(len(time)))
    with tracing(Tape()) as tape:
        plan = [to_plan(stemml.loads(text), Options(), Report()) for text in texts]
        placed = [one.placed for one in plan]
        program = (
            compile_program([(one, [100.0] * 3) for one in placed])
            if texts[1:]
            else program_of(plan[0])
        )
        problem = Problem(tape, program, placed, [data] * len(texts))
    return problem, np.array([one.start for one in tape.parameters.values()]), time


def assert_exact(problem, start):
    nodes = problem.replay.forward(start)
    errors, pull_back = problem.errors(nodes)
    weights = np.random.default_rng(0).standard_normal(len(errors))
    gradient = problem.replay.backward(nodes, pull_back(weights))
    for index, parameter in enumerate(problem.tape.parameters.values()):
        step = np.zeros(len(start))
        step[index] = 0.02 if parameter.unit == "ms" else 2e-5
        up, down = (problem.errors(problem.replay.forward(start + s))[0] for s in (step, -step))
        estimate = weights @ (up - down) / (2 * step[index])
        assert gradient[index] == pytest.approx(estimate, rel=2e-4, abs=2e-6), parameter


@pytest.mark.parametrize("case", CASES)
def test_the_gradient_is_exact(case):
    problem, start, _ = traced(text_of(case))
    assert np.count_nonzero(start) > 30
    assert_exact(problem, start)


def test_a_corpus_is_solved_as_its_sentences_are_alone():
    texts = [text_of(case) for case in ("scales", "sum", "pdroop")]
    problem, start, time = traced(*texts)
    alone = [stemml.evaluate(stemml.loads(re.sub(r"\?", "", text))) for text in texts]
    expected = np.concatenate(
        [12 * np.log2(np.interp(time, one.time, one.f0) / 120) for one in alone]
    )
    assert problem.errors(problem.replay.forward(start))[0] == pytest.approx(expected, abs=1e-7)
    assert_exact(problem, start)


def traced_style(expression, extra=""):
    style = stemml.loads_style(
        f"param a = ?a=0.7\nparam b = ?b=0.4\n{extra}\nrule r: each word -> step_to {expression}"
    )
    time = np.arange(0.1, 0.8, 0.013)
    with tracing(Tape()) as tape:
        plan = to_plan(stemml.loads(markup("We know many")), Options(style=style), Report())
        data = Observed("data", time, np.full(len(time), 120.0))
        return Problem(tape, program_of(plan), [plan.placed], [data])


SMOOTH = {
    "+": "a + b + duration / 1 s",
    "-": "-a - (b - 2)",
    "*": "a * b * syllables",
    "/": "a / b + 1 / a - b / 3",
    "min": "min(a * syllables, 2.5 * b, 3)",
    "max": "max(a * syllables, 2.5 * b, 0)",
    "clamp": "clamp(a * syllables, b, 3 * b)",
    "abs": "abs(b - a)",
    "sqrt": "sqrt(a) + sqrt(a * b)",
    "log": "log(a) + log(a * b + 1)",
    "if": "(if syllables > 1 then a else b)",
}
STEPPED = {
    "round": "round(3 * a)",
    **{symbol: f"a {symbol} b" for symbol in (*_COMPARISONS, "is", "is not")},
    "in": "a in (0.7, 1)",
}


def test_every_operator_of_the_rule_language_is_checked():
    assert {*_ARITHMETIC, *FUNCTIONS, *_COMPARISONS} <= {*SMOOTH, *STEPPED}


@pytest.mark.parametrize("operator", SMOOTH)
def test_the_gradient_through_a_rule_is_that_of_the_rule_itself(operator):
    """The differences come from running the rules again, not from replaying the tape."""
    problem = traced_style(SMOOTH[operator])
    nodes = problem.replay.forward(np.array([0.7, 0.4]))
    errors, pull_back = problem.errors(nodes)
    gradient = problem.replay.backward(nodes, pull_back(np.ones(len(errors))))
    style = stemml.loads_style(
        f"param a = 0\nparam b = 0\nrule r: each word -> step_to {SMOOTH[operator]}"
    )

    def total(a, b):
        result = stemml.evaluate(document("We know many"), style=style, params={"a": a, "b": b})
        return np.sum(12 * np.log2(at(result, np.arange(0.1, 0.8, 0.013))))

    differences = [total(0.71, 0.4) - total(0.69, 0.4), total(0.7, 0.405) - total(0.7, 0.395)]
    assert gradient == pytest.approx(np.divide(differences, [0.02, 0.01]), rel=0.02)
    assert not problem.tape.dead_ends


@pytest.mark.parametrize("operator", STEPPED)
def test_learning_says_where_a_number_cannot_pass(operator, recording):
    written = STEPPED[operator]
    size = written if operator == "round" else f"(if {written} then 1 else 0)"
    rules = f"param a = ?0.7\nparam b = ?0.4\nrule r: each word -> step_to a * b + {size}"
    with pytest.warns(stemml.StemmlWarning) as caught:
        stemml.learn(recording.parent, start=stemml.loads_style(rules))
    (fault,) = [one.message.diagnostic for one in caught if "be learned" in str(one.message)]
    assert written in fault.message
    assert (fault.location.file, fault.location.line) == ("<style>", 3)


def test_a_chance_and_a_spacing_are_dead_ends():
    spacing = "require no two accents within b * 1 s"
    problem = traced_style("a", f'{spacing}\nrule s: each word -> maybe (a) stress "0% 0, 100% 1"')
    assert sorted(one.line for one in problem.tape.dead_ends) == [3, 4]
