"""Program and footprint to audio: the projection. Each engine is a subpackage, imported on use."""

from .interface import EngineName, Join, Layout, RenderTask
from .mask import Window, cuts
from .projection import Render, RenderBackend, project

__all__ = [
    "EngineName",
    "Join",
    "Layout",
    "Render",
    "RenderBackend",
    "RenderTask",
    "Window",
    "cuts",
    "project",
]
