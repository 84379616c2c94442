"""What words mean in music: a model-written table of genres, moods, scenes and paces.

Captions are made from it, and MusicCaps' captions are labelled by it. The text encoder carries
what is learned here over to words that are not in it.
"""

from typing import NamedTuple


class Meaning(NamedTuple):
    """`styles`, `grooves` and `meters` are equally likely choices; `minor` is a probability."""

    words: tuple[str, ...]
    styles: tuple[str, ...]
    tempos: tuple[int, int]
    energy: int
    minor: float
    grooves: tuple[str, ...] = ()  # none given: the style's own
    meters: tuple[str, ...] = ("4/4",)


def _means(
    words: str,
    styles: str,
    tempos: tuple[int, int],
    energy: int,
    minor: float,
    grooves: str = "",
    meters: str = "4/4",
) -> Meaning:
    phrases = tuple(word.strip() for word in words.split(","))
    choices = (tuple(grooves.split()), tuple(meters.split()))
    return Meaning(phrases, tuple(styles.split()), tempos, energy, minor, *choices)


# fmt: off
GENRES = (
    _means("pop, pop song, indie pop, k-pop, teen pop, radio hit, power pop, britpop, j-pop",
           "pop", (100, 126), 6, 0.2),
    _means("disco, nu-disco, dance pop, eurodance, italo disco, electro pop",
           "pop funk", (116, 128), 7, 0.35, "four_on_floor"),
    _means("rock, classic rock, indie rock, hard rock, alternative rock, garage rock, grunge, "
           "stadium rock, rock anthem, pop rock, guitar riffs, surf rock",
           "rock", (112, 144), 8, 0.35),
    _means("punk, punk rock, pop punk, hardcore, thrash metal, speed metal, ska punk",
           "rock", (160, 188), 9, 0.4, "doubletime backbeat"),
    _means("metal, heavy metal, death metal, metalcore, distorted guitars",
           "rock", (132, 168), 9, 0.9, "backbeat doubletime"),
    _means("doom metal, stoner rock, sludge, post-rock",
           "rock", (68, 88), 7, 0.85, "backbeat"),
    _means("ballad, love song, power ballad, slow jam, soft rock, slow dance, torch song",
           "ballad", (64, 80), 4, 0.35),
    _means("soul, r&b, neo soul, motown, gospel",
           "ballad funk", (72, 100), 5, 0.3, "backbeat"),
    _means("folk, acoustic folk, country, americana, singer-songwriter, acoustic guitar, "
           "ukulele, indie folk, cowboy song",
           "folk", (88, 116), 5, 0.15),
    _means("bluegrass, hoedown, polka, banjo picking, irish reel, klezmer",
           "folk", (126, 156), 7, 0.15, "doubletime"),
    _means("jig, irish jig, sea shanty, celtic, tarantella, medieval tavern",
           "folk", (96, 120), 6, 0.4, "shuffle", meters="6/8"),
    _means("jazz, swing, big band, jazz trio, dixieland, gypsy jazz, ragtime, walking bass",
           "jazz", (116, 156), 5, 0.3),
    _means("bebop, hard bop, lindy hop",
           "jazz", (160, 190), 7, 0.3),
    _means("smooth jazz, lounge, cool jazz, jazz ballad, cocktail jazz, film noir, crooner",
           "jazz", (72, 98), 3, 0.45),
    _means("blues, chicago blues, delta blues, blues rock, blues shuffle, twelve bar blues",
           "blues", (78, 116), 5, 0.25),
    _means("boogie woogie, rockabilly, rock and roll, jump blues",
           "blues", (140, 172), 7, 0.05),
    _means("funk, funky groove, slap bass, acid jazz, p-funk, afrobeat, jazz fusion",
           "funk", (98, 116), 7, 0.5),
    _means("techno, trance, rave, edm, acid techno, hardstyle, psytrance, industrial, club "
           "banger, minimal techno",
           "techno", (128, 144), 8, 0.8),
    _means("house, deep house, electronic dance music, dance music, electro, club music, tech "
           "house, electronica, electronic",
           "techno", (120, 128), 7, 0.55),
    _means("synthwave, retrowave, 80s synth pop, new wave, vaporwave, cyberpunk",
           "techno", (96, 118), 6, 0.7, "backbeat four_on_floor"),
    _means("drum and bass, jungle, dnb, breakbeat, breakcore",
           "techno", (166, 178), 8, 0.8, "syncopated"),
    _means("dubstep, future bass, grime",
           "techno", (138, 150), 8, 0.9, "halftime"),
    _means("hip hop, hip-hop, rap, boom bap, old school rap, gangsta rap",
           "hiphop", (84, 98), 6, 0.8),
    _means("trap, drill, trap beat, phonk",
           "hiphop", (132, 150), 7, 0.95, "halftime"),
    _means("lo-fi, lofi hip hop, chillhop, trip hop, downtempo, chillout, study beats",
           "hiphop", (70, 86), 3, 0.5, "syncopated backbeat"),
    _means("reggae, dub, roots reggae, rocksteady, ska, jamaican",
           "reggae", (124, 150), 5, 0.3),
    _means("bossa nova, brazilian, rumba, bolero, cha-cha",
           "latin", (108, 132), 4, 0.35),
    _means("salsa, samba, latin, mambo, cumbia, calypso, merengue, mariachi",
           "latin", (104, 134), 7, 0.35),
    _means("reggaeton, dancehall, afrobeats, moombahton",
           "latin hiphop", (92, 104), 7, 0.75),
    _means("tango, flamenco, spanish guitar",
           "latin", (108, 128), 6, 0.95),
    _means("waltz, ballroom waltz, musette, minuet, mazurka, carousel",
           "waltz", (96, 150), 4, 0.25, meters="3/4"),
    _means("viennese waltz",
           "waltz", (156, 180), 6, 0.1, meters="3/4"),
    _means("classical, baroque, string quartet, chamber music, sonata, mozart, bach, concerto, "
           "symphony, ballet, opera",
           "classical", (84, 126), 4, 0.35, meters="4/4 4/4 4/4 3/4"),
    _means("hymn, chorale, church music, choir, adagio, gregorian chant",
           "classical ambient", (60, 76), 3, 0.4),
    _means("solo piano, piano piece, nocturne, neoclassical piano, chopin, satie, piano "
           "prelude, piano",
           "piano", (64, 92), 3, 0.5),
    _means("cinematic, orchestral, film score, movie trailer, soundtrack, orchestra, fanfare",
           "cinematic", (84, 126), 7, 0.65),
    _means("march, marching band, military parade, brass band",
           "cinematic", (108, 122), 7, 0.15, "backbeat"),
    _means("ambient, drone, new age, soundscape, meditation music, atmospheric pads, space "
           "music",
           "ambient", (60, 76), 2, 0.45),
    _means("lullaby, cradle song, music box, bedtime song, berceuse",
           "lullaby", (60, 74), 2, 0.05, meters="3/4 3/4 4/4"),
    _means("nursery rhyme, children's song, christmas carol, jingle",
           "folk pop", (100, 124), 5, 0.02),
    _means("chiptune, 8-bit, 16-bit, retro video game, arcade, game boy, platformer",
           "chiptune", (128, 160), 7, 0.35),
)

MOODS = (
    _means("happy, cheerful, joyful, sunny, bright, fun, upbeat, feel-good, optimistic, merry, "
           "positive, carefree, festive, jubilant, delighted, smiling",
           "pop pop folk funk", (110, 132), 7, 0.02),
    _means("playful, quirky, whimsical, bouncy, silly, cute, comical, cheeky, lighthearted",
           "folk pop chiptune", (108, 132), 5, 0.05),
    _means("uplifting, inspiring, hopeful, motivational, triumphant, victorious, heroic, "
           "proud, anthemic, soaring, majestic",
           "cinematic pop", (100, 128), 7, 0.08),
    _means("sad, melancholic, melancholy, sorrowful, mournful, heartbroken, lonely, gloomy, "
           "tragic, tearful, grieving, somber, depressing, poignant, bleak, despairing, "
           "regretful",
           "piano ballad", (60, 78), 3, 0.98),
    _means("nostalgic, wistful, bittersweet, reflective, pensive, sentimental, longing, "
           "thoughtful",
           "piano ballad", (68, 90), 3, 0.55),
    _means("calm, peaceful, relaxing, soothing, gentle, serene, tranquil, soft, quiet, "
           "calming, meditative, sleepy, delicate, restful, hushed, still",
           "ambient piano", (60, 78), 2, 0.1),
    _means("dreamy, ethereal, floating, airy, magical, celestial, hazy, spacey",
           "ambient", (64, 86), 3, 0.3),
    _means("romantic, tender, loving, warm, sweet, heartfelt, intimate, affectionate",
           "ballad", (66, 88), 4, 0.1),
    _means("chill, mellow, laid-back, easygoing, cozy, lazy, smooth, relaxed, breezy",
           "hiphop jazz latin", (76, 96), 4, 0.25),
    _means("dark, ominous, sinister, eerie, creepy, haunting, spooky, scary, menacing, "
           "brooding, mysterious, unsettling, evil, foreboding, gothic",
           "cinematic ambient", (66, 96), 4, 0.99),
    _means("tense, suspenseful, urgent, anxious, dramatic, nervous, thrilling, dangerous",
           "cinematic", (108, 140), 7, 0.97),
    _means("epic, powerful, massive, grand, mighty, thunderous, huge",
           "cinematic", (92, 132), 9, 0.7),
    _means("angry, aggressive, furious, fierce, brutal, heavy, violent, harsh, raging, "
           "rebellious",
           "rock", (132, 168), 9, 0.95),
    _means("energetic, driving, exciting, intense, high-energy, pumping, lively, wild, loud, "
           "explosive, vigorous, euphoric, hyped, pounding",
           "rock techno pop", (124, 150), 8, 0.35),
    _means("groovy, cool, swaggering, sassy, confident, sexy, stylish, danceable",
           "funk", (98, 118), 6, 0.5),
    _means("elegant, graceful, refined, stately, regal, sophisticated",
           "classical waltz", (84, 116), 4, 0.15),
)

SCENES = (
    _means("a workout, the gym, running, a sprint, cardio training, a spin class, sports "
           "highlights, lifting weights",
           "techno rock", (128, 150), 9, 0.5),
    _means("a party, a nightclub, the dance floor, a festival, a fashion show, new year's eve",
           "techno", (120, 130), 8, 0.4),
    _means("a car chase, an action scene, a race, a boss fight, an escape, a street fight, "
           "extreme sports",
           "rock techno cinematic", (138, 168), 9, 0.92),
    _means("a battle, a war film, a dragon, an army marching, a superhero, vikings, a storm at "
           "sea, a fantasy quest",
           "cinematic", (100, 136), 8, 0.8),
    _means("a horror film, a haunted house, halloween, a graveyard, a dungeon, a crime scene, "
           "a nightmare, an abandoned city",
           "cinematic ambient", (62, 88), 4, 0.99),
    _means("a funeral, a breakup, saying goodbye, a lost friend, mourning, a rainy day, a "
           "memorial, crying alone, an empty house",
           "piano ballad", (58, 76), 2, 0.95),
    _means("a baby falling asleep, bedtime, a nursery, rocking a child to sleep, a newborn",
           "lullaby", (60, 72), 2, 0.03, meters="3/4 4/4"),
    _means("meditation, yoga, sleep, a spa, deep breathing, a massage, stargazing, outer "
           "space, underwater, falling snow, a misty forest, drifting clouds, a quiet lake",
           "ambient", (60, 74), 2, 0.25),
    _means("studying, reading, homework, coding, focus, a late night at home",
           "hiphop", (72, 86), 3, 0.45),
    _means("a coffee shop, a dinner party, a hotel lobby, a cocktail bar, a restaurant, an "
           "elevator",
           "jazz latin", (88, 120), 4, 0.15),
    _means("a wedding, a first dance, a proposal, a love scene, an anniversary, valentine's "
           "day",
           "ballad classical", (66, 88), 4, 0.03),
    _means("a holiday video, a summer day, a road trip, a travel vlog, a birthday, friends "
           "having fun, a celebration, a sunny morning",
           "pop pop folk", (108, 128), 7, 0.03),
    _means("the beach, a tropical island, palm trees, the caribbean, a pool party",
           "reggae latin", (108, 136), 5, 0.05),
    _means("an advert, a product launch, a corporate presentation, a podcast intro, a "
           "tutorial, a startup video, a cooking show, background music",
           "pop", (104, 122), 5, 0.03),
    _means("a cartoon, puppies playing, a kids' show, a circus, a comedy sketch, a playground",
           "folk chiptune", (116, 140), 6, 0.03),
    _means("a campfire, the countryside, a farm, a hike, a front porch, the wild west, a "
           "picnic",
           "folk", (84, 112), 4, 0.1),
    _means("a sunrise, a nature documentary, mountains, a sunset, flying over a landscape",
           "cinematic ambient piano", (70, 92), 4, 0.12),
    _means("a detective story, a spy film, a heist, a smoky bar at midnight",
           "jazz", (84, 124), 4, 0.95),
    _means("a video game, a pixel world, a puzzle game, robots",
           "chiptune", (118, 148), 6, 0.3),
    _means("a night drive, a neon city, the future, hackers, science fiction",
           "techno", (100, 124), 6, 0.85),
    _means("a royal ball, a palace, a period drama, a paris street",
           "waltz", (104, 150), 4, 0.15, meters="3/4"),
)

PACES = {
    (54, 66): ("very slow", "extremely slow", "largo", "glacial", "crawling"),
    (62, 82): ("slow", "slow tempo", "slow-paced", "unhurried", "leisurely", "low tempo"),
    (92, 114): ("medium tempo", "mid-tempo", "moderate tempo", "walking pace", "not too fast"),
    (114, 130): ("medium fast tempo", "medium to uptempo", "brisk", "moderately fast"),
    (130, 156): ("fast", "fast tempo", "uptempo", "quick", "fast-paced", "up-tempo", "allegro"),
    (158, 186): ("very fast", "frantic", "breakneck", "rapid", "presto", "frenetic"),
}
# By the logarithm of the last bar's tempo over the first's.
TEMPO_CURVES = {
    0.3: ("that speeds up", "getting faster and faster", "with an accelerando", "accelerating"),
    -0.3: ("that slows down", "getting slower and slower", "with a ritardando", "decelerating"),
}
# fmt: on
