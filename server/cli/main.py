"""The entry point. It imports no other package itself, so `doctor` runs whatever is broken."""

import os
import sys

from ...errors import Refusal
from .streams import tolerate_any_text


def main() -> None:
    words = sys.argv[1:]
    tolerate_any_text()
    try:
        if words[:1] == ["doctor"]:
            from .doctor import doctor

            sys.exit(doctor(words[1:]))
        from .commands import build_app

        build_app(words)(prog_name="musicweaver")
    except Refusal as refusal:
        sys.exit(str(refusal))
    except ImportError as error:
        sys.exit(f"A package is missing or broken ({error}). Run `musicweaver doctor`.")
    except BrokenPipeError:
        # The reader, such as `head`, has had enough; Python must not flush to it again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
