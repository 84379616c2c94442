"""Finding out what an installation lacks. Importing this needs only the standard library."""

from .diagnosis import Finding, examine
