"""One job of a batch, as the process that runs it sees it."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import stemml_lang as stemml
from stemml_lang.api.documents import with_allowed
from stemml_lang.batches.plan import Job
from stemml_lang.core.errors import Diagnostic, collecting


@dataclass(frozen=True)
class Outcome:
    """`status` is `done`, `skipped` or `failed`. `report` holds a fit's figures."""

    source: Path
    output: Path
    status: str
    diagnostics: tuple[Diagnostic, ...] = ()
    report: Mapping[str, Any] | None = None


def perform(job: Job) -> Outcome:
    os.chdir(job.folder)
    options, report = dict(job.options), None
    if job.values:
        options["params"] = {**(options.get("params") or {}), **job.values}
    with collecting() as found:
        source = with_allowed(job.source, options.pop("allow", ()))
        result = getattr(stemml, job.verb)(source, **options)
        stemml.save(result, job.output)
        report = getattr(result, "report", None)
    failed = any(one.severity == "error" for one in found)
    return Outcome(job.source, job.output, "failed" if failed else "done", tuple(found), report)
