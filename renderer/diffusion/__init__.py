"""The diffusion engine: the paper's GL-DiT, with motif memory and projected inpainting."""

from ...devices import chosen_device
from .checkpoint import Model, load_checkpoint
from .engine import DiffusionEngine
from .nn.ablation import PARTS, Part
