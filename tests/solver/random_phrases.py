"""Phrases drawn at random, both as the definition takes them and as markup."""

from itertools import pairwise

import numpy as np

from stemml_lang.solver.definition import Phrase, Template


def random_phrases(seed):
    rng = np.random.default_rng(seed)
    edges = np.cumsum([0, *(rng.integers(250, 600, rng.integers(1, 4)) * 0.002)])
    return [_phrase(start, end, rng) for start, end in pairwise(edges)]


def _phrase(start, end, rng):
    def times(most):
        return rng.uniform(start + 0.01, end - 0.01, rng.integers(most + 1)).round(5)

    templates = []
    for anchor in times(4):
        offsets = np.sort([0, *rng.uniform(-0.4, 0.4, rng.integers(4))])
        values = rng.uniform(-0.3, 0.6, len(offsets))
        kind = rng.choice([0, 0.5, 1, rng.uniform()]) if len(offsets) > 1 else 0.7
        templates.append(Template(anchor + offsets, values, rng.uniform(0.5, 8), kind))
    return Phrase(
        start,
        end,
        smooth=rng.choice([0.02, 0.04, 0.08]),
        adroop=rng.choice([0.5, 3, 10]),
        pdroop=rng.choice([0, 0, 2]),
        overlap=rng.choice(["blend", "sum"]),
        pins=[(time, rng.uniform(0, 1), rng.uniform(0.3, 8)) for time in times(2)],
        steps=[(time, rng.uniform(-0.3, 0.3)) for time in times(2)],
        slopes=[(time, rng.uniform(-0.4, 0.4)) for time in times(2)],
        templates=templates,
    )


def as_markup(phrases, channel):
    tags = []
    for one in phrases:
        if one.start:
            tags.append(f'<phrase at="{one.start}s"/>')
        own = [
            f'set smooth="{one.smooth}" adroop="{one.adroop}" pdroop="{one.pdroop}" '
            f'overlap="{one.overlap}"'
        ]
        own += [f'step_to at="{t}s" value="{v}" strength="{s}"' for t, v, s in one.pins]
        own += [f'step at="{t}s" by="{by}"' for t, by in one.steps]
        own += [f'slope at="{t}s" rate="{rate}"' for t, rate in one.slopes]
        anchor = (one.start + one.end) / 2
        for times, values, strength, kind in one.templates:
            shape = ", ".join(f"{t - anchor}s {y}" for t, y in zip(times, values))
            own.append(f'stress at="{anchor}s" shape="{shape}" strength="{strength}" type="{kind}"')
        tags += [f'<{tag} channel="{channel}"/>' for tag in own]
    body = '<set base="1000" range="100"/>' + "".join(tags)
    return f'<stemml duration="{phrases[-1].end}s">{body}</stemml>'
