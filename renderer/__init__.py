"""Program and footprint to audio: the projection. Each engine is a subpackage, imported on use."""

from .engine import EngineName, Join, Layout, RenderTask
from .mask import ATTRIBUTE_BAND_S, Window
from .projection import Render, Studio, project

__all__ = [
    "ATTRIBUTE_BAND_S",
    "EngineName",
    "Join",
    "Layout",
    "Render",
    "RenderTask",
    "Studio",
    "Window",
    "project",
]
