import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.studio.helpers import CHROMIUM, running
from tests.studio.pages import TEXT, window


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("page") / "a.stemml"


@pytest.fixture(scope="module")
def drafts(tmp_path_factory):
    return tmp_path_factory.mktemp("drafts")


@pytest.fixture(scope="module")
def browser_and_url(file, drafts, recording):
    microphone = [
        "--use-fake-device-for-media-stream",
        "--use-fake-ui-for-media-stream",
        f"--use-file-for-fake-audio-capture={recording}%noloop",
    ]
    with running(file, STEMML_DRAFTS=drafts) as url, sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=microphone), url


@pytest.fixture
def page(browser_and_url, file, drafts):
    shutil.rmtree(drafts, ignore_errors=True)
    for path in file.parent.iterdir():
        path.unlink()
    file.write_text(TEXT, "utf-8")
    with window(*browser_and_url) as page:
        expect(page.locator(".handle")).to_have_count(3)
        yield page
