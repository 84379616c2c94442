"""Prompt (text, video, audio) to program.

`plan.plan` composes and `video_analysis.analyse_video` reads a video for it. They are imported
from their modules, because importing this package must not load torch.
"""

from .limits import MAX_SECONDS, MIN_SECONDS, checked_seconds

WEIGHTS_SETTING = "MUSICWEAVER_PLANNER"
