"""Genres by name, and the style that plays each. Names have no hyphens or accents."""


def phrases(text: str) -> list[str]:
    return [phrase.strip() for phrase in text.split(",")]


# By style: the genres that its band plays, and those to which it only comes nearest.
_GENRES = {
    "pop": (
        "pop, poppy, indie pop, teen pop, power pop, britpop, k pop, kpop, j pop, top 40",
        "indie, city pop, dream pop, bubblegum, doo wop, schlager, musical theatre, show tune, "
        "showtune, broadway, worship, bollywood, nursery rhyme, carol",
    ),
    "rock": (
        "rock, rocky, classic rock, hard rock, indie rock, alt rock, alternative rock, pop rock, "
        "garage rock, stadium rock, arena rock",
        "metal, heavy metal, metalcore, djent, thrash, punk, pop punk, hardcore, grunge, emo, "
        "shoegaze, post rock, post punk, prog, prog rock, math rock, surf, surf rock, psychedelia, "
        "psychedelic rock, goth, krautrock, stoner rock, sludge",
    ),
    "ballad": ("ballad, power ballad, love song, slow jam, torch song", "soft rock, r&b, rnb"),
    "folk": (
        "folk, folky, folksy, indie folk, americana, singer songwriter, country, bluegrass",
        "celtic, irish, scottish, jig, reel, shanty, sea shanty, polka, klezmer, hoedown, western, "
        "honky tonk, zydeco, cajun, balkan, medieval, tarantella, hawaiian, world music, raga, "
        "hindustani, carnatic, bhangra, qawwali, gamelan, arabic, middle eastern, fado, oompah, "
        "skiffle, campfire song",
    ),
    "jazz": (
        "jazz, jazzy, swing, bebop, bop, hard bop, cool jazz, smooth jazz, lounge",
        "big band, dixieland, ragtime, gypsy jazz, manouche, electro swing, cabaret, noir, "
        "easy listening, muzak, elevator music, charleston, foxtrot, vaudeville, barbershop",
    ),
    "blues": (
        "blues, bluesy, blues rock, boogie, boogie woogie",
        "rockabilly, rock and roll, rock n roll, rock & roll, rhythm and blues",
    ),
    "funk": (
        "funk, funky, p funk",
        "disco, nu disco, soul, neo soul, motown, gospel, afrobeat, highlife, acid jazz, "
        "jazz fusion, new jack swing",
    ),
    "techno": (
        "techno, electronic, electronica, electro, edm, dance music, dance track, club music, "
        "club track, house, deep house, tech house, trance, rave",
        "synthwave, retrowave, vaporwave, chillwave, darkwave, synth pop, synthpop, electropop, "
        "electro pop, dance pop, hyperpop, new wave, eurodance, eurobeat, drum and bass, "
        "drum n bass, drum & bass, dnb, d&b, jungle, breakbeat, breakcore, big beat, dubstep, "
        "future bass, garage, uk garage, hardstyle, gabber, psytrance, industrial, idm, glitch, "
        "amapiano, footwork, jersey club, cyberpunk",
    ),
    "hiphop": (
        "hip hop, hiphop, rap, boom bap, lofi, lo fi, chillhop",
        "trap, drill, phonk, grime, crunk, g funk, trip hop, downtempo, chillout, chill out",
    ),
    "reggae": ("reggae, rocksteady", "ska, dub, dancehall, calypso, soca, caribbean"),
    "latin": (
        "latin, bossa, bossa nova, brazilian",
        "samba, salsa, mambo, rumba, cha cha, bolero, tango, flamenco, cumbia, merengue, bachata, "
        "mariachi, ranchera, norteno, reggaeton, moombahton, afrobeats, afro cuban, cuban, "
        "kizomba, zouk, forro, paso doble",
    ),
    "waltz": ("waltz, viennese waltz", "musette, mazurka, chanson, circus music"),
    "classical": (
        "classical, neoclassical, chamber music, sonata, minuet",
        "baroque, renaissance, fugue, concerto, opera, operatic, ballet, hymn, chorale, chant, "
        "gregorian, requiem, madrigal",
    ),
    "piano": ("nocturne, etude", ""),
    "cinematic": (
        "cinematic, orchestral, orchestra, symphonic, film score, movie score, trailer music",
        "symphony, fanfare, march, marching band, brass band",
    ),
    "ambient": ("ambient, soundscape, new age", "drone, dark ambient, minimalism"),
    "lullaby": ("lullaby, cradle song, berceuse", ""),
    "chiptune": ("chiptune, chip tune, 8 bit, 8bit, 16 bit, bitpop", ""),
}
STYLE_OF_GENRE = {
    genre: style for style, kinds in _GENRES.items() for genre in phrases(",".join(kinds)) if genre
}
APPROXIMATED = frozenset(genre for _, near in _GENRES.values() for genre in phrases(near))

EVERYDAY_WORDS = frozenset(
    phrases(
        "house, country, rock, rocky, pop, poppy, swing, trap, drill, soul, metal, jungle, garage, "
        "industrial, march, reel, surf, drone, western, dub, lounge, glitch, indie, worship, "
        "carol, salsa, irish, scottish, arabic, cuban, brazilian, caribbean, hawaiian, medieval, "
        "balkan, cajun, ballet, noir, grime, sludge, hardcore, footwork, bubblegum, chill out, "
        "renaissance, middle eastern, electronic, charleston, broadway, cyberpunk, goth, trance"
    )
)
"""They name a genre in "house music", and none in "a house tour"."""

KINDS_OF_PIECE = frozenset(phrases("ballad, power ballad, love song, waltz, lullaby, nocturne"))
"""Any band can play one, so "a rock ballad" is rock."""
