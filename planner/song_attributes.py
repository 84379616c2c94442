"""Decides a song's traits: first by what is stated, then by the reference, then by the network."""

from dataclasses import dataclass
from statistics import fmean, median

import numpy as np
import torch

from ..program import GROOVES, Groove, Key, Program, commonest, is_compound, parse_key
from ..renderer.score import own_backing, own_soloists
from . import vocabulary as v
from .network import PlannerNetwork
from .prompt.band_request import BandRequest
from .prompt.constraints import PromptConstraints
from .sampling import draw

_TEMPERATURE, _TEMPO_TEMPERATURE = 0.45, 0.8
_MIN_TEMPO_CHANGE = 0.12  # a smaller change of tempo over the song is played as steady
_MIN_FREE_SECONDS, _MAX_FREE_SECONDS = 75, 210  # of a song whose length is left to the network
_AFFINITY = 3.0
_STYLES_OF_A_BEAT = ("rock", "funk", "techno", "hiphop", "reggae")


@dataclass(frozen=True)
class Traits:
    style: str
    meter: str
    tempo: float
    tempo_knots: np.ndarray
    key_name: str
    groove: Groove
    energy: int
    bars: int
    """The length, if nothing else decides it."""

    @property
    def key(self) -> Key:
        return parse_key(self.key_name)

    @property
    def beats(self) -> int:
        return beats_of(self.meter)

    @property
    def controls(self) -> torch.Tensor:
        """The decoders' conditioning, in the order of `vocabulary.CONTROLS`."""
        grid = (v.meter_class(self.meter), v.tempo_class(self.tempo))
        return torch.tensor([[*grid, self.key.minor, GROOVES.index(self.groove), self.energy]])


def beats_of(meter: str) -> int:
    """The beats that are counted: two in 6/8."""
    count = int(meter.partition("/")[0])
    return count // 3 if is_compound(meter) else count


def main_groove(program: Program) -> Groove:
    """The commonest groove, or none if the drums play in less than a third of the bars."""
    grooves: list[Groove] = [bar.groove for bar in program.bars if bar.groove != "none"]
    return commonest(grooves) if 3 * len(grooves) >= len(program.bars) else "none"


def _styles(band: BandRequest) -> list[int]:
    style = band.style or ("piano" if band.alone and band.lead == "piano" else None)
    names = [style] if style else set(v.STYLE_NAMES) - set(band.not_styles)
    return sorted(map(v.STYLE_NAMES.index, names or v.STYLE_NAMES))


def _affinities(band: BandRequest) -> torch.Tensor:
    """Logits in favour of the styles whose own bands have the named instruments."""
    named = set(band.instruments)
    counts = [len(named & {*own_backing(name), *own_soloists(name)}) for name in v.STYLE_NAMES]
    return _AFFINITY * torch.tensor(counts) / max(1, len(named))


def _grooves(band: BandRequest) -> list[int]:
    """Drums play if they are asked for, or if the stated genre is nothing without them."""
    drums = band.style in _STYLES_OF_A_BEAT or None if band.drums is None else band.drums
    return [n for n, groove in enumerate(GROOVES) if drums in (None, groove != "none")]


def decide_traits(
    network: PlannerNetwork,
    fused: torch.Tensor,
    stated: PromptConstraints,
    reference: Program | None,
    rng: np.random.Generator,
) -> Traits:
    unknown = torch.tensor([v.UNKNOWN_STYLE])
    styles = network.song("style", fused, unknown) + _affinities(stated.band)
    style = draw(styles, rng, _TEMPERATURE, _styles(stated.band))

    def logits(trait: str) -> torch.Tensor:
        return network.song(trait, fused, torch.tensor([style]))

    slowest, fastest = stated.pace or (0, np.inf)
    tempos = np.flatnonzero((slowest <= v.TEMPOS) & (fastest >= v.TEMPOS)).tolist()
    tempo = float(round(v.TEMPOS[draw(logits("tempo"), rng, _TEMPO_TEMPERATURE, tempos)]))
    meter = v.METERS[draw(logits("meter"), rng, _TEMPERATURE)]
    groove = GROOVES[draw(logits("groove"), rng, _TEMPERATURE, _grooves(stated.band))]
    key = Key(int(rng.integers(12)), bool(draw(logits("minor"), rng, _TEMPERATURE)))
    energy = round(float(logits("energy").softmax(-1) @ torch.arange(v.TRAITS["energy"]).float()))
    knots = network.song.tempo_knots(fused)[0].numpy()

    if reference:
        reference_tempo = round(median(bar.tempo for bar in reference.bars), 1)
        tempo = reference_tempo if slowest <= reference_tempo <= fastest else tempo
        meter, key, groove = reference.meter, parse_key(reference.key), main_groove(reference)
        energy = round((energy + fmean(bar.energy for bar in reference.bars)) / 2)
    elif stated.sounds_minor is not None:
        key = Key(key.tonic, stated.sounds_minor)
    if stated.band.drums == (groove == "none"):  # The reference disagrees with the words.
        groove = "backbeat" if stated.band.drums else "none"
    key = Key(key.tonic, key.minor if stated.minor is None else stated.minor)
    tonic, mode = str(key).split()
    meter, tempo = stated.meter or meter, stated.tempo or tempo
    steady = stated.tempo or reference or np.ptp(knots) < _MIN_TEMPO_CHANGE

    bar_s = beats_of(meter) * 60 / tempo
    bars = v.BARS_PER_CLASS * draw(network.song("bars", fused, unknown), rng, 1.0)
    bars = float(np.clip(bars, _MIN_FREE_SECONDS / bar_s, _MAX_FREE_SECONDS / bar_s))
    return Traits(
        style=v.STYLE_NAMES[style],
        meter=meter,
        tempo=tempo,
        tempo_knots=np.zeros_like(knots) if steady else knots,
        key_name=f"{stated.tonic or tonic} {mode}",
        groove=stated.groove or groove,
        energy=energy,
        bars=4 * max(1, round(bars / 4)),
    )
