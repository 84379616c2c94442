"""The one kind of error that is meant for users."""


class Refusal(Exception):
    """A request that cannot be met. The message names the cause and the remedy."""
