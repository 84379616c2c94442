"""Tags, cover art and chapters, read from one kind of file and written in the words of another."""

from .files import fitted, read_tags, write_tags
from .model import Chapter, Picture, Stored, Tag, Tags
from .names import is_bookkeeping
