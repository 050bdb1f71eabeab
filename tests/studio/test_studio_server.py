import io
import json
import threading
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait

import numpy as np
import pytest
import soundfile

import stemml_lang as stemml
from stemml_lang.core.errors import StemmlError
from stemml_lang.editing import tasks
from stemml_lang.editing.keeping import Keeper
from stemml_lang.editing.session import Session
from stemml_lang.editing.workspace import Workspace
from stemml_lang.speech.voices.espeak import voice as espeak
from tests.helpers import document, markup
from tests.studio.helpers import fetch, post, post_form, running

ROUTES = ["edit", "new", "sound", "follow", "upload", "save", "drag", "bundle"]
ROUTES += ["keep", "keep-take", "forget", "take-back", "fetch/start"]


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("studio") / "work" / "a.stemml"
    path.parent.mkdir()
    path.write_bytes(b"<stemml>\r\nHello\r\n</stemml>")
    return path


@pytest.fixture(scope="module")
def url(file):
    with running(file) as address:
        yield address


def test_it_needs_its_token_its_host_and_its_origin(url):
    assert url.startswith("http://127.0.0.1:")
    root = url.rsplit("/", 2)[0]
    assert fetch(url)[0] == fetch(url, Origin=root)[0] == 200
    assert fetch(f"{root}/")[0] == fetch(f"{root}/wrong/api/start")[0] == 403
    assert (
        fetch(url, Host="other.example")[0] == fetch(url, Origin="http://other.example")[0] == 403
    )


@pytest.mark.parametrize("route", ROUTES)
def test_so_does_each_route(url, route):
    address, root = f"{url}api/{route}", url.rsplit("/", 2)[0]
    assert fetch(address, b"{}")[0] in (200, 400, 409)
    assert fetch(f"{root}/wrong/api/{route}", b"{}")[0] == 403
    assert fetch(address, b"{}", Host="other.example")[0] == 403
    assert fetch(address, b"{}", Origin="http://other.example")[0] == 403
    assert fetch(address)[0] == 405


@pytest.mark.parametrize(
    "text",
    [
        markup('<include href="../b.stemml"/>Hi'),
        *(markup("Hi", **{name: "../b.onnx"}) for name in ("audio", "alignment", "style", "voice")),
    ],
)
def test_a_document_reaches_nothing_outside_the_folder(url, text):
    gesture = {"kind": "question", "word": 0}
    for route in ("view", "fit", "edit", "sound"):
        answer = post(url, route, markup=text, gesture=gesture)[1]
        assert "outside" in answer["diagnostics"][0]["message"]
    assert "outside" in str(post_form(url, "follow", {"model": ("a.wav", b"")}, markup=text))


@pytest.mark.parametrize("choice", [{"voice": "../b.onnx"}, {"style": "../b.style"}])
def test_nor_can_a_gesture_make_it(url, choice):
    answer = post(url, "edit", markup=markup("Hi"), gesture={"kind": "choose", **choice})[1]
    assert "changes" not in answer
    assert "outside" in str(answer)


def test_a_gesture_and_a_model_leave_nothing_on_disk(url, file, recording):
    before = {path: path.read_bytes() for path in file.parent.parent.rglob("*.*")}
    text = markup(recording.with_suffix(".txt").read_text())
    assert post(url, "edit", markup=text, gesture={"kind": "question", "word": 0})[1]["changes"]
    model = {"model": ("../model.wav", recording.read_bytes())}
    assert "<stretch" in post_form(url, "follow", model, markup=text)[1]["markup"]
    assert {path: path.read_bytes() for path in file.parent.parent.rglob("*.*")} == before


def test_the_limits_hold_for_each_route(url):
    long, gesture = '<stemml duration="601s"/>', {"kind": "add", "time": 1, "value": 100}
    model = {"model": ("a.wav", b"")}
    for route in ("edit", "sound"):
        assert "10 minutes" in str(post(url, route, markup=long, gesture=gesture))
    assert "10 minutes" in str(post_form(url, "follow", model, markup=long))
    for route in ("edit", "sound", "new"):
        assert post(url, route, text="a" * 2**21)[0] == 413
    assert post_form(url, "follow", model, markup="a" * 2**21)[0] == 413
    status, answer = post_form(url, "follow", {"model": ("a.wav", bytes(101 << 20))})
    assert status == 413
    assert "100 MB" in str(answer)
    assert post_form(url, "follow", {}, markup=markup("Hi"))[0] == 400


def test_a_model_is_held_to_ten_minutes_too(tmp_path):
    soundfile.write(file := io.BytesIO(), np.zeros(601 * 4000), 4000, format="FLAC")
    request = {"tab": "markup", "markup": markup("Hi"), "model": file.getvalue()}
    assert "10 minutes" in str(tasks.run("follow", tmp_path, request))


def test_nor_does_a_style_or_the_choice_of_voice(url):
    assert "outside" in str(post(url, "view", tab="rules", rules='extends "../b.style"', text="Hi"))
    assert "no voice" in str(post(url, "view", markup=markup("Hi"), voice="../b.onnx"))


@pytest.mark.parametrize(
    ("data", "status"),
    [
        (b"{", 400),
        (b"[]", 400),
        (b'{"markup": 1}', 400),
        (b'{"gesture": 1}', 400),
        (b'{"gesture": {"word": [[]]}}', 400),
        (b"[" * 100_000, 400),
        (json.dumps({"text": "a" * 2**21}).encode(), 413),
    ],
    ids=range(7),
)
def test_a_bad_request_is_refused_and_the_server_goes_on(url, data, status):
    assert fetch(f"{url}api/view", data)[0] == status
    assert post(url, "view", markup=markup("Hi"))[1]["words"][0][2] == "Hi"


def test_saving_keeps_line_ends_and_refuses_to_overwrite_a_change(url, file):
    opened = json.loads(fetch(f"{url}api/start")[1])["file"]
    saved = post(
        url, "save", markup=opened["text"].replace("Hello", "Bye"), version=opened["version"]
    )[1]
    assert file.read_bytes() == b"<stemml>\r\nBye\r\n</stemml>"
    file.write_text("someone else's")
    assert post(url, "save", markup="mine", version=saved["version"])[0] == 409
    assert file.read_text() == "someone else's"


class Held:
    """A worker that answers only once it is let go."""

    def __init__(self):
        self.calls, self.begun, self.let_go = [], threading.Event(), threading.Event()

    def call(self, _function, _task, _folder, request, seconds):
        self.calls.append((request["markup"], seconds))
        self.begun.set()
        assert self.let_go.wait(30)
        return {"file": request["markup"]}


def test_the_plot_does_not_wait_for_sound_and_a_stale_sound_is_never_made(tmp_path):
    quick, slow = Held(), Held()
    quick.let_go.set()
    session = Session(Workspace(tmp_path), quick, slow)
    with ThreadPoolExecutor(3) as pool:
        first = pool.submit(session.sound, {"markup": "first"})
        assert slow.begun.wait(30)
        later = [pool.submit(session.sound, {"markup": name}) for name in ("one", "other")]
        (stale,), (newest,) = wait(later, 30, FIRST_COMPLETED)
        assert stale.result()["is_stale"]
        assert session.run("edit", {"markup": "plot"}) == {"file": "plot"}
        assert not first.done()
        slow.let_go.set()
    assert slow.calls == [("first", 60), (newest.result()["file"], 60)]
    assert quick.calls == [("plot", 60)]


def test_uploads_stay_in_the_folder_and_replace_nothing(tmp_path):
    (tmp_path / "a.txt").write_text("mine")
    stored = Workspace(tmp_path).store({"../../a.wav": b"x", "words.txt": b"y"})
    assert (stored["audio"], stored["transcript"]) == ("a-2.wav", "a-2.txt")
    with pytest.raises(StemmlError, match="cannot use"):
        Workspace(tmp_path).store({"a.exe": b""})


def test_drafts_of_format_1_open_and_others_are_left_alone(tmp_path):
    old = '{"format": 1, "window": "a", "field": "text", "time": 5, "text": "Old"}'
    others = {"later.json": old.replace("1", "2"), "cut.json": old[:30], "list.json": "[]"}
    for name, text in {"old.json": old, **others}.items():
        (tmp_path / name).write_text(text)
    keeper = Keeper(tmp_path)
    for time, text in ((9, "b.wav"), (8, "Overtaken")):
        keeper.keep({"window": "../b", "field": "text", "time": time, "text": text})
    assert [one["text"] for one in keeper.drafts()] == ["b.wav", "Old"]
    for name in ("a.wav", "b.wav"):
        (keeper.files() / name).touch()
    keeper.forget_all_but("../b")
    assert [one["text"] for one in keeper.drafts()] == ["b.wav"]
    assert [path.name for path in keeper.files().iterdir()] == ["b.wav"]
    assert all((tmp_path / name).exists() for name in others)


def test_a_transcript_is_in_the_document_s_language(url, file, tmp_path):
    words = "Sieben gelbe Wagen fuhren langsam."
    stemml.save(stemml.render(document(words, lang="de")), sound := tmp_path / "wagen.wav")
    files = {"files": ("wagen.wav", sound.read_bytes())}
    opened = post_form(url, "upload", files, markup=markup("Hallo", lang="de"))[1]["markup"]
    files = {"files": ("wagen.txt", words.encode())}
    view = post(url, "view", markup=post_form(url, "upload", files, markup=opened)[1]["markup"])[1]
    assert (view["root"]["lang"], view["transcript"], view["diagnostics"]) == ("de", words, [])


def test_text_that_did_not_change_is_not_spoken_again(tmp_path, monkeypatch):
    text = '<stemml>Say it <step by="{}"/>only once</stemml>'
    tasks.run("view", tmp_path, {"tab": "markup", "markup": text.format(1)})
    monkeypatch.delattr(espeak.EspeakVoice, "speaker")
    assert tasks.run(
        "export", tmp_path, {"tab": "markup", "markup": text.format(0.25), "extension": ".wav"}
    )["file"]


@pytest.mark.parametrize(
    ("body", "handle", "shift", "value", "expected"),
    [
        ('<step_to value="0"/>Hi', 0, 0, 125, 'value="0.5"'),
        ('<step at="0.2s" by="0.2"/>Hi', 0, 0.05, 135, 'at="0.25s" by="0.7"'),
        ('<step_to value="A2"/>Hi', 0, 0, 220, 'value="A3"'),
        ('<step_to channel="loudness" value="1"/>Hi', 0, 0, -4, 'value="-4"'),
        (
            '<stress shape="0ms 0,\n  100ms 0" wscale="2" atype="0.5"/>Hi you',
            1,
            0.1,
            150,
            "0ms 0,\n  150ms 1",
        ),
        (
            '<include href="accents"/><stress shape="high">Hi</stress>',
            0,
            0,
            150,
            '<shape name="high" points="0% 1, 100% 0.6"',
        ),
    ],
)
def test_dragging_rewrites_the_attribute(tmp_path, body, handle, shift, value, expected):
    request = {"tab": "markup", "markup": markup(f'<set base="100"/>{body}')}
    time = tasks.run("view", tmp_path, request)["handles"][handle]["time"] + shift
    text = request["markup"]
    changes = tasks.run(
        "drag", tmp_path, request | {"handle": handle, "time": time, "value": value}
    )["changes"]
    for change in sorted(changes, key=lambda one: -one["start"]):
        text = text[: change["start"]] + change["text"] + text[change["end"] :]
    assert expected in text
    assert stemml.validate(stemml.loads(text)) == ()


def test_results_show_in_a_notebook():
    source = document("Hello")
    assert stemml.evaluate(source)._repr_png_().startswith(b"\x89PNG")
    assert 'src="data:audio/wav;base64,UklGR' in stemml.render(source)._repr_html_()
