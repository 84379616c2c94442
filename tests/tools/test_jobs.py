import threading
import time

import pytest

import musicweaver as mw
from musicweaver.tools.core import job_runner
from musicweaver.tools.core.result import Result
from musicweaver.tools.jobs import cancel_job, get_job


@pytest.fixture
def started(workspace, monkeypatch):
    """A job that runs until it is let go, and the event that lets it go."""
    monkeypatch.setattr(job_runner, "JOB_TIMEOUT_S", 0.05)
    release = threading.Event()

    def work(progress):
        while not release.wait(0.01):
            progress(0.5, "Working")
        return Result(text="finished")

    report = workspace.jobs.run(work)
    assert report.state == "running"
    monkeypatch.setattr(job_runner, "JOB_TIMEOUT_S", 40)
    yield report.job, release
    release.set()


def test_a_long_call_goes_on_and_its_result_outlives_the_server(workspace, started):
    job, release = started
    with mw.Workspace(workspace.home) as other:
        assert other.jobs.report(job).state == "running"
        release.set()
        assert get_job(workspace, job).result == {"text": "finished"}
        assert get_job(other, job).state == "done"


def test_a_job_can_be_cancelled(workspace, started):
    assert cancel_job(workspace, started[0]).state == "cancelled"


def test_a_job_whose_server_died_says_so(workspace):
    running = job_runner.JobReport(job="abc", state="running", text="")
    workspace.library.put_job("abc", running.model_dump_json())
    report = get_job(workspace, "abc")
    assert (report.state, "cut off by a restart" in report.text) == ("failed", True)


def test_a_fault_reaches_the_client_without_its_details(workspace, monkeypatch):
    def faulty(progress):
        time.sleep(0.3)
        raise KeyError("private")

    monkeypatch.setattr(job_runner, "JOB_TIMEOUT_S", 0)
    report = get_job(workspace, workspace.jobs.run(faulty).job)
    assert report.state == "failed"
    assert "private" not in report.text


def test_a_full_queue_refuses_at_once(workspace, started, monkeypatch):
    monkeypatch.setattr(job_runner, "MAX_JOBS", 1)
    with pytest.raises(mw.Refusal, match="queued already"):
        workspace.jobs.run(lambda progress: Result(text=""))
