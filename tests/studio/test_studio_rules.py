"""No work is lost; sound, plot and status are of one version; any file can be dropped."""

import os
import random
import re
import shutil
import zipfile
from functools import partial

import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect

import stemml_lang as stemml
from tests.helpers import EXAMPLES, markup, run
from tests.speech.hub import Hub
from tests.studio.helpers import drag, running
from tests.studio.pages import (
    NEEDS_A_BROWSER,
    TEXT,
    drop,
    edit,
    editor,
    heard,
    reload,
    retype,
    start_from,
    window,
)

pytestmark = NEEDS_A_BROWSER


def says(page, text, where="#status"):
    expect(page.locator(where)).to_contain_text(text)


def word(page, text):
    return page.get_by_role("button", name=re.compile(f"^{text},"))


def renders_as(file, samples):
    out = file.parent.parent / "saved.wav"
    assert run("render", file, "-o", out).exit_code == 0
    saved = soundfile.read(out)[0]
    return len(saved) == len(samples) and np.abs(saved - samples).max() < 1e-4


def _hold(held, route):
    held.append(route)


def names(folder):
    return sorted(path.name for path in folder.iterdir())


# Nothing is lost


def test_text_is_saved_in_its_voice_once_that_is_agreed_and_faults_stay_marked(page, file):
    page.click("#tab-text")
    retype(page, "Keep *this* sentence.", "text")
    page.select_option("#voice", "espeak:f3")
    says(page, "sentence", "#plot")
    reload(page)
    expect(page.locator("#voice")).to_have_value("espeak:f3")
    page.click("#save")
    page.keyboard.press("Escape")
    samples = heard(page)
    assert file.read_text("utf-8") == TEXT
    page.click("#save")
    page.click("#agree-yes")
    says(page, "Saved a.stemml")
    assert renders_as(file, samples)
    says(page, "We know many lions", "#drafts")
    page.click("#tab-markup")
    retype(page, markup("<stres/>Hi"))
    page.keyboard.press("Control+s")
    says(page, "Saved a.stemml")
    expect(page.locator(".cm-lintRange-error")).to_have_count(1)


def test_each_window_and_each_style_keeps_its_own_edits(page, browser_and_url):
    with window(*browser_and_url) as other:
        start_from(page, markup("The first"), 2)
        start_from(other, markup("In the second"), 3)
        other.click("#tab-text")
        says(other, "nation", "#plot")
        reload(page)
        expect(editor(page)).to_have_text(markup("The first"))
    says(page, "In the second", "#drafts")
    page.click("#tab-rules")
    retype(page, "extends king # mine", "rules")
    page.select_option("#style", "newsreader")
    page.click("#undo")
    says(page, "style newsreader", "#rules")
    reload(page)
    page.select_option("#style", "neutral")
    expect(editor(page, "rules")).to_have_text("extends king # mine")


def test_with_no_file_a_restart_keeps_the_work_and_the_download_is_whole(
    browser_and_url, recording, tmp_path
):
    browser, state = browser_and_url[0], {"STEMML_DRAFTS": tmp_path / "drafts"}
    with running(None, **state) as url, window(browser, url) as page:
        expect(page.locator(".word").first).to_be_visible()
        drop(page, recording)
        says(page, "Opened lorries.wav")
        with page.expect_response("**/api/keep"):
            edited = edit(page, lambda: drag(page, page.locator(".suggested").nth(2), 0, -40))
    with running(None, **state) as url, window(browser, url) as page:
        says(page, "unsaved markup is back")
        assert editor(page).text_content() == edited
        samples = heard(page)
        with page.expect_download() as download:
            page.select_option("#download", ".stemml")
        zipfile.ZipFile(download.value.path()).extractall(tmp_path / "taken")
    assert renders_as(tmp_path / "taken" / "stemml.stemml", samples)


def test_what_fails_or_is_cancelled_changes_nothing(page, file, recording, tmp_path):
    soundfile.write(short := tmp_path / "short.wav", *soundfile.read(recording, 20_000))
    drop(page, short, recording.with_suffix(".TextGrid"))
    says(page, "longer than its audio", "#problems")
    assert str(file.parent) not in page.inner_text("#problems")
    soundfile.write(long := tmp_path / "long.flac", np.zeros(720 * 4000), 4000)
    drop(page, long)
    says(page, "10 minutes", "#problems")
    expect(editor(page)).to_have_text(TEXT)
    words = markup(recording.with_suffix(".txt").read_text())
    start_from(page, words, 14)
    for use, route in (("#use-model", "follow"), ("#use-source", "upload")):
        held = []
        page.route(f"**/api/{route}", partial(_hold, held))
        page.click("#record")
        drop(page, recording)
        page.click(use)
        while not held:
            page.wait_for_timeout(20)
        page.click("#recorder-close")
        held[0].continue_()
        says(page, "Cancelled")
    expect(editor(page)).to_have_text(words)
    assert names(file.parent) == ["a.stemml"]


@pytest.mark.parametrize("seed", range(int(os.environ.get("STEMML_WALKS", "1"))))
def test_after_a_random_walk_no_text_is_missing_and_the_file_is_what_was_played(
    page, file, recording, seed
):
    chance, typed = random.Random(seed), []

    def settle():
        page.click("#keep")  # It waits for any edit.
        page.wait_for_function("() => !waiting")

    def write(tab):
        page.click(f"#tab-{tab}")
        typed.append(mark := f"mark{len(typed)}x")
        editor(page, tab).click()
        page.keyboard.press("Control+End")
        forms = {"markup": "<!-- {} -->", "text": " {}", "rules": " # {}"}
        page.keyboard.insert_text(forms[tab].format(mark))

    def gesture():
        page.click("#tab-markup")
        settle()
        kind = chance.choice(["circle", ".word", "[data-kind=word-end]"])
        if count := page.locator(f"#plot {kind}").count():
            shape = page.locator(f"#plot {kind}").nth(chance.randrange(min(count, 3)))
            drag(page, shape, chance.randint(-20, 40), chance.randint(-30, 30))
        settle()
        page.keyboard.press("Escape")

    def undo():
        """What Undo takes away was meant to go."""
        old = everything()
        page.click("#undo")
        settle()
        if chance.random() < 0.3:
            page.click("#redo")
        else:
            now = everything()
            undone = [mark for mark in typed if mark in old and mark not in now]
            assert len(undone) <= 1
            typed[:] = ["" if mark in undone else mark for mark in typed]

    def restyle():
        page.click("#tab-rules")
        page.select_option("#style", chance.choice(["neutral", "king"]))

    def everything():
        settle()
        return page.evaluate("fetch('api/start').then((answer) => answer.text())")

    steps = [
        *(lambda tab=tab: write(tab) for tab in ("markup", "markup", "text", "rules")),
        *(gesture, gesture, undo, restyle),
        lambda: reload(page),
        lambda: page.select_option("#examples", "hello"),
        lambda: drop(page, chance.choice([recording, EXAMPLES / "question.ssml"])),
        lambda: drop(page, **{"broken.wav": file}),
    ]
    for step in chance.sample(steps * 2, 2 * len(steps)):
        step()
        settle()
        assert not page.locator("#problems .error:has-text('line')").all_inner_texts()
    page.click("#tab-markup")
    kept = everything()
    assert [mark for mark in typed if mark not in kept] == []
    samples = heard(page)
    page.click("#save")
    page.locator("#agree[open], #status:has-text('Saved')").wait_for()
    if page.is_visible("#agree"):
        page.click("#agree-yes")
    says(page, "Saved")
    assert renders_as(file, samples)


# One version


def test_before_is_drawn_while_it_plays_and_outlasts_a_reload_and_an_edit_ends_it(page):
    opened, words = heard(page), stemml.evaluate(stemml.loads(TEXT)).timeline.words
    start_from(page, TEXT.replace("We know", "They all surely know"), 7)
    expect(page.locator("#play")).to_have_text("Play")
    reload(page)
    page.click("#tab-text")
    says(page, "nation", "#plot")
    page.click("#tab-markup")
    word(page, "lions").click()
    assert np.array_equal(heard(page, "#before"), opened)
    assert page.evaluate("played.at(-1).start") == pytest.approx(words[-1].start, abs=0.001)
    page.keyboard.press("Escape")
    # From here on, a sound never ends by itself.
    page.evaluate("Object.assign(AudioBufferSourceNode.prototype, { start() {}, stop() {} }); 0")
    page.click("#before")
    says(page, "Before")
    expect(page.locator("#plot .label").nth(1)).to_have_text("We")
    start_from(page, markup("No more"), 2)
    expect(page.locator("#after")).to_have_attribute("aria-pressed", "true")
    expect(page.locator("#play")).to_have_text("Play")
    expect(page.locator("#status")).not_to_contain_text("Before")


def test_a_typed_length_is_heard_or_applied_on_leaving_and_can_be_undone(page):
    word(page, "know").click()
    page.get_by_role("tab", name="Timing").click()
    length = page.get_by_label("Length")
    old = length.input_value()
    length.fill("700")
    heard(page, "#word-play")
    assert page.evaluate("played.at(-1).seconds") == pytest.approx(0.7, abs=0.002)
    length.press("ArrowUp")
    expect(word(page, "know")).to_have_attribute("aria-label", "know, 710 ms")
    for value in ("700", old):
        length.press("Control+z")
        expect(length).to_have_value(value)
    expect(editor(page)).to_have_text(TEXT)
    length.fill("500")
    page.mouse.click(900, 150)
    expect(word(page, "know")).to_have_attribute("aria-label", "know, 500 ms")


def test_slips_and_keys_do_only_what_was_meant(page):
    drag(page, word(page, "know"), 5, 0)
    expect(page.locator("#word-panel")).to_be_focused()
    page.keyboard.press("Escape")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("ArrowUp")
    expect(page.locator(".handle").nth(1)).to_be_focused()
    page.locator("#examples").press("ArrowDown")
    page.keyboard.press("Escape")
    expect(editor(page)).to_have_text(TEXT)
    raised = edit(page, lambda: drag(page, word(page, "know"), 6, -40))
    assert ">know</stress>" in raised
    assert "<break" not in raised
    retype(page, "<stemml>")
    page.keyboard.type("<break")
    expect(page.locator(".cm-tooltip-autocomplete")).to_be_visible()
    page.wait_for_timeout(150)  # A list that has only just opened takes no key.
    page.keyboard.press("Enter")
    expect(page.locator("#markup .cm-line")).to_have_count(2)
    page.select_option("#examples", "moved-wiggle")
    note = page.locator(".note[aria-label*=won]")
    assert edit(page, lambda: drag(page, note, 0, -40)).count('pitch="C4">won') == 0
    page.locator(".lyric", has_text="won't").click()
    expect(page.locator("#word-name")).to_have_text("won't")


# Any file, in any order


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("suffix", [".TextGrid", ".stemml"])
def test_files_that_belong_together_come_in_any_order(page, recording, tmp_path, suffix, order):
    sound = shutil.copy(recording, tmp_path / "my memo.wav")
    shutil.copy(recording.with_suffix(".TextGrid"), tmp_path / "words.TextGrid")
    words = recording.with_suffix(".txt").read_text()
    (tmp_path / "words.stemml").write_text(markup(words, audio="sounds/my memo.wav"))
    for path in [sound, tmp_path / f"words{suffix}"][::order]:
        drop(page, path)
    expect(page.locator(".word")).to_have_count(14)
    expect(page.locator("#plot .recorded")).to_have_count(1)


def test_a_transcript_follows_its_recording_and_a_fit_keeps_it(page, file, recording):
    drop(page, recording)
    says(page, "Opened")
    drop(page, recording.with_suffix(".txt"))
    expect(page.locator(".word")).to_have_count(14)
    page.keyboard.press("Control+s")
    says(page, "not the document that is in a.stemml", "#agree")
    page.keyboard.press("Escape")
    page.click("#fit")
    says(page, "Fitted")
    assert file.read_text("utf-8") == TEXT


def test_scores_texts_styles_and_contours_open_too(page, tmp_path):
    stemml.save(stemml.evaluate(stemml.loads(TEXT)), pitch := tmp_path / "a.PitchTier")
    for path, where, text in [
        (EXAMPLES / "daisy.musicxml", "#markup", "<note"),
        (pitch, "#markup", "<stress at="),
        (EXAMPLES / "creed.txt", "#text", (EXAMPLES / "creed.txt").read_text()[:20]),
        (EXAMPLES / "storyteller.style", "#rules", "storyteller"),
    ]:
        drop(page, path)
        says(page, f"Opened {path.name}")
        says(page, text, where)


# The natural voice


def test_a_first_download_from_the_voice_menu(browser_and_url, kokoro_files, tmp_path):
    hub = Hub(tmp_path)
    ours = {"HF_ENDPOINT": f"http://127.0.0.1:{hub.server_port}", "NO_PROXY": "127.0.0.1"}
    ours |= {"HF_HOME": tmp_path, "HF_HUB_CACHE": tmp_path / "hub", "HF_HUB_OFFLINE": 0}
    ours |= {"HF_HUB_DISABLE_TELEMETRY": 1}
    try:
        with running(None, **ours) as url, window(browser_and_url[0], url) as page:
            start_from(page, markup("Hi"), 1)
            says(page, "Get the natural voice (326 MB)", "#natural")
            british = page.locator("#voice optgroup[label='English (United Kingdom)']")
            expect(british).to_contain_text("kokoro:bf_emma: female; natural (326 MB to download)")
            page.click("#natural")
            says(page, "could not download", "#problems")
            expect(editor(page)).to_have_text(markup("Hi"))
            hub.files = {name: path.read_bytes() for name, path in kokoro_files.items()}
            page.select_option("#voice", "kokoro:af_heart")
            says(page, "326 MB", "#agree")
            page.click("#agree-yes")
            page.wait_for_function("() => fetched.value > 1")
            says(page, 'voice="kokoro:af_heart"', "#markup")
            expect(page.locator("#voice :checked")).to_have_text("kokoro:af_heart: female; natural")
            expect(page.locator("#natural")).to_be_hidden()
    finally:
        hub.close()
