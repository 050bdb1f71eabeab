"""From a changed number to the studio's plot, and to its audio."""

from __future__ import annotations

import time
from collections.abc import Iterator

import numpy as np

from benchmarks.accuracy import SENTENCES
from benchmarks.measure import Figure
from stemml_lang import style
from tests.studio_helpers import post, running

_RANGE = 'range="50%"'


def figures() -> Iterator[Figure]:
    markup = style(" ".join(SENTENCES[:4])).text
    assert _RANGE in markup
    with running(None) as url:
        yield Figure("the document's length", post(url, "view", markup=markup)[1]["duration"], "s")
        for route, most in (("view", 100), ("export", 500)):
            times = []
            for number in range(40, 60):
                changed = markup.replace(_RANGE, f'range="{number}%"')
                start = time.perf_counter()
                status, _ = post(url, route, markup=changed, extension=".wav")
                times.append(1000 * (time.perf_counter() - start))
                assert status == 200
            yield Figure(f"a request to {route}, median", np.median(times), "ms", most=most)
