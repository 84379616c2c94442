"""Editor success: how often a request compiles to the edit that it means."""

from .cases import BUNDLED_CASES, Case, read_cases
from .harness import Trial, run_cases
from .report import Report, summarize
