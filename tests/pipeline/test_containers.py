"""Recordings from phones, browsers and cameras."""

import socket
import struct
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy.signal import correlate

import stemml_lang as stemml
from stemml_lang.audio import containers, unpacking
from stemml_lang.audio.signals import open_signal
from stemml_lang.core import limits

av = pytest.importorskip("av")

CASES = Path(__file__).parent.parent / "cases" / "recordings"
RATE = 48_000
TIME = np.arange(2 * RATE) / RATE
GLIDE = sum(np.sin(2 * np.pi * n * (120 * TIME + 20 * TIME**2)) / (5 * n) for n in range(1, 9))
KINDS = {
    "a.m4a": {"codec": "aac"},
    "a.aac": {"codec": "aac"},
    "a.webm": {"codec": "libopus"},
    "live.webm": {"codec": "libopus", "live": "1"},
    "a.opus": {"codec": "libopus"},
    "a.mp4": {"codec": "aac", "video": True, "movflags": "faststart"},
    "live.mp4": {"codec": "aac", "movflags": "frag_keyframe+delay_moov"},
    "a.mov": {"codec": "pcm_s16le", "video": True},
    "a.mkv": {"codec": "flac", "video": True},
    "a.wma": {"codec": "pcm_s16le"},
    "a.avi": {"codec": "pcm_s16le", "video": True},
}


def write(path, codec, video=False, tracks=((GLIDE,),), **options):
    with av.open(str(path), "w", options=options) as file:
        streams = []
        if video:
            picture = file.add_stream("mpeg4", rate=5, width=32, height=32)
            streams.append((picture, [av.VideoFrame(32, 32, "yuv420p") for _ in range(10)]))
        for channels in tracks:
            layout = "mono" if len(channels) == 1 else "stereo"
            frame = av.AudioFrame.from_ndarray(np.float32(channels), "fltp", layout)
            frame.rate, frame.pts = RATE, 0
            streams.append((file.add_stream(codec, rate=RATE, layout=layout), [frame]))
        for stream, frames in streams:
            for frame in [*frames, None]:
                file.mux(stream.encode(frame))
    return path


@pytest.mark.parametrize("name", KINDS)
def test_sound_keeps_its_times_and_a_cut_is_noticed(tmp_path, name):
    path = write(tmp_path / name, **KINDS[name])
    audio = open_signal(path).audio()
    lag = np.argmax(correlate(audio.samples, GLIDE)) - len(GLIDE) + 1
    # Bare AAC has nowhere to declare its delay.
    assert (audio.rate, lag) == (RATE, 1024 if name == "a.aac" else 0)
    assert 0 <= len(audio.samples) - lag - len(GLIDE) < 1024
    data = path.read_bytes()
    for share in (0.5, 0.9):
        path.write_bytes(data[: int(share * len(data)) + 1])
        with pytest.raises(stemml.StemmlError, match="truncated"):
            open_signal(path)


def test_a_memo_and_a_take_from_another_encoder_agree():
    memo, take = (stemml.track(CASES / name).f0 for name in ("phone-memo.m4a", "browser-take.webm"))
    assert np.nanmedian(memo) == pytest.approx(np.nanmedian(take), rel=0.01)


def test_channels_stay_apart_even_on_disk(tmp_path, monkeypatch):
    monkeypatch.setattr(unpacking, "_IN_MEMORY", 1000)
    path = write(tmp_path / "a.m4a", "alac", tracks=[(GLIDE, -GLIDE / 2)])
    signal = open_signal(path)
    assert np.allclose(signal.excerpt(0, len(GLIDE)), [GLIDE, -GLIDE / 2], atol=1e-6)
    assert signal.bits == 24


def test_a_stream_may_change_its_channels(tmp_path):
    parts = [write(tmp_path / "a.aac", "aac", tracks=[[GLIDE] * n]).read_bytes() for n in (1, 2)]
    (tmp_path / "a.aac").write_bytes(b"ID3\4\0\0\0\0\0\2\0\0" + b"".join(parts))
    signal = open_signal(tmp_path / "a.aac")
    assert (signal.channels, round(signal.duration)) == (1, 4)


def test_further_tracks_are_named(tmp_path):
    with pytest.warns(stemml.StemmlWarning, match="2 sound tracks, and only number 1"):
        open_signal(write(tmp_path / "a.mkv", "flac", tracks=[[GLIDE], [GLIDE]]))


def test_a_folder_gives_its_memos(tmp_path):
    write(tmp_path / "Memo.M4A", "aac")
    soundfile.write(tmp_path / "film.wav", GLIDE, RATE)
    (tmp_path / "film.mp4").write_text("The WAV was exported from this, and stands for it.")
    stemml.batch("track", [tmp_path], tmp_path / "out")
    assert {"Memo.csv", "film.csv"} <= {one.name for one in (tmp_path / "out").iterdir()}


def test_without_the_extra_the_format_is_named(tmp_path, monkeypatch):
    opus = write(tmp_path / "a.opus", "libopus")
    monkeypatch.setitem(sys.modules, "av", None)
    for name, kind in (("phone-memo.m4a", "M4A"), ("browser-take.webm", "WebM")):
        with pytest.raises(stemml.StemmlError, match=rf'(?s){kind}.*pip install ".\[media\]"'):
            open_signal(CASES / name)
    assert open_signal(opus).duration == 2


def test_a_silent_film_is_called_so(tmp_path):
    with pytest.raises(stemml.StemmlError, match="has no sound track"):
        open_signal(write(tmp_path / "a.mp4", None, video=True, tracks=()))


@pytest.mark.parametrize("name", ["live.webm", "a.m4a", "a.opus"])
@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [("AUDIO_SECONDS", 1, "longer than the limit"), ("UNPACKED_SAMPLES", RATE, "unpacks to more")],
)
def test_limits_are_met_before_decoding(tmp_path, monkeypatch, name, limit, value, message):
    path = write(tmp_path / name, **KINDS[name])
    monkeypatch.setattr(limits, limit, value)
    monkeypatch.delattr(unpacking, "_pieces")
    with pytest.raises(stemml.StemmlError, match=message):
        open_signal(path)


def test_limits_hold_though_the_packets_lie(monkeypatch):
    monkeypatch.setattr(limits, "AUDIO_SECONDS", 1)
    monkeypatch.setattr(unpacking, "_check_packets", lambda *_: None)
    with pytest.raises(stemml.StemmlError, match="longer than the limit"):
        open_signal(CASES / "phone-memo.m4a")


@pytest.fixture
def address():
    """Of a listener that nothing may call."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield f"http://127.0.0.1:{listener.getsockname()[1]}/a.aac"
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


PLAYLISTS = {
    "hls": "#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\n{}\n#EXT-X-ENDLIST\n",
    "concat": "ffconcat version 1.0\nfile '{}'\n",
    "dash": '<?xml version="1.0"?>\n<MPD><BaseURL>{}</BaseURL></MPD>',
    "pls": "[playlist]\nFile1={}\n",
}


@pytest.mark.parametrize("kind", PLAYLISTS)
@pytest.mark.parametrize("name", ["list.m4a", "list.m3u8"])
def test_playlists_are_refused(tmp_path, address, kind, name):
    for target in (address, write(tmp_path / "a.aac", "aac").name):
        (tmp_path / name).write_text(PLAYLISTS[kind].format(target))
        with pytest.raises(stemml.StemmlError, match="points to other files"):
            open_signal(tmp_path / name)


@pytest.mark.parametrize("demuxer", ["hls", "concat"])
def test_ffmpeg_itself_can_open_nothing(tmp_path, address, monkeypatch, demuxer):
    monkeypatch.chdir(tmp_path)
    for target in (address, write(tmp_path / "a.aac", "aac").name):
        (path := tmp_path / "list.m3u8").write_text(PLAYLISTS[demuxer].format(target))
        with path.open("rb") as file, pytest.raises(stemml.StemmlError, match="damaged"):
            unpacking.unpack(file, containers.Container("M4A", demuxer), "list")


@pytest.mark.parametrize("kind", [b"url ", b"alis"])
def test_a_movie_whose_data_is_elsewhere_is_refused(tmp_path, address, kind):
    data = bytearray(write(path := tmp_path / "a.m4a", "aac").read_bytes())
    entry, target = data.rindex(b"url ") - 4, address.encode() + b"\0"
    for box in (b"moov", b"trak", b"mdia", b"minf", b"dinf", b"dref"):
        at = data.rindex(box) - 4
        struct.pack_into(">I", data, at, struct.unpack_from(">I", data, at)[0] + len(target))
    data[entry : entry + 12] = struct.pack(">I4sI", 12 + len(target), kind, 0) + target
    path.write_bytes(data)
    with pytest.raises(stemml.StemmlError, match="points to other files"):
        open_signal(path)


@pytest.mark.filterwarnings("ignore::stemml_lang.StemmlWarning")
@pytest.mark.parametrize("name", ["phone-memo.m4a", "browser-take.webm"])
def test_damage_never_gives_a_traceback(tmp_path, name):
    random, opened = np.random.default_rng(0), 0
    for _ in range(30):
        data = np.fromfile(CASES / name, np.uint8)
        data[random.integers(-1200, 600, 2)] = random.integers(0, 256, 2)
        data.tofile(tmp_path / name)
        try:
            opened += open_signal(tmp_path / name).frames > 0
        except stemml.StemmlError as error:
            assert name in str(error)
    assert 0 < opened < 30


def test_a_cut_off_vorbis_file_is_noticed(tmp_path):
    soundfile.write(path := tmp_path / "a.ogg", np.tile(GLIDE, 3), RATE)
    path.write_bytes(path.read_bytes()[:-500])
    with pytest.raises(stemml.StemmlError, match="truncated"):
        open_signal(path)
