"""Two jobs against one."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import permutations
from pathlib import Path

import stemml_lang as stemml
from benchmarks.accuracy import SENTENCES
from benchmarks.measure import Figure, fastest


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        for number, pair in enumerate(list(permutations(SENTENCES, 2))[:200]):
            Path(folder, f"{number}.stemml").write_text(
                f'<stemml style="neutral">{" ".join(pair)}</stemml>'
            )
        runs = (
            partial(stemml.batch, "render", [folder], Path(folder, "out"), jobs=n) for n in (1, 2)
        )
        one, two = fastest(*runs, repeats=2)
    yield Figure("rendering 200 files with one job", one, "s")
    yield Figure("throughput of two jobs against one", one / two, "×", least=1.7)
