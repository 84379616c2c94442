"""Whether a chat model that knows only what the server tells it can do what users ask."""

from .harness import TASKS, Report, evaluate
from .model import ChatModel

__all__ = ["TASKS", "ChatModel", "Report", "evaluate"]
