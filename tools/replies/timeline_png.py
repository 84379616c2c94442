"""A song's timeline as an image, for clients that cannot show the interactive view."""

from io import BytesIO

from PIL import Image, ImageDraw, ImageFont

from ...program import MAX_LEVEL, Program, bar_times, chords_label, clock, duration_s, section_names
from .colours import SECTION_COLOURS, short_name

_WIDTH, _HEIGHT, _MARGIN = 1200, 210, 16
_ENERGY_TOP, _STRIP_TOP, _STRIP_BOTTOM = 14, 112, 176
_INK, _FAINT_INK = "#1b1c20", "#5d616b"


def timeline_png(program: Program) -> bytes:
    """Each bar's energy, above the sections with their names, chords and start times."""
    image = Image.new("RGB", (_WIDTH, _HEIGHT), "white")
    draw, font = ImageDraw.Draw(image), ImageFont.load_default(15)
    times, end_s = bar_times(program), duration_s(program)
    xs = [_MARGIN + time * (_WIDTH - 2 * _MARGIN) / end_s for time in times]

    def write(x: float, y: int, room: float, colour: str, *choices: str) -> None:
        fitting = (text for text in choices if draw.textlength(text, font) < room - 6)
        draw.text((x + 4, y), next(fitting, ""), colour, font)

    for number, (section, name) in enumerate(
        zip(program.sections, section_names(program), strict=True), 1
    ):
        span, colour = program.span(number), SECTION_COLOURS[section.type]
        for bar in span:
            height = (_STRIP_TOP - _ENERGY_TOP - 8) * program.bars[bar - 1].energy / MAX_LEVEL + 2
            right = max(xs[bar - 1], xs[bar] - 2)
            draw.rectangle((xs[bar - 1], _STRIP_TOP - 6 - height, right, _STRIP_TOP - 6), colour)
        left, right = xs[span[0] - 1], xs[span[-1]]
        draw.rounded_rectangle((left, _STRIP_TOP, max(left, right - 2), _STRIP_BOTTOM), 5, colour)
        room, chords = right - left, chords_label(program.bars_of(number)).split()
        write(left, _STRIP_TOP + 9, room, _INK, f"{name} [{section.motif}]", name, short_name(name))
        write(left, _STRIP_TOP + 36, room, _INK, *(" ".join(chords[:n]) for n in (4, 3, 2, 1)))
        write(left - 4, _STRIP_BOTTOM + 6, room + 4, _FAINT_INK, clock(times[span[0] - 1]))
    image.save(png := BytesIO(), "PNG")
    return png.getvalue()
