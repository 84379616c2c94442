import torch

from musicweaver.training.muon import Muon


def test_steps_agree_with_those_of_torchs_muon():
    torch.manual_seed(0)
    start = torch.randn(24, 16)
    ours, theirs = start.clone(), start.clone()
    settings = {"momentum": 0.9, "ns_steps": 4, "adjust_lr_fn": "match_rms_adamw"}
    optimizers = (
        Muon([ours], 0.1, 0.01, torch.float32, momentum=0.9, iterations=4),
        torch.optim.Muon([theirs], lr=0.1, weight_decay=0.01, **settings),
    )
    for _ in range(5):
        ours.grad = theirs.grad = torch.randn_like(start)
        for optimizer in optimizers:
            optimizer.step()
    assert (ours - theirs).norm() < 0.03 * (theirs - start).norm()  # theirs rounds to bfloat16
