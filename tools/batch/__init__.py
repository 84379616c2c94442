"""Fitting or rendering a whole catalogue, on this machine or on a Ray cluster."""

from .catalogue import BatchResult, run_batch
from .work import Order

__all__ = ["BatchResult", "Order", "run_batch"]
