"""What a plot of a learned style shows: its shapes, and its reading of some sentences."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stemml_lang.analysis.corpus import Sentence, at_the_data, likeness
from stemml_lang.analysis.results import Portrait
from stemml_lang.core.document import Style
from stemml_lang.core.errors import Report
from stemml_lang.markup.vocabulary.attributes import parse_value
from stemml_lang.pipeline.performance import Performance
from stemml_lang.rules.checking import check_style


def portrait_of(
    style: Style,
    sentences: Sequence[Sentence],
    results: Sequence[Performance],
    *,
    is_held_out: bool,
) -> Portrait:
    """The best, the middle and the worst of the sentences, so that the picture does not flatter."""
    pairs = list(zip(sentences, results, strict=True))
    scores = [likeness([one], at_the_data([one], [own]))["correlation"] for one, own in pairs]
    order = np.argsort(scores)[::-1].tolist()
    picks = {order[0]: "best", order[len(order) // 2]: "middle", order[-1]: "worst"}
    readings = {}
    for n, rank in picks.items():
        one, result = pairs[n]
        kind = "held out" if is_held_out else "learned from"
        title = f"{one.path.name}: the {rank} of {len(pairs)} {kind}, correlation {scores[n]:.2f}"
        readings[title] = replace(result, heard=(one.data.time, one.data.f0))
    shapes = {
        name: parse_value("shape", "points", attributes["points"])
        for name, attributes in check_style(style, {}, Report()).shapes.items()
    }
    return Portrait(shapes, readings)
