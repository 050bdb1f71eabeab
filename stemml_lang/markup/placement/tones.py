"""What a shape's `downstep` and `edge` do to the shapes around it."""

import math
from collections.abc import Iterator
from itertools import groupby

from stemml_lang.markup.placement.timed_tags import Template
from stemml_lang.markup.vocabulary.attributes import Values

_TRANSITION = 0.15  # seconds left free between the last shape and the level of an edge


def link_tones(templates: list[Template], values: list[Values]) -> list[Template]:
    """`values` are those of each template's tag. The templates keep their order."""
    if not any("downstep" in own or "edge" in own for own in values):
        return templates
    linked = list(templates)
    levels: list[Template] = []
    edges = [own.get("edge") == "true" for own in values]
    # An edge comes after every shape that is centred before its end.
    times = [
        one.times[-1] if edge else (one.times[0] + one.times[-1]) / 2
        for one, edge in zip(templates, edges, strict=True)
    ]
    # One that replaces leaves its neighbours alone, and counts from the pitch that they give.
    for index in (n for n, one in enumerate(templates) if one.replaces):
        linked[index] = _lowered(templates[index], values[index].get("downstep", 1.0))
    added = (n for n, one in enumerate(templates) if not one.replaces)
    order = sorted(added, key=lambda n: (templates[n].phrase, times[n]))
    for _, run in groupby(order, lambda n: templates[n].phrase):
        register, reached = 1.0, math.inf
        for index in run:
            register *= values[index].get("downstep", 1.0)
            template = linked[index] = _lowered(templates[index], register)
            if edges[index]:
                levels += _level_before(template, reached + _TRANSITION)
                register, reached = 1.0, math.inf
            else:
                reached = template.times[-1]
    return linked + levels


def _lowered(template: Template, register: float) -> Template:
    if template.in_hertz or template.exact:
        return template
    heights = [value * register if value > 0 else value for value in template.values]
    written = template.written._replace(size=template.written.size * register)
    return template._replace(values=heights, written=written)


def _level_before(edge: Template, start: float) -> Iterator[Template]:
    if len(edge.times) > 1 and start < edge.times[0] - 0.01:
        # A size of 0 tells an editor that these points are not written anywhere.
        yield edge._replace(
            times=[start, edge.times[0]],
            values=[edge.values[0]] * 2,
            written=edge.written._replace(size=0.0),
        )
