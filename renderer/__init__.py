"""Program and footprint to audio: the projection. Each engine is a subpackage, imported on use."""

from .energy import energy_gain_db
from .engine import EngineName, Join, Layout, RenderTask
from .mask import Window, cuts
from .projection import Render, Studio, project

__all__ = [
    "EngineName",
    "Join",
    "Layout",
    "Render",
    "RenderTask",
    "Studio",
    "Window",
    "cuts",
    "energy_gain_db",
    "project",
]
