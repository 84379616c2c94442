"""The benchmark: the common jobs through a real server, each beside its peer where it has one."""

from .benchmark import PARTS, benchmark
