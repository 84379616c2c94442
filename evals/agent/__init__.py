"""Whether a chat model that knows only what the server tells it can do what users ask."""

from .chat_model import ChatModel
from .harness import TASKS, Report, evaluate
