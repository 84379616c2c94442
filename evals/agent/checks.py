"""What a task's check is written with."""


class Unmet(Exception):
    """The result is not what the user asked for. The message says how."""


def expect(holds: object, otherwise: str) -> None:
    if not holds:
        raise Unmet(otherwise)


def expect_near(what: str, found: float, wanted: float, tolerance: float) -> None:
    expect(abs(found - wanted) <= tolerance, f"{what} is {found:.4g}, not {wanted:.4g}")
