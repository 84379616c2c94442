"""Tools for calls that outlast a client's patience."""

from typing import Annotated

from pydantic import Field

from ..progress import Progress, silent
from .core.job_runner import JOB_TIMEOUT_S, JobReport
from .core.registry import tool
from .core.workspace import Workspace

JobId = Annotated[str, Field(description="The id that the long call returned.")]


@tool(read_only=True)
def get_job(workspace: Workspace, job: JobId, *, progress: Progress = silent) -> JobReport:
    """Wait up to 40 s for a call that answered with a job. Once it is done, you get its result."""
    return workspace.jobs.report(job, JOB_TIMEOUT_S, progress)


@tool()
def cancel_job(workspace: Workspace, job: JobId) -> JobReport:
    """Stop a running job. What it had not finished is not stored."""
    return workspace.jobs.cancel(job)
