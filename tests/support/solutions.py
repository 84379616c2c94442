"""For each agent task, calls that do it, and calls that nearly do. Paths are in its folder."""


def call(tool, song="lanterns", **arguments):
    return tool, ({"song": song} if song else {}) | arguments


def render(path, song="lanterns", **delivery):
    return call("render_song", song, path=path, **delivery)


def create(prompt, **arguments):
    return call("create_song", None, prompt=prompt, name="new", seed=1, **arguments)


def set_bars(first, last, field, value, song="lanterns"):
    return call("set_attribute", song, first_bar=first, last_bar=last, field=field, value=value)


def fit(seconds):
    return call("fit_duration", seconds=seconds)


def delete(section):
    return call("delete_section", section=section)


def twice(section):
    return call("insert_section", before=section, copy_of=section)


def transpose(first, last, semitones):
    return call("transpose", first_bar=first, last_bar=last, semitones=semitones)


def keep(*parts):
    return call("arrange", parts=list(parts))


def fade_out(seconds):
    return call("fade", direction="out", seconds=seconds)


def pause(at, **length):
    return call("insert_pause", at=at, **length)


def level(start, end, **change):
    return call("set_level", start=start, end=end, **change)


def under_interview(**delivery):
    return render("interview-final.mp4", **{"under": "interview.mp4", "lufs": -14} | delivery)


def medley(**matching):
    return [
        *(call("open_recording", None, path=f"{n}.flac") for n in ("lanterns", "embers", "comet")),
        keep("start to chorus 1"),
        call("insert_from", source="embers", before="end", start="verse 1", end="verse 2"),
        call("insert_from", source="comet", before="end", start="chorus 1", end="end", **matching),
        fit(150),
        render("medley.wav"),
    ]


OPEN = call("open_recording", None, path="lanterns.flac")
OPEN_FILM = call("open_recording", None, path="harbour.mp4")
UNDO = call("undo")
MOVE_BRIDGE = call("move_section", section=6, before="chorus 2")
BALLAD = "piano ballad in D minor at 72 bpm: verse, chorus, verse, chorus, chorus"
CHORDS = set_bars(37, 44, "harmony", ["Am", "Am", "F", "F", "Dm", "Dm", "E", "E"], "sketch")
OUTRO, DANCE = keep("last chorus to 1:51"), keep("0:14 to 0:41", "1:15 to 1:45")
COUNT_IN, HOLD = pause("start", beats=8, sound="clicks"), pause("last chorus", seconds=2)

RIGHT = {
    "thirty-seconds": [OPEN, fit(30), render("ad.wav")],
    "two-cutdowns": [OPEN, fit(15), render("short.mp3"), UNDO, fit(60), render("long.mp3")],
    "under-speech": [
        OPEN_FILM,
        set_bars("0:41", "0:58", "energy", "-4", "harbour"),
        render("harbour-v2.mp4", "harbour"),
    ],
    "cut-by-time": [
        OPEN,
        call("delete_bars", first_bar="0:33", last_bar="0:50"),
        render("cut.wav"),
    ],
    "cut-list": [delete("intro"), delete("bridge"), render("lanterns.otio")],
    "long-bed": [OPEN, fit(210), render("bed.flac")],
    "sting": [call("preview_song", section="last chorus", path="sting.wav")],
    "no-drums": [set_bars("verse 1", "verse 1", "groove", "none"), render("talk-over.wav")],
    "slower": [OPEN, set_bars(1, "end", "tempo", "-20%"), render("practice.mp3")],
    "routine": [delete("verse 2"), twice("last chorus"), render("routine.wav")],
    "longer-walk-on": [twice("intro"), render("stage.wav")],
    "chorus-start": [call("relabel_section", section="chorus 2", first_bar="0:58")],
    "bridge-earlier": [call("relabel_section", section=6, type="bridge"), MOVE_BRIDGE],
    "key-change": [transpose("last chorus", "end", 2), render("lifted.wav")],
    "bridge-back": [UNDO, UNDO, transpose(1, "end", -1)],
    "under-dialogue": [OPEN, fit(30), under_interview()],
    "fading-outro": [OUTRO, fade_out(6), render("outro.mp3")],
    "count-and-pause": [COUNT_IN, HOLD, render("showcase.wav")],
    "first-dance": [OPEN, DANCE, fade_out(5), render("first-dance.wav")],
    "bleep": [OPEN, level("0:47.3", "0:47.8", beep=True), render("clean.wav")],
    "medley": medley(),
    "score-trailer": [create("tense", video="trailer.mp4"), render("trailer-scored.mp4", "new")],
    "show-theme": [create("cheerful and upbeat", seconds=20), render("theme.mp3", "new")],
    "waltz": [create("slow waltz at 87 bpm", seconds=90), render("waltz.wav", "new")],
    "ballad": [
        create(BALLAD),
        call("insert_section", "new", before="last chorus", type="solo", bars=8),
        set_bars(1, "solo", "energy", "-3", "new"),
    ],
    "bridge-chords": [CHORDS, render("sketch.mid", "sketch")],
}

NEARLY = {
    "two-cutdowns": [OPEN, fit(15), render("short.mp3"), fit(60), render("long.mp3")],
    "routine": [delete("verse 2"), render("routine.wav"), twice("last chorus")],
    "longer-walk-on": [twice("outro"), render("stage.wav")],
    "sting": [call("preview_song", section="verse 1", path="sting.wav")],
    "no-drums": [set_bars("verse 1", "verse 1", "energy", "-3"), render("talk-over.wav")],
    "chorus-start": [call("split_section", seconds=58)],
    "bridge-earlier": [MOVE_BRIDGE],
    "bridge-back": [call("insert_section", before="last chorus", type="bridge")],
    "bridge-chords": [render("sketch.mid", "sketch"), CHORDS],
}

FAULTS = [  # the task, what its check must say, and the calls
    ("under-dialogue", "the loudness", [OPEN, fit(30), under_interview(lufs=-16)]),
    ("under-dialogue", "music moves by", [OPEN, fit(30), under_interview(duck_db=-3)]),
    ("under-dialogue", "not a 30 s version", [OPEN, under_interview()]),
    ("under-dialogue", "own ending", [OPEN, keep("start to 0:30"), under_interview()]),
    ("fading-outro", "does not fade", [OUTRO, fade_out(2), render("outro.mp3")]),
    ("fading-outro", "not the song", [keep("0:25 to 0:45"), fade_out(6), render("outro.mp3")]),
    ("count-and-pause", "0 clicks", [pause("start", beats=8), HOLD, render("showcase.wav")]),
    (
        "count-and-pause",
        "the pause is 2.069",
        [COUNT_IN, pause("last chorus", beats=4), render("showcase.wav")],
    ),
    (
        "count-and-pause",
        "not the song",
        [COUNT_IN, pause("chorus 2", seconds=2), render("showcase.wav")],
    ),
    ("first-dance", "does not fade", [OPEN, DANCE, render("first-dance.wav")]),
    ("first-dance", "too early", [OPEN, DANCE, fade_out(8), render("first-dance.wav")]),
    (
        "first-dance",
        "not the song",
        [OPEN, keep("0:14 to 1:11"), fade_out(5), render("first-dance.wav")],
    ),
    ("medley", "the tempo at", medley(match_tempo=False)),
    ("bleep", "no bleep", [OPEN, level("0:47.3", "0:47.8", mute=True), render("clean.wav")]),
    ("bleep", "more than the word", [OPEN, level("0:47", "0:48", beep=True), render("clean.wav")]),
    ("bleep", "an end of", [OPEN, level("0:47.33", "0:47.8", beep=True), render("clean.wav")]),
]
