import csv
import json
import os
import shutil
import subprocess
import sys
import threading
import time
from contextlib import ExitStack

import psutil
import pytest

import stemml_lang as stemml
from stemml_lang.batches import records
from tests.helpers import EXAMPLES, all_engines_end, engine_processes, local_cluster, markup, run


def fill(folder, count):
    folder.mkdir()
    for number in range(count):
        (folder / f"{number}.stemml").write_text(markup(f'<step by="0.{number}"/>Number {number}'))
    return folder


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def wait_for(folder, count):
    deadline = time.monotonic() + 120
    while len(list(folder.glob("*.wav"))) < count:
        assert time.monotonic() < deadline, "the batch makes no progress"
        time.sleep(0.01)


def test_one_failure_does_not_stop_the_rest_and_jobs_do_not_change_the_bytes(tmp_path):
    folder = fill(tmp_path / "in", 5)
    (folder / "2.stemml").write_text("<stemml><oops/>")
    (folder / "shapes.stemml").write_text(markup('<shape name="a" points="0s 1"/>'))
    for jobs in (1, 2):
        result = run("render", folder, "--out-dir", tmp_path / f"{jobs}", "--jobs", jobs)
        assert result.exit_code == 1
        assert "2.stemml:1:" in result.stderr
        assert result.stderr.endswith("4 done, 1 failed\n")
    assert contents(tmp_path / "1") == contents(tmp_path / "2")
    run("render", folder / "4.stemml", "-o", tmp_path / "alone.wav")
    assert (tmp_path / "alone.wav").read_bytes() == contents(tmp_path / "1")["4.wav"]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs a named pipe")
def test_a_crash_is_named_and_the_rest_go_on(tmp_path):
    folder = fill(tmp_path / "in", 2)
    os.mkfifo(stuck := tmp_path / "stuck.stemml")

    def crash():
        # Opening the pipe waits until the batch's own process is reading this very file.
        with stuck.open("w"):
            (lane,) = engine_processes()
            lane.kill()
            time.sleep(0.2)

    threading.Thread(target=crash, daemon=True).start()
    outcomes = stemml.batch(
        "render", [folder / "0.stemml", stuck, folder / "1.stemml"], tmp_path / "out"
    )
    assert [one.status for one in outcomes] == ["done", "failed", "done"]
    assert "crashed" in outcomes[1].diagnostics[0].message


def test_resume_after_a_kill(tmp_path):
    folder, out = fill(tmp_path / "in", 30), tmp_path / "out"
    command = [sys.executable, "-m", "stemml_lang", "render", folder, "--out-dir", out]
    with subprocess.Popen(command, start_new_session=True) as batch:
        wait_for(out, 2)
        for process in [*psutil.Process(batch.pid).children(), batch]:
            process.kill()
    finished = {path: path.stat().st_mtime_ns for path in out.glob("*.wav")}
    (out / ".29.wav.00.part").touch()
    assert f"{len(finished)} skipped" in run("render", folder, "--out-dir", out, "--resume").stderr
    assert {path: path.stat().st_mtime_ns for path in finished} == finished
    stemml.batch("render", [folder], tmp_path / "whole")
    assert contents(out) == contents(tmp_path / "whole")


def test_two_inputs_never_claim_one_name(tmp_path):
    result = run(
        "eval", fill(tmp_path / "a", 1), fill(tmp_path / "b", 1), "--out-dir", tmp_path / "out"
    )
    assert (result.exit_code, (tmp_path / "out").exists()) == (1, False)
    assert "would both write" in result.stderr


def test_a_sweep_and_its_manifest(tmp_path):
    assert (
        run(
            "eval", EXAMPLES / "continuum.stemml", "--sweep", "rise=0:6:4", "--out-dir", tmp_path
        ).exit_code
        == 0
    )
    rows = list(csv.DictReader((tmp_path / "manifest.csv").read_text().splitlines()))
    assert [row["rise"] for row in rows] == ["0", "2", "4", "6"]
    tops = [stemml.evaluate(tmp_path / row["file"]).f0.max() for row in rows]
    assert tops == pytest.approx([100 * 2 ** (n / 12) for n in (0, 2, 4, 6)], rel=0.03)
    assert (
        "did you mean `rise`"
        in run(
            "render", EXAMPLES / "continuum.stemml", "--sweep", "rize=1", "--out-dir", tmp_path
        ).stderr
    )


def test_recordings_in_batches(recording, tmp_path):
    for verb, options in (
        ("track", ["--format", "PitchTier"]),
        ("align", []),
        ("fit", ["--model", "glam", "--json"]),
    ):
        result = run(verb, recording.parent, "--out-dir", tmp_path, *options)
        assert result.exit_code == 0
    assert contents(tmp_path).keys() == {"lorries.PitchTier", "lorries.TextGrid", "lorries.json"}
    assert json.loads(result.stdout)[0]["rmse_st"] < 1
    assert stemml.evaluate(tmp_path / "lorries.json").timeline.words


def test_a_cluster_survives_the_loss_of_a_worker(tmp_path):
    folder, out = fill(tmp_path / "in", 40), tmp_path / "out"
    with local_cluster(workers=0) as cluster:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        workers = [
            subprocess.Popen(command, stderr=subprocess.DEVNULL, cwd=tmp_path) for _ in range(2)
        ]
        try:
            cluster.wait_for_workers(2, timeout=120)
            killer = threading.Thread(target=lambda: (wait_for(out, 6), workers[0].kill()))
            killer.start()
            result = run(
                "render", folder, "--out-dir", out, "--scheduler", cluster.scheduler_address
            )
            killer.join()
            assert len(cluster.scheduler.workers) == 1
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert (result.exit_code, result.stderr.splitlines()[-1]) == (0, "40 done")
    stemml.batch("render", [folder], tmp_path / "local")
    assert contents(out) == contents(tmp_path / "local")


def test_a_cluster_that_stays_up_keeps_no_engine_after_a_batch(tmp_path):
    folder = fill(tmp_path / "in", 3)
    with local_cluster(workers=1, threads=2) as cluster:
        for out in ("first", "second"):
            outcomes = stemml.batch(
                "render", [folder], tmp_path / out, scheduler=cluster.scheduler_address
            )
            assert [one.status for one in outcomes] == ["done"] * 3
            assert all_engines_end()


STYLE = "rule open: each sentence -> step_to {} at start\n"


@pytest.fixture
def project(tmp_path, monkeypatch):
    """Documents that each rest on one other file, or on none."""
    folder = tmp_path / "project"
    (folder / "parts").mkdir(parents=True)
    files = {
        "alone.stemml": markup("Yes"),
        "including.stemml": markup('<include href="parts/shapes.stemml"/>Yes'),
        "parts/shapes.stemml": markup('<shape name="a" points="0s 1"/>'),
        "styled.stemml": markup("Yes", style="parts/a.style"),
        "parts/a.style": 'extends "b.style"\n',
        "parts/b.style": STYLE.format(1),
        "worded.stemml": markup("Yes", lexicon="parts/names.tsv"),
        "parts/names.tsv": "Yes\tone\n",
    }
    for name, text in files.items():
        (folder / name).write_text(text)
    monkeypatch.chdir(folder)
    return folder


def resumed(inputs=".", verb="evaluate", **options):
    outcomes = stemml.batch(verb, [inputs], "out", resume=True, **options)
    assert [one.diagnostics for one in outcomes if one.status == "failed"] == []
    return [one.output.stem for one in outcomes if one.status == "done"]


def test_resume_notices_changed_files_and_options(project, monkeypatch):
    assert run("eval", ".", "--out-dir", "out").exit_code == 0
    monkeypatch.chdir(project := project.rename(project.with_name("moved")))
    assert resumed() == []
    for part in (project / "parts").iterdir():
        status = part.stat()
        part.write_text(part.read_text().replace("1", "2").replace("one", "two"))
        os.utime(part, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert resumed() == ["including", "styled", "worded"]
    assert resumed("alone.stemml", speed=2) == ["alone"]
    assert resumed("alone.stemml", speed=2.0, jobs=2) == []


@pytest.mark.parametrize(("verb", "name"), [("evaluate", "alone.csv"), ("render", "alone.wav")])
def test_resume_makes_again_what_was_cut_short(project, verb, name):
    assert resumed("alone.stemml", verb) == ["alone"]
    whole = (output := project / "out" / name).read_bytes()
    for size in (len(whole) - 2, len(whole) // 2, 0):
        output.write_bytes(whole[:size])
        assert resumed("alone.stemml", verb) == ["alone"]
        assert output.read_bytes() == whole


def test_resume_keeps_a_text_that_was_corrected_by_hand(project):
    assert resumed("alone.stemml", format="TextGrid") == ["alone"]
    output = project / "out" / "alone.TextGrid"
    output.write_bytes(output.read_bytes().replace(b'"Yes"', b'"No"'))
    assert resumed("alone.stemml", format="TextGrid") == []


def test_resume_takes_a_record_that_lacks_the_size(project):
    assert resumed("alone.stemml") == ["alone"]
    (record,) = (project / "out" / records.FOLDER).iterdir()
    written = json.loads(record.read_text())
    del written["made"]
    record.write_text(json.dumps(written))
    assert resumed("alone.stemml") == []
    (project / "out" / "alone.csv").write_text("")
    assert resumed("alone.stemml") == ["alone"]


def test_resume_notices_a_style_in_memory(project):
    for height, made in ((1, ["alone"]), (1, []), (2, ["alone"])):
        assert resumed("alone.stemml", style=stemml.loads_style(STYLE.format(height))) == made


def test_resume_notices_a_new_text_grid(recording, project):
    shutil.copy(recording, project)
    assert resumed("lorries.wav", "fit") == ["lorries"]
    assert resumed("lorries.wav", "fit") == []
    shutil.copy(recording.with_suffix(".TextGrid"), project)
    assert resumed("lorries.wav", "fit") == ["lorries"]


def test_resume_with_records_that_are_missing_or_of_no_use(project):
    assert resumed("alone.stemml") == ["alone"]
    (record,) = (project / "out" / records.FOLDER).iterdir()
    written, status = json.loads(record.read_text()), (project / "out" / "alone.csv").stat()
    interrupted = {**written, "replaces": [status.st_size, status.st_mtime_ns]}
    for content in (interrupted, {**written, "version": 2}, []):
        record.write_text(json.dumps(content))
        assert resumed("alone.stemml") == ["alone"]
    record.unlink()
    with pytest.warns(stemml.StemmlWarning, match="no record of their options"):
        assert resumed("alone.stemml") == []
    (project / "parts" / "names.tsv").write_text("Yes\tno\n")
    assert resumed("alone.stemml", lexicon="parts/names.tsv") == ["alone"]


@pytest.mark.parametrize("ending", ["kill", "terminate"])
def test_a_batch_waits_for_workers_and_outlives_its_scheduler(tmp_path, ending):
    folder, out, card = fill(tmp_path / "in", 60), tmp_path / "out", tmp_path / "scheduler.json"
    with ExitStack() as started:

        def start(*arguments, stderr=subprocess.DEVNULL):
            command = [sys.executable, "-m", *arguments]
            process = subprocess.Popen(command, stderr=stderr, text=True, cwd=tmp_path)
            started.enter_context(process)
            started.callback(process.kill)
            return process

        local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        scheduler = start(
            "distributed.cli.dask_scheduler", *local, "--port", "0", "--scheduler-file", card
        )
        while not (card.exists() and card.read_text().endswith("}")):
            assert scheduler.poll() is None
            time.sleep(0.05)
        address = json.loads(card.read_text())["address"]
        command = ("render", folder, "--out-dir", out, "--scheduler", address)
        batch = start("stemml_lang", *command, stderr=subprocess.PIPE)
        assert "waiting for workers" in batch.stderr.readline()
        start("distributed.cli.dask_worker", address, *local, "--nthreads", "1", "--no-nanny")
        wait_for(out, 2)
        getattr(scheduler, ending)()
        assert batch.wait(timeout=60) == 1
        said = batch.stderr.read()
    assert f"error: lost the scheduler {address}" in said
    assert "Traceback" not in said
    kept = [folder / f"{path.stem}.stemml" for path in out.glob("*.wav")]
    assert {one.status for one in stemml.batch("render", kept, out, resume=True)} == {"skipped"}
