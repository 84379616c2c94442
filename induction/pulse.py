"""Which of the music's pulses is the beat: an off-beat strum at 78 is not 156."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

from .accents import Accents
from .candidates import USUAL_TEMPOS, candidates, stiffened
from .feel import Feel
from .frames import Frames
from .hints import Hints
from .judging import Pulse, judged, tracker_evidence, with_surer_downbeats
from .meters import is_in_hinted_meter, recounted
from .tapping import tapped

_SAME_TEMPO = 0.1
_TRACKER_VOTE = 0.1  # the tracker learned from recordings, and the judges from synthesized songs
_HINT_VOTE = 0.5  # not decisive, since the true pulse may be the one whose bars were misheard
_STIFF_ALLOWANCE = 0.02  # of merit; a stiff pulse that loses more has missed a rubato


def ranked_pulses(frames: Frames, span_s: tuple[float, float], hints: Hints) -> list[Pulse]:
    """The best first. Empty if the span is too short for two beats."""
    with ThreadPoolExecutor(2) as pool:
        tapping = pool.submit(tapped, frames)
        pulses_s = candidates(frames.beat, span_s, hints.tempo)
        accents, feel = Accents(frames), Feel(frames.timbre, frames.notes)
        taps = tapping.result()
        judge = partial(judged, accents=accents, feel=feel, frames=frames, taps=taps)
        pulses = list(pool.map(judge, pulses_s))
    if not pulses:
        return []
    tracked = _tracker_tempos(pulses, frames)

    def votes_for(tempo: float) -> int:
        return sum(abs(tempo / other - 1) < _SAME_TEMPO for other in tracked)

    def standing(pulse: Pulse) -> float:
        # The judges too readily take the bars of a quick waltz for the beats of a slow 6/8.
        votes = votes_for(pulse.tempo) - votes_for(3 * pulse.tempo)
        hinted = is_in_hinted_meter(pulse, frames, hints)
        return pulse.merit + _TRACKER_VOTE * votes + _HINT_VOTE * hinted

    if not hints.tempo:
        leader = max(pulses, key=standing)
        others_s, overruled = recounted(leader, frames, hints)
        if overruled and others_s:
            pulses = [pulse for pulse in pulses if is_in_hinted_meter(pulse, frames, hints)]
        pulses += map(judge, others_s)
    best, *rivals = sorted(pulses, key=standing, reverse=True)
    if not hints.tempo:
        stiff = judge(stiffened(best.edges_s, frames.beat, span_s))
        best = stiff if stiff.merit > best.merit - _STIFF_ALLOWANCE else best
        # The taps lead astray as often as they help, so they count only where the judges agree.
        helped = judge(stiffened(best.edges_s, (frames.beat + taps.beat) / 2, span_s))
        best = helped if helped.merit > best.merit else best
    return [with_surer_downbeats(best, frames), *rivals]


def _tracker_tempos(pulses: list[Pulse], frames: Frames) -> tuple[float, float]:
    """The tracker has two opinions on the tempo: by its beats alone, and by its bars too."""
    slowest, fastest = USUAL_TEMPOS
    usual = [p for p in pulses if slowest <= p.tempo <= fastest and len(p.edges_s) > 2]
    by_bars = max(usual, key=lambda pulse: tracker_evidence(pulse, frames), default=pulses[0])
    return pulses[0].tempo, by_bars.tempo
