"""From a keystroke to its diagnostics, in a real client of the language server."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Iterator

import numpy as np

from benchmarks.accuracy import SENTENCES
from benchmarks.measure import Figure
from stemml_lang import load_style, style
from tests.lsp.helpers import editor

_END = "</stemml>"


async def _typing(texts: list[str], language: str, *, late: bool = False) -> list[float]:
    """Milliseconds for each text after the first, which waits for the server to start."""
    times = []
    async with editor(None) as opened:
        for number, text in enumerate(texts):
            start = time.perf_counter()
            found = await opened.type("untitled:page", text, language)
            while late and not any(f"at {900 + number} s" in one.message for one in found):
                found = await opened.diagnostics("untitled:page")
            times.append(1000 * (time.perf_counter() - start))
            assert found
            await asyncio.sleep(0.05 + number % 4 * 0.1)  # A full check starts in the longer gaps.
    return times[1:]


def figures() -> Iterator[Figure]:
    page = style(" ".join(SENTENCES)).text
    yield Figure("words on the page", len(" ".join(SENTENCES).split()))
    yield Figure("tags on the page", page.count("<") - page.count("</"))
    typed = [page.replace(_END, f'{"la" * n} <step by="x"/>{_END}') for n in range(41)]
    rules = load_style("natural").text
    cases = {
        "markup": (typed, "stemml"),
        "markup for Kokoro": (
            [one.replace("<stemml", '<stemml voice="kokoro:af_heart"') for one in typed],
            "stemml",
        ),
        "a style": ([f"{rules}\nlet a = b{n}" for n in range(41)], "stemml-style"),
    }
    for name, (texts, language) in cases.items():
        times = asyncio.run(_typing(texts, language))
        yield Figure(f"a keystroke in {name}, median", np.median(times), "ms", most=100)
        yield Figure(f"a keystroke in {name}, worst", max(times), "ms", most=100)
    off = [page.replace(_END, f'{"la" * n} <step by="1" at="{900 + n}s"/>{_END}') for n in range(6)]
    times = asyncio.run(_typing(off, "stemml", late=True))
    yield Figure("a fault that needs the words' times, median", np.median(times), "ms")
