"""The words that are sung in a recording, and when: Whisper, then forced alignment for English."""

from .languages import language_code
from .transcriber import VERSION, retimed, transcribe
from .whisper import is_model_chosen, model_name
