"""`batch`."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from stemml_lang.batches.executors import Cluster, Executor, Local
from stemml_lang.batches.plan import Job, Sweep, plan
from stemml_lang.batches.work import Outcome
from stemml_lang.core.errors import StemmlError
from stemml_lang.core.files import remove_unfinished, replacing, write_rows
from stemml_lang.core.progress import progress

MANIFEST = "manifest.csv"


def batch(
    verb: str,
    inputs: Iterable[str | os.PathLike[str]],
    out_dir: str | os.PathLike[str],
    *,
    format: str | None = None,
    jobs: int = 1,
    resume: bool = False,
    scheduler: str | None = None,
    sweep: Sweep | None = None,
    **options: Any,
) -> list[Outcome]:
    """Run `render`, `evaluate`, `track`, `align` or `fit` on files and folders.

    A failure does not stop the rest, and raises nothing: see each outcome, in the inputs' order.
    `sweep` gives values for named parameters; each combination is made, and put in a manifest.
    `scheduler` is the address of a Dask cluster. Other options go to the verb.
    """
    folder = Path(out_dir)
    paths = [Path(inputs)] if isinstance(inputs, str | os.PathLike) else map(Path, inputs)
    planned = plan(verb, paths, folder, format, sweep or {}, options)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise StemmlError(f"cannot make the folder {folder}: {error.strerror}") from None
    outcomes = {job.output: Outcome(job.source, job.output, "skipped") for job in planned}
    pending = [job for job in planned if not (resume and _is_finished(job))]
    executor: Executor = Cluster(scheduler) if scheduler else Local(max(jobs, 1))
    for job, outcome in progress(executor.run(pending), verb, len(pending)):
        outcomes[job.output] = outcome
    remove_unfinished(folder, (job.output for job in planned))
    if sweep:
        _write_manifest(folder, [job for job in planned if outcomes[job.output].status != "failed"])
    return list(outcomes.values())


def _is_finished(job: Job) -> bool:
    with suppress(OSError):
        return job.output.stat().st_mtime_ns >= job.source.stat().st_mtime_ns
    return False


def _write_manifest(folder: Path, jobs: Sequence[Job]) -> None:
    if jobs:
        with replacing(folder / MANIFEST) as file:
            rows = [{"file": job.output.name, "source": job.source, **job.values} for job in jobs]
            write_rows(rows, file)
