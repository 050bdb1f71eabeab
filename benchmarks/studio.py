"""The studio: its answers to a changed number, and in a real browser, drags and scrolling."""

from __future__ import annotations

import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.accuracy import SENTENCES
from benchmarks.measure import Figure, Unavailable
from stemml_lang import style
from tests.studio.helpers import CHROMIUM, centre, post, running

_RANGE = 'range="50%"'
_DRAGS = 20
_FRAMES = 240

# From the time stamp of a pointer's event until the frame with the new curve has been painted.
_WATCH = """kind => {
  const curve = () => document.querySelector("#plot .pitch").getAttribute("d");
  window.delay = new Promise((resolve) => {
    addEventListener(kind, ({ timeStamp }) => {
      const old = curve();
      const watcher = new MutationObserver(() => {
        if (curve() === old) return;
        watcher.disconnect();
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - timeStamp)));
      });
      watcher.observe(document.getElementById("plot"), { childList: true, subtree: true });
    }, { once: true, capture: true });
  });
}"""
# A turn of the wheel in each frame. Gives the frames' lengths.
_SCROLL = """async count => {
  const [plot, times] = [document.getElementById("plot"), []];
  while (times.length <= count) {
    plot.dispatchEvent(new WheelEvent("wheel", { deltaX: 30, cancelable: true }));
    times.push(await new Promise(requestAnimationFrame));
  }
  return times.slice(1).map((time, n) => time - times[n]);
}"""


def figures() -> Iterator[Figure]:
    yield from _requests()
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        raise Unavailable("no Playwright") from None
    if not CHROMIUM:
        raise Unavailable("no Chromium")
    with running(None) as url, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        minute = " ".join(SENTENCES[:20])
        documents = {
            "tags": style(minute).text,
            "a style": f'<stemml style="neutral">{minute}</stemml>',
        }
        for name, markup in documents.items():
            yield from _drags(name, _open(browser, url, markup))
        markup = style(" ".join((SENTENCES[:20] * 10)[:-4])).text
        yield Figure("the long document", post(url, "view", markup=markup)[1]["duration"], "s")
        yield from _scrolls(_open(browser, url, markup))


def _open(browser: Any, url: str, markup: str) -> Any:
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.goto(url)
    page.click("#markup .cm-content")
    page.keyboard.press("Control+a")
    page.keyboard.insert_text(markup)
    page.locator("#plot .label", has_text=SENTENCES[0].split()[1]).first.wait_for()
    page.wait_for_selector("#picture[data-shows=waveform]", timeout=90_000)
    return page


def _drags(name: str, page: Any) -> Iterator[Figure]:
    """Each of another point, and with the sound being made again in the background, as in use."""
    delays = []
    for number in range(_DRAGS):
        x, y = centre(page.locator(".handle:not(.step)").nth(number))
        page.mouse.move(x, y)
        page.mouse.down()
        page.evaluate(_WATCH, "pointermove")
        page.mouse.move(x, y - 12)
        delays.append(page.evaluate("delay"))
        page.mouse.up()
        page.wait_for_timeout(500)
    page.close()
    about = f"a drag to the painted plot, a minute with {name}"
    yield Figure(f"{about}, median", np.median(delays), "ms", most=100)
    yield Figure(f"{about}, worst", max(delays), "ms")


def _scrolls(page: Any) -> Iterator[Figure]:
    views = {"waveform": [], "spectrogram": ["spectrogram"]}
    views["zoomed out"] = ["spectrogram", *["zoom-out"] * 7]
    for name, buttons in views.items():
        for button in buttons:
            page.click(f"#{button}")
        before = page.get_attribute("#overview", "aria-valuenow")
        frames = np.array(page.evaluate(_SCROLL, _FRAMES))
        assert page.get_attribute("#overview", "aria-valuenow") != before
        yield Figure(f"scrolling, {name}, frame rate", 1000 / frames.mean(), "Hz", least=50)
        yield Figure(f"scrolling, {name}, the longest frame", frames.max(), "ms")


def _requests() -> Iterator[Figure]:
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
