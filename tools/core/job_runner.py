"""Long calls, run in the background so that a client can leave and ask again."""

import secrets
import threading
import time
from collections.abc import Callable
from typing import Any, Literal

from filelock import FileLock, Timeout
from pydantic import Field
from pydantic_core import to_json

from ...errors import Refusal
from ...library import Library
from ...progress import Cancelled, Progress, silent
from .result import Result, message_for

JOB_TIMEOUT_S = 40.0
"""How long a call waits before it answers with a job. Clients drop calls at 60 s."""
MAX_JOBS = 64
_JOBS_AT_WORK = 4
_POLL_S = 0.2

JobState = Literal["running", "done", "failed", "cancelled"]


class JobReport(Result):
    job: str
    state: JobState
    progress: float = 0.0
    result: dict[str, Any] | None = None
    structured_result: dict[str, Any] | None = Field(default=None, exclude=True, repr=False)

    def structured(self) -> dict[str, Any]:
        result = self.structured_result or self.result
        return super().structured() | ({"result": result, "text": result["text"]} if result else {})


class Job:
    def __init__(self) -> None:
        self.id = secrets.token_hex(4)
        self.share, self.stage = 0.0, "Waiting"
        self.outcome: Result | Exception | None = None
        self.finished = threading.Event()
        self.unwanted = threading.Event()
        self.claim: FileLock | None = None

    def note(self, share: float, stage: str) -> None:
        if self.unwanted.is_set():
            raise Cancelled
        self.share, self.stage = max(self.share, share), stage


class Jobs:
    """A job that a client has been told of is in the library too, so its end outlives the server.

    Its owner holds a file lock meanwhile. A free lock on a running job means that the owner died.
    """

    def __init__(self, library: Library) -> None:
        self._library = library
        self._running: dict[str, Job] = {}
        self._lock = threading.Lock()
        self._places = threading.Semaphore(_JOBS_AT_WORK)

    def run(self, work: Callable[[Progress], Result], progress: Progress = silent) -> Result:
        """The result of `work`, or a `JobReport` if it is still going after `JOB_TIMEOUT_S`."""
        job = Job()
        with self._lock:
            if len(self._running) >= MAX_JOBS:
                raise Refusal(f"{MAX_JOBS} jobs are queued already. Wait for one, or cancel_job.")
            self._running[job.id] = job
        threading.Thread(target=self._work, args=(job, work), daemon=True).start()
        try:
            _wait(job, JOB_TIMEOUT_S, progress)
        except Cancelled:
            job.unwanted.set()
            raise
        with self._lock:
            if job.outcome is None:
                job.claim = self._claim(job.id)
                job.claim.acquire()
                return self._stored(_report(job))
        if isinstance(job.outcome, Exception):
            raise job.outcome
        return job.outcome

    def report(self, job_id: str, wait_s: float = 0, progress: Progress = silent) -> JobReport:
        if job := self._running.get(job_id):
            _wait(job, wait_s, progress)
            return _report(job)
        deadline = time.monotonic() + wait_s
        while (report := self._recorded(job_id)).state == "running" and time.monotonic() < deadline:
            progress(report.progress, "Waiting for another server")
            time.sleep(_POLL_S)
        return report

    def cancel(self, job_id: str) -> JobReport:
        if job := self._running.get(job_id):
            job.unwanted.set()
            return self.report(job_id, JOB_TIMEOUT_S)
        report = self._recorded(job_id)
        if report.state == "running":
            raise Refusal(f"Another server runs job {job_id}. Cancel it there.")
        return report

    def cancel_all(self) -> None:
        for job in list(self._running.values()):
            job.unwanted.set()

    def _work(self, job: Job, work: Callable[[Progress], Result]) -> None:
        try:
            with self._places:
                job.note(0, "Starting")
                outcome: Result | Exception = work(job.note)
        except Exception as error:
            outcome = error
        with self._lock:
            job.outcome = outcome
            try:
                if job.claim:
                    self._stored(_report(job))
            except Refusal:
                pass  # The library is closed or full. The job will read as cut off.
            finally:
                if job.claim:
                    job.claim.release()
                del self._running[job.id]
                job.finished.set()

    def _claim(self, job_id: str) -> FileLock:
        return FileLock(self._library.home / "jobs" / job_id, timeout=0, thread_local=False)

    def _stored(self, report: JobReport) -> JobReport:
        self._library.put_job(report.job, to_json(dict(report)).decode())
        return report

    def _recorded(self, job_id: str) -> JobReport:
        def read() -> JobReport:
            data = self._library.job(job_id)
            if data is None:
                raise Refusal(f"There is no job {job_id!r:.40}. Give the id that a call returned.")
            return JobReport.model_validate_json(data)

        if (report := read()).state != "running":
            return report
        try:
            with self._claim(job_id):
                report = read()
        except Timeout:
            return report
        text = f"Job {job_id} was cut off by a restart. Nothing was lost; make the call again."
        return report.but(state="failed", text=text) if report.state == "running" else report


def _wait(job: Job, wait_s: float, progress: Progress) -> None:
    deadline = time.monotonic() + wait_s
    while not job.finished.wait(min(_POLL_S, wait_s)) and time.monotonic() < deadline:
        progress(job.share, job.stage)


def _report(job: Job) -> JobReport:
    outcome = job.outcome
    if outcome is None:
        text = f'Still working ({job.stage}, {job.share:.0%}). Call get_job with job "{job.id}".'
        return JobReport(job=job.id, state="running", progress=job.share, text=text)
    if isinstance(outcome, Exception):
        state = "cancelled" if isinstance(outcome, Cancelled) else "failed"
        return JobReport(job=job.id, state=state, text=message_for(outcome))
    return JobReport(
        job=job.id,
        state="done",
        progress=1,
        result=outcome.model_dump(mode="json", exclude_none=True),
        structured_result=outcome.structured(),
        text=outcome.text,
    )
