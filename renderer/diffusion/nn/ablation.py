"""The parts that can be switched off at sampling time, to measure what each adds."""

from typing import Literal, get_args

Part = Literal[
    "global path",  # local tokens attend to neither the bar tokens nor the memory tokens
    "motif memory",  # the bank stays empty
    "memory gating",  # a return recalls its motif in full, whatever its variation
    "hard mask",  # the mask fades in across the band
    "band",  # the mask is the footprint alone, and a cut is a plain splice
    "phase control",  # these four are zero in the control stream
    "tempo control",
    "harmony control",
    "groove control",
]
PARTS: tuple[Part, ...] = get_args(Part)
