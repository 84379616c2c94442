"""The precision in which training runs fastest on this CPU."""

import torch


def cpu_precision() -> torch.dtype:
    """bfloat16 where the CPU has it. Emulating it is many times slower than full precision."""
    capabilities = torch.cpu.get_capabilities()
    is_native = capabilities.get("avx512_bf16") or capabilities.get("bf16")
    return torch.bfloat16 if is_native else torch.float32


def cpu_autocast() -> torch.autocast:
    return torch.autocast("cpu", torch.bfloat16, enabled=cpu_precision() == torch.bfloat16)
