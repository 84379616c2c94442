"""Program and footprint to audio: the projection. Each engine is a subpackage, imported on use."""

from .engines import ENGINES, EngineName, backend_for
from .interface import Join, Layout, RenderTask
from .mask import Window, cuts
from .projection import project
from .render import Render, RenderBackend
