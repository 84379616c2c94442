import torch

from musicweaver.training.muon import Muon


def test_steps_agree_with_those_of_torchs_muon():
    torch.manual_seed(0)
    starts = [torch.randn(shape) for shape in ((24, 16), (8, 16), (24, 16))]
    ours, theirs = ([start.clone() for start in starts] for _ in range(2))
    settings = {"momentum": 0.9, "ns_steps": 4, "adjust_lr_fn": "match_rms_adamw"}
    optimizers = (
        Muon(ours, 0.1, 0.01, torch.float32, momentum=0.9, iterations=4),
        torch.optim.Muon(theirs, lr=0.1, weight_decay=0.01, **settings),
    )
    for _ in range(5):
        for scale, (one, other) in enumerate(zip(ours, theirs, strict=True), 1):
            one.grad = other.grad = scale**3 * torch.randn_like(one)
        for optimizer in optimizers:
            optimizer.step()
    for one, other, start in zip(ours, theirs, starts, strict=True):
        assert (one - other).norm() < 0.03 * (other - start).norm()  # theirs rounds to bfloat16
