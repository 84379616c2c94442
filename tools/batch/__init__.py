"""Fitting or rendering a whole catalogue, on this machine or on a Ray cluster."""

from .runner import BatchResult, run_batch
from .song_job import Order
