"""The studio in a real browser."""

import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.helpers import markup
from tests.studio_helpers import running

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
TEXT = markup('😀 We know <stress shape="0% 0, 50% 0.8, 100% 0">many</stress> lions.')

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="no browser: install Chromium")
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("page") / "a.stemml"


@pytest.fixture(scope="module")
def browser_and_url(file):
    with running(file) as url, sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM), url


@pytest.fixture
def page(browser_and_url, file):
    browser, url = browser_and_url
    file.write_text(TEXT, "utf-8")
    page, trouble = browser.new_page(), []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on(
        "request",
        lambda sent: sent.url.startswith((url, "blob:", "data:")) or trouble.append(sent.url),
    )
    page.goto(url)
    expect(page.locator(".handle")).to_have_count(3)
    yield page
    page.close()
    assert trouble == []


def editor(page, tab="markup"):
    return page.locator(f"#{tab} .cm-content")


def retype(page, text, tab="markup"):
    editor(page, tab).click()
    page.keyboard.press("Control+a")
    page.keyboard.insert_text(text)


def test_type_see_an_error_and_mend_it(page):
    retype(page, TEXT.replace("shape", 'strenght="2" shape'))
    expect(page.locator("#problems")).to_contain_text("did you mean `strength`?")
    expect(page.locator(".cm-lintRange-error")).to_have_text("strenght")
    page.locator("#problems button").click()
    for _ in "strenght":
        page.keyboard.press("Delete")
    page.keyboard.insert_text("strength")
    expect(page.locator("#problems")).to_be_empty()
    expect(page.locator("#plot .earlier")).to_have_count(1)


def test_completion_comes_from_the_schema(page):
    retype(page, "<stemml><stress ws")
    page.keyboard.press("Control+Space")
    expect(page.locator(".cm-tooltip-autocomplete")).to_contain_text("wscale")


def test_a_tag_and_its_template_light_each_other_up(page):
    editor(page).get_by_text("50% 0.8").click()
    expect(page.locator(".template.chosen")).to_have_count(1)
    page.locator("#plot .template").dispatch_event("click")
    expect(page.locator(".chosen-tag").first).to_contain_text("<")


def test_drag_a_point_by_mouse_or_keys_and_undo(page):
    box = page.locator(".handle").nth(1).bounding_box()
    page.mouse.move(box["x"] + 5, box["y"] + 5)
    page.mouse.down()
    page.mouse.move(box["x"] + 6, box["y"] + 60)
    page.mouse.up()
    expect(editor(page)).to_contain_text(re.compile(r'"0% 0, 50% 0\.[1-5]\d?, 100% 0"'))
    expect(page.locator("#plot .earlier")).to_have_count(1)
    page.keyboard.press("Control+z")
    expect(editor(page)).to_have_text(TEXT)
    expect(page.locator("#plot .earlier")).to_have_count(0)
    page.keyboard.press("ArrowUp")
    expect(editor(page)).to_contain_text(re.compile(r"50% 0\.8\d"))


def test_play_moves_the_cursor(page):
    page.keyboard.press("Control+Enter")
    expect(page.locator("#play")).to_have_text("Stop")
    expect(page.locator(".cursor")).to_have_attribute("d", re.compile(r"M[2-9]\d\d"))
    expect(page.locator("#play")).to_have_text("Play")
    with page.expect_request("**/export") as asked:
        retype(page, markup("Other words"))
        page.click("#before")
    assert asked.value.post_data_json["markup"] == TEXT


@pytest.mark.parametrize(
    ("extension", "start"),
    [(".wav", b"RIFF"), (".stemml", b"<stemml"), (".PitchTier", b"File type"), (".svg", b"<?xml")],
)
def test_download(page, extension, start):
    with page.expect_download() as download:
        page.select_option("#download", extension)
    assert download.value.suggested_filename == f"a{extension}"
    assert download.value.path().read_bytes().startswith(start)


def test_text_in_a_style_stays_text(page):
    page.click("#tab-markup")
    page.keyboard.press("ArrowRight")
    retype(page, "Go <img src=x onerror=alert(1)> now", "text")
    page.select_option("#style", "king")
    page.get_by_label("fervour").fill("0.5")
    expect(page.locator("#plot")).to_contain_text("onerror")
    page.click("#adopt")
    expect(editor(page)).to_contain_text('value="0.8"')
    expect(page.locator("img[src=x]")).to_have_count(0)
    page.click("#tab-rules")
    retype(page, "rule r: each wrod -> nothing", "rules")
    expect(page.locator("#rules .cm-lintRange-error")).to_have_text("wrod")


def test_unsaved_text_survives_a_reload_and_a_change_on_disk_is_kept(page, file):
    retype(page, markup("Mine"))
    file.write_text(markup("Theirs"))
    page.reload()
    expect(editor(page)).to_have_text(markup("Mine"))
    expect(page.locator("#plot")).to_contain_text("Mine")
    page.keyboard.press("Control+s")
    expect(page.locator("#problems")).to_contain_text("changed on disk")
    page.click("#revert")
    expect(page.locator("#plot")).to_contain_text("Theirs")
    retype(page, markup("Ours"))
    page.keyboard.press("Control+s")
    expect(page.locator("#file")).to_have_text("a.stemml")
    assert file.read_text() == markup("Ours")


@pytest.mark.parametrize("words", [".TextGrid", ".txt"])
def test_add_a_recording_and_fit_it(page, recording, words):
    page.set_input_files("#files", [recording, recording.with_suffix(words)])
    expect(page.locator("#plot .recorded")).to_have_count(1)
    page.click("#fit")
    expect(page.locator("#status")).to_contain_text("Fitted")
    assert page.locator(".handle").count() > 40
