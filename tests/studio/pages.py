"""Driving the studio's page."""

import base64
import json
from contextlib import contextmanager

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.helpers import markup
from tests.studio.helpers import CHROMIUM

TEXT = markup('😀 We know <stress shape="0% 0, 50% 0.8, 100% 0">many</stress> lions.')
# Keeps what reaches the loudspeaker, and counts the requests that are under way.
LISTEN = """
  window.played = [];
  const begin = AudioBufferSourceNode.prototype.start;
  AudioBufferSourceNode.prototype.start = function (when, start, seconds) {
    played.push({ start, seconds, length: this.buffer.duration });
    window.heard = this.buffer;
    begin.call(this, when, start, seconds);
  };
  window.waiting = 0;
  const send = fetch;
  window.fetch = (...given) => {
    const weight = +(given[0] !== "api/sound");
    waiting += weight;
    return send(...given).finally(() => setTimeout(() => (waiting -= weight), 40));
  };
"""

DROP = """files => {
  const dataTransfer = new DataTransfer();
  for (const [name, data] of files) {
    dataTransfer.items.add(new File([Uint8Array.from(atob(data), (c) => c.charCodeAt(0))], name));
  }
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""
NEEDS_A_BROWSER = pytest.mark.skipif(not CHROMIUM, reason="no browser: install Chromium")

expect.set_options(timeout=30_000)


@contextmanager
def window(browser, url):
    """One in which no script fails, and which asks nothing of any other address."""
    page, trouble = browser.new_page(viewport={"width": 1280, "height": 800}), []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on(
        "request",
        lambda sent: sent.url.startswith((url, "blob:", "data:")) or trouble.append(sent.url),
    )
    page.add_init_script(LISTEN)
    page.goto(url)
    yield page
    page.evaluate("navigator.sendBeacon = fetch = () => new Promise(() => {}); 0")
    page.close()
    assert trouble == []


def editor(page, tab="markup"):
    return page.locator(f"#{tab} .cm-content")


def retype(page, text, tab="markup"):
    editor(page, tab).click()
    page.keyboard.press("Control+a")
    page.keyboard.insert_text(text)


def edit(page, gesture):
    """The markup once a gesture has changed it."""
    old = editor(page).text_content()
    gesture()
    expect(editor(page)).not_to_have_text(old)
    return editor(page).text_content()


def start_from(page, text, words):
    retype(page, text)
    expect(page.locator(".word")).to_have_count(words)


def reload(page):
    page.reload()
    expect(page.locator("footer")).not_to_have_text("")


def drop(page, *paths, **renamed):
    files = {path.name: path for path in paths} | renamed
    data = [[name, base64.b64encode(path.read_bytes()).decode()] for name, path in files.items()]
    page.evaluate(DROP, data)


def heard(page, button="#play"):
    """The samples that a press of the button plays."""
    count = page.evaluate("played.length")
    page.click(button)
    page.wait_for_function("count => played.length > count", arg=count)
    return np.array(json.loads(page.evaluate("JSON.stringify([...heard.getChannelData(0)])")))
