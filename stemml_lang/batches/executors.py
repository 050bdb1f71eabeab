"""Where jobs run. Each runs in a process apart, so that a crash costs only that job."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from queue import SimpleQueue

from stemml_lang.batches.plan import Job
from stemml_lang.batches.work import Outcome
from stemml_lang.core.errors import StemmlError
from stemml_lang.core.isolation import Isolated


def run_locally(jobs: Sequence[Job], processes: int) -> Iterator[tuple[Job, Outcome]]:
    """Each job with its outcome, as they finish."""
    lanes = [Isolated() for _ in range(min(processes, len(jobs)) or 1)]
    idle: SimpleQueue[Isolated] = SimpleQueue()
    for lane in lanes:
        idle.put(lane)

    def attempt(job: Job) -> tuple[Job, Outcome]:
        lane = idle.get()
        try:
            return job, run_in(lane, job)
        finally:
            idle.put(lane)

    threads = ThreadPoolExecutor(len(lanes))
    try:
        futures = [threads.submit(attempt, job) for job in jobs]
        yield from (future.result() for future in as_completed(futures))
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for lane in lanes:
            lane.close()


def run_in(lane: Isolated, job: Job) -> Outcome:
    try:
        outcome: Outcome = lane.call("stemml_lang.batches.work:perform", job)
    except StemmlError as error:
        return failure(job, error)
    return outcome


def failure(job: Job, error: StemmlError) -> Outcome:
    return Outcome(job.source, job.output, "failed", error.diagnostics)
