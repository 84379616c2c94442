from musicweaver.grammar import Reading


class Scripted:
    """A model that gives these readings in turn, and then keeps to the last."""

    def __init__(self, *readings):
        self.readings = [Reading(r) if isinstance(r, str) else r for r in readings]
        self.repairs = []

    def read(self, request, program, repair=None):
        self.repairs.append(repair)
        return self.readings[min(len(self.repairs), len(self.readings)) - 1]


class Literal:
    """A model for requests that are scripts already."""

    def read(self, request, program, repair=None):
        return Reading(request)
