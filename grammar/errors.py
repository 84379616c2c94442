"""The two ways in which a reading of a request falls short of an edit."""


class Violation(Exception):
    """The reading breaks a condition. The model is given `condition` and may repair it once."""

    def __init__(self, condition: str, advice: str = "") -> None:
        super().__init__(f"{condition} {advice}".strip())
        self.condition = condition


class AlreadyRemoved(Violation):
    """A clause names only bars that an earlier clause removed."""


class Question(Exception):
    """The reading is sound, but only the user can settle what it leaves open.

    `blank` is the words of the script that the answer will stand in for, and `choices` the
    sections (counted from 1) that the answer picks among.
    """

    def __init__(self, message: str, *, blank: str = "", choices: tuple[int, ...] = ()) -> None:
        super().__init__(message)
        self.blank = blank
        self.choices = choices
