"""The ACE-Step engine: new bars from an ACE-Step 1.5 server that the user runs. Experimental."""

from .engine import AceStepEngine
