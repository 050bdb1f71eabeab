"""Fetching a voice by name, and all that can go wrong with it."""

import json
import os
from functools import partial

import numpy as np
import onnx
import pytest

import stemml_lang as stemml
from stemml_lang.speech.voices import piper
from stemml_lang.speech.voices.kokoro.voice import HUB
from tests.helpers import document, faults, fetched, markup
from tests.speech.hub import Hub

STYLES = np.zeros((510, 1, 256), "<f4").tobytes()
TOKENIZER = json.dumps({"model": {"vocab": dict.fromkeys("$ ,.?!;:—…", 0)}}).encode()


def other_model():
    x, y = (onnx.helper.make_tensor_value_info(name, 1, [1]) for name in "xy")
    graph = onnx.helper.make_graph([onnx.helper.make_node("Relu", ["x"], ["y"])], "g", [x], [y])
    return onnx.helper.make_model(graph).SerializeToString()


@pytest.fixture
def hub(tmp_path):
    server = Hub(tmp_path / "home")
    server.files = {"voices/af_heart.bin": STYLES, "tokenizer.json": TOKENIZER}
    server.files["onnx/model.onnx"] = other_model()
    yield server
    server.close()


def say(hub, voice="kokoro:af_heart", **variables):
    return hub.run("say", "Hello", "--voice", voice, "-o", hub.home.parent / "a.wav", **variables)


def refusal(hub, voice="kokoro:af_heart", **variables):
    done = say(hub, voice, **variables)
    assert done.returncode == 1
    assert "Traceback" not in done.stderr
    assert "hint:" in done.stderr
    return done.stderr


def test_a_voice_is_fetched_once_and_then_works_offline(hub, kokoro_files):
    hub.files |= {name: path.read_bytes() for name, path in kokoro_files.items()}

    def installed():
        details = json.loads(hub.run("voices", "--json").stdout)["details"]
        return [name for name, one in details.items() if one["installed"] and one["megabytes"]]

    assert installed() == []
    first = say(hub)
    assert first.returncode == 0, first.stderr
    assert {revision for _, revision, file in hub.asked if file} == {HUB.revision}
    hub.asked.clear()
    assert say(hub).returncode == 0
    assert hub.asked == []
    assert installed() == ["kokoro:af_heart"]


def with_xet(model):
    """The blob becomes a link into the shared store, where a file is named by its Xet hash."""
    blob, xet_hash = model.resolve(), "ab" * 32
    stored = blob.parents[2] / "blobs" / xet_hash[:2] / xet_hash
    stored.parent.mkdir(parents=True)
    blob.rename(stored)
    blob.symlink_to(os.path.relpath(stored, blob.parent))


def without_links(model):
    """As on Windows."""
    model.resolve().replace(model)


@pytest.mark.parametrize("layout", [with_xet, without_links])
@pytest.mark.parametrize("voice", ["kokoro:af_heart", "piper:en_US-ljspeech-medium"])
def test_a_cached_model_is_held_to_its_pinned_checksum(hub, request, voice, layout):
    if voice.startswith("kokoro"):
        files = request.getfixturevalue("kokoro_files")
    else:
        names = piper._files(voice.partition(":")[2])
        files = {name: fetched(partial(piper.HUB.fetch, name, voice)) for name in names}
    hub.files |= {name: path.read_bytes() for name, path in files.items()}
    (given := hub.home.with_name("a.stemml")).write_text(markup("Hello", voice=voice))
    check = partial(hub.run, "validate", given)
    assert check().returncode == 0
    layout(model := next(hub.home.rglob("*.onnx")))
    intact = check()
    assert intact.returncode == 0, intact.stderr

    with model.open("r+b") as file:
        file.seek(50_000_000)
        file.write(bytes(64))
    said = refusal(hub, voice)
    assert "its checksum is wrong" in said
    assert f"hint: delete {model.resolve()}" in said
    model.resolve().unlink()
    assert check().returncode == 0


def test_another_model_at_the_pinned_revision_is_refused(hub):
    assert "its checksum is wrong" in refusal(hub)


def test_a_model_with_no_pinned_checksum_is_held_to_the_hubs(hub):
    hub.revisions = {"main"}
    refusal(hub)
    with_xet(model := next(hub.home.rglob("model.onnx")))
    assert "is not a Kokoro model" in refusal(hub)
    model.write_bytes(other_model()[:-1])
    assert "its checksum is wrong" in refusal(hub)


def test_a_hub_without_the_pinned_revision_serves_its_main(hub):
    hub.revisions = {"main"}
    assert "is not a Kokoro model: its graph has no tensor `/encoder/Clip_output_0`" in refusal(hub)


def test_no_network(hub):
    hub.close()
    assert f"127.0.0.1:{hub.server_port} cannot be reached" in refusal(hub)


def test_a_silent_hub_is_not_waited_for(hub):
    hub.is_silent = True
    assert "did not answer within 1 s" in refusal(hub, HF_HUB_ETAG_TIMEOUT="1")


def test_offline_mode_is_named(hub):
    assert "HF_HUB_OFFLINE forbids it" in refusal(hub, HF_HUB_OFFLINE="1")


def test_a_download_that_breaks_off_is_not_kept(hub):
    hub.revisions, hub.breaks_off = {"main"}, True
    assert "the download broke off" in refusal(hub)
    hub.breaks_off = False
    assert "is not a Kokoro model" in refusal(hub)


def test_a_voice_that_the_hub_lacks(hub):
    assert "has no voices/af_sky.bin" in refusal(hub, "kokoro:af_sky")


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("af_own.bin", STYLES[:-4], "522,236 bytes, and a Kokoro voice file has 522,240"),
        ("af_own.bin", b"\xff" * len(STYLES), "not those of a Kokoro voice"),
        ("tokenizer.json", b"{}", "not Kokoro's tokenizer"),
        ("model.onnx", other_model()[:-9], "it is not an ONNX model"),
        ("model.onnx", other_model(), "is not a Kokoro model"),
    ],
    ids=range(5),
)
def test_bad_files_in_a_folder(tmp_path, name, data, message):
    good = {"af_own.bin": STYLES, "tokenizer.json": TOKENIZER, "model.onnx": other_model()}
    for file, content in (good | {name: data}).items():
        (tmp_path / file).write_bytes(content)
    (fault,) = stemml.validate(document("Hello", voice=f"kokoro:{tmp_path}/af_own.bin"))
    assert message in fault.message
    assert name in fault.message
    assert fault.hint


@pytest.mark.parametrize(
    ("root", "message", "hint"),
    [
        ({"voice": "kokoro:af_heart", "lang": "de"}, "speaks `en-us`", 'lang="en-us"'),
        ({"voice": "kokoro:jf_alpha"}, "cannot speak `ja`", "espeak"),
        ({"voice": "kokoro:mine.bin", "lang": "de"}, "cannot speak `de`", "en-gb"),
        ({"voice": "kokoro:af_hart"}, "there is no voice", "af_heart"),
        ({"voice": "af_heart"}, "there is no voice", "kokoro:af_heart"),
        ({"voice": "kokoro:af_heart#2"}, "only one speaker", "#"),
    ],
)
def test_refusals_that_need_no_download(root, message, hint):
    (fault,) = faults(markup("Hello", **root))
    assert message in fault.message
    assert hint in fault.hint
