import pytest
import torch

from musicweaver.errors import Refusal
from musicweaver.training.resume import resume_run, save_run, schedule


def stepped(network=None):
    network = network or torch.nn.Linear(3, 2)
    optimizer = torch.optim.AdamW(network.parameters())
    network(torch.randn(3)).square().sum().backward()
    optimizer.step()
    return network, optimizer


def test_the_rate_warms_up_holds_and_decays():
    shares = [schedule(step, 8, warmup_steps=2, decay_steps=4) for step in range(8)]
    assert shares == [0.5, 1, 1, 1, 1, 0.75, 0.5, 0.25]


def test_a_run_starts_at_step_0_and_resumes_with_its_fields(tmp_path):
    saved, fresh = stepped(), stepped()
    assert resume_run(tmp_path / "run.pt", *fresh) == {"step": 0}
    save_run(tmp_path / "run.pt", *saved, step=7, continued=True)
    assert resume_run(tmp_path / "run.pt", *fresh) == {"step": 7, "continued": True}
    torch.testing.assert_close([x.state_dict() for x in fresh], [x.state_dict() for x in saved])


@pytest.mark.parametrize("trainer", ["voice", "planner", "editor"])
def test_a_checkpoint_in_an_older_layout_resumes(tmp_path, trainer):
    weights, moments = (part.state_dict() for part in stepped())
    layouts = {
        "voice": {"network": weights, "optimizer": moments, "step": 7},
        "planner": (7, weights, moments),
        "editor": {"weights": weights, "optimizer": moments, "blame": {"cut": 0.1}, "step": 7},
    }
    torch.save(layouts[trainer], tmp_path / "run.pt")
    fresh = stepped()
    assert resume_run(tmp_path / "run.pt", *fresh)["step"] == 7
    torch.testing.assert_close([part.state_dict() for part in fresh], [weights, moments])


def test_a_damaged_checkpoint_or_another_networks_is_refused(tmp_path):
    path = tmp_path / "run.pt"
    save_run(path, *stepped(torch.nn.Sequential(torch.nn.Linear(3, 2))), step=1)
    for content in (path.read_bytes(), path.read_bytes()[:500], b"", b"some text"):
        path.write_bytes(content)
        with pytest.raises(Refusal, match="not from this trainer"):
            resume_run(path, *stepped())
