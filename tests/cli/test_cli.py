import io
import json
import os
import subprocess
import sys

import click
import numpy as np
import parselmouth
import pytest
import soundfile
from parselmouth.praat import call

import stemml_lang as stemml
from stemml_lang.cli import main
from tests.helpers import EXAMPLES, markup, run

HELLO = EXAMPLES / "hello.stemml"


def test_eval_writes_the_same_contour_in_each_format(tmp_path):
    expected = pytest.approx(stemml.evaluate(HELLO).f0, abs=1e-4)
    printed = run("eval", HELLO).stdout
    assert printed.startswith("time,f0,phrase,gain\n")
    assert np.loadtxt(io.StringIO(printed), delimiter=",", skiprows=1)[:, 1] == expected
    for extension in ("json", "npz", "PitchTier"):
        assert run("eval", HELLO, "-o", tmp_path / f"a.{extension}").exit_code == 0
    assert json.loads((tmp_path / "a.json").read_text())["f0"] == expected
    assert np.load(tmp_path / "a.npz")["f0"] == expected
    tier = parselmouth.read(str(tmp_path / "a.PitchTier"))
    assert call(call(tier, "Down to TableOfReal", "Hertz"), "To Matrix").values[:, 1] == expected


@pytest.mark.parametrize("extension", ["wav", "FLAC", "ogg"])
def test_render_formats(tmp_path, extension):
    assert run("render", HELLO, "-o", tmp_path / f"a.{extension}").exit_code == 0
    samples, _ = soundfile.read(tmp_path / f"a.{extension}")
    assert np.corrcoef(samples, stemml.render(HELLO).samples)[0, 1] > 0.98


@pytest.mark.parametrize(
    ("extension", "mark"), [("png", b"PNG"), ("svg", b">Tuesday<"), ("pdf", b"%PDF")]
)
def test_plot_formats(tmp_path, extension, mark):
    assert run("plot", HELLO, "-o", tmp_path / f"a.{extension}").exit_code == 0
    assert mark in (tmp_path / f"a.{extension}").read_bytes()


def test_the_plot_draws_the_contour():
    pitch = stemml.plot(HELLO).axes[0].lines[0]
    assert (pitch.get_ydata() == stemml.evaluate(HELLO).f0).all()


def test_the_plots_words_do_not_overlap():
    figure = stemml.plot(stemml.style("It was the best of times, and it cost $4.50 in 1859."))
    figure.draw_without_rendering()
    boxes = [text.get_window_extent().padded(-2) for text in figure.axes[-1].texts]
    assert len(boxes) == 12
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * 12


def test_standard_input_and_output():
    expanded = run("expand", "-", stdin=HELLO.read_bytes()).stdout
    assert run("render", "-", "-o", "-", stdin=expanded).stdout_bytes.startswith(b"RIFF")


def test_bad_input_exits_1_and_leaves_the_old_output(tmp_path):
    (tmp_path / "a.stemml").write_text(markup('<step by="x"/>Hi'))
    (tmp_path / "a.wav").write_text("old")
    result = run("render", tmp_path / "a.stemml", "-o", tmp_path / "a.wav")
    assert (result.exit_code, result.stdout) == (1, "")
    assert "a.stemml:1:19: error" in result.stderr
    assert {path.name for path in tmp_path.iterdir()} == {"a.stemml", "a.wav"}
    assert (tmp_path / "a.wav").read_text() == "old"


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["eval", EXAMPLES / "helo.stemml"], 1, "hello.stemml`?"),
        (["expand", EXAMPLES], 1, "cannot read"),
        (["eval", EXAMPLES], 2, "--out-dir"),
        (["eval", HELLO, "-o", "a.xls"], 1, ".csv"),
        (["eval", HELLO, "-o", "no/such/a.csv"], 1, "no folder"),
        (["expand", HELLO, "-o", HELLO], 1, "is an input"),
        (["render", HELLO], 2, "--output"),
    ],
)
def test_refusals(arguments, status, message):
    result = run(*arguments)
    assert result.exit_code == status
    assert message in result.stderr


def test_validate_reports_on_every_file(tmp_path):
    (tmp_path / "a.stemml").write_text(markup("<oops/>Hi"))
    result = run("validate", tmp_path / "a.stemml", HELLO, tmp_path / "none.stemml", "--json")
    assert result.exit_code == 1
    assert [fault["column"] for fault in json.loads(result.stdout)] == [9, None]


def test_validate_does_not_load_numpy():
    program = "import sys, stemml_lang as s; s.validate(sys.argv[1]); print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program, HELLO]).strip() == b"False"


def test_voices():
    assert "espeak:f3" in run("voices").stdout
    assert json.loads(run("voices", "--json").stdout)["languages"]["de"] == "German"


def test_the_validate_command_loads_no_numpy():
    command = [sys.executable, "-X", "importtime", "-m", "stemml_lang", "validate"]
    done = subprocess.run([*command, EXAMPLES / "hello.stemml"], capture_output=True, text=True)
    assert "valid" in done.stdout
    assert "xml.parsers.expat" in done.stderr
    assert "numpy" not in done.stderr


@pytest.mark.parametrize("style", ["neutral", "natural"])
def test_a_sentence_is_spoken_without_the_slow_imports(style, tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "stemml_lang", "say", "Well, is it late?"]
    command += ["--style", style, "-o", tmp_path / "a.wav"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "parselmouth" in loaded
    assert not loaded & {"scipy", "lxml", "lark", "babel", "unicode_rbnf", "numpy.ma", "matplotlib"}


def options_with_one_value():
    for name, command in main.commands.items():
        for one in command.params:
            if isinstance(one, click.Option) and not (one.is_flag or one.multiple):
                yield name, one.opts


def test_every_option_that_takes_one_value_warns_of_a_second():
    for command, names in options_with_one_value():
        result = run(command, names[0], "1", f"{names[-1]}=2", "--help")
        assert f"`{names[-1]}` is given 2 times, and only the last takes effect" in result.stderr


def test_only_repeats_that_lose_a_value_are_warned_of(tmp_path):
    given = ["eval", EXAMPLES / "continuum.stemml", "--allow", ".", "--allow", tmp_path]
    assert run(*given, "--param", "rise=1").stderr == ""
    result = run(*given, "--param", "rise=1", "--param", "rise =2")
    assert "`--param rise` is given 2 times" in result.stderr
    assert result.stdout == run(*given, "--param", "rise=2").stdout
    result = run(*given, "--sweep", "rise=1", "--sweep", "rise=2", "--out-dir", tmp_path)
    assert "`--sweep rise` is given 2 times" in result.stderr


@pytest.mark.parametrize("setting", [{"PYTHONIOENCODING": "cp1252"}, {"LC_ALL": "C"}])
@pytest.mark.parametrize("flags", [[], ["-u"]])
def test_pipes_get_utf_8(tmp_path, setting, flags):
    (tmp_path / "a.txt").write_text("information")
    (tmp_path / "a.stemml").write_text(markup("<ŋ/>"), "utf-8")

    def piped(*arguments):
        command = [sys.executable, *flags, "-m", "stemml_lang", *arguments]
        environment = {**os.environ, "PYTHONUTF8": "0", **setting}
        return subprocess.run(command, env=environment, capture_output=True)

    assert "ˌ" in piped("words", tmp_path / "a.txt").stdout.decode()
    assert "<ŋ/>" in piped("validate", tmp_path / "a.stemml").stderr.decode()
