"""Plain language in, validated operations out.

A language model translates a request into a script in the edit language, and the resolver replays
the script against the real program.
"""

from .compiler import (
    MAX_REQUEST_CHARS,
    Attempt,
    Compilation,
    Setting,
    check_request,
    compile_request,
)
from .conversation import Memory
from .readers import Reader, Reading, Repair, load_reader
from .text.mentions import Track, with_selection
from .tools import Outcome
