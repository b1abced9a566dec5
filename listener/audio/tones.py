"""Find warbles, alert tones and PASS alarms in a finished transmission.

A machine holds a pitch, or sweeps it, far more evenly than a voice or a siren does. So find the even notes and
sweeps, name their pattern, and then look for anything else under them.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from listener.audio import spectrum
from listener.audio.spectrum import BIN_HZ, FRAME_S, HERTZ, Power
from models import RATE, Samples

Kind = Literal["warble", "alert_tone", "pass_alarm"]

_LOWEST_TONE_HZ = 280
_LOWEST_PASS_HZ = 1800  # the standard PASS signal lies between 2 and 4 kHz
_STEADY_S = 0.6
_LONGEST_STEP_S = 1.1  # of a warble, and of a pulse or the pause after it
_ABUTTING_S = 0.12
_LEAST_SWEEP_HZ = 400
_FAINTEST_TONE = 2e-3  # about 70 dB below full scale
_FAINTEST_SPEECH = 1e-3  # of the tone's power


@dataclass(frozen=True)
class Span:
    kind: Kind
    start: float
    end: float
    """Seconds from the start of the transmission."""
    alone: bool
    """Nothing but steady noise is under it, so it can be blanked. In doubt, false."""


@dataclass(frozen=True)
class _Note:
    first: int
    after: int
    """Frames."""
    hertz: float
    power: float
    slope: float = 0.0
    """Hertz a second, for a sweep."""

    @property
    def seconds(self) -> float:
        return (self.after - self.first) * FRAME_S

    def pause_before(self, later: "_Note") -> float:
        return (later.first - self.after) * FRAME_S

    def in_tune_with(self, other: "_Note", within: float = 0.015) -> bool:
        return abs(self.hertz - other.hertz) <= within * self.hertz


_Notes = Sequence[_Note]


def find_sounds(samples: Samples) -> list[Span]:
    """In order of their starts."""
    if len(samples) < RATE // 4:
        return []
    power = spectrum.power_of(samples)
    spans = [
        Span(kind, spectrum.seconds(notes[0].first), spectrum.seconds(notes[-1].after), _is_alone(power, notes))
        for kind, notes in (*_note_patterns(list(_notes(power))), *_sweep_patterns(list(_sweeps(power))))
    ]
    return _joined(sorted(spans, key=lambda span: span.start))


def _joined(spans: list[Span]) -> list[Span]:
    """One span for the tones of a page, or the cycles of an alarm."""
    joined = spans[:1]
    for span in spans[1:]:
        last = joined[-1]
        longest_pause = 2 * FRAME_S if span.alone else _LONGEST_STEP_S  # a pause could hold a word
        if (span.kind, span.alone) == (last.kind, last.alone) and span.start - last.end <= longest_pause:
            joined[-1] = replace(last, end=max(last.end, span.end))
        else:
            joined.append(span)
    return joined


def _notes(power: Power) -> Iterator[_Note]:
    ridge = spectrum.ridge_of(power, _LOWEST_TONE_HZ, width=2)
    for run in ridge.runs(least_share=0.5, largest_step_hz=25, fewest_frames=4):
        inner = np.sort(ridge.hertz[run][1:-1])
        low, middle, high = inner[len(inner) // 8], inner[len(inner) // 2], inner[-1 - len(inner) // 8]
        level = float(ridge.power[run].mean())
        if high - low <= max(4, 0.004 * middle) and level > _FAINTEST_TONE:
            yield _Note(run.start, run.stop, float(middle), level)


def _sweeps(power: Power) -> Iterator[_Note]:
    ridge = spectrum.ridge_of(power, _LOWEST_PASS_HZ, width=4)
    for run in ridge.runs(least_share=0.4, largest_step_hz=300, fewest_frames=6):
        hertz = ridge.hertz[run]
        times = (np.arange(len(hertz)) - (len(hertz) - 1) / 2) * FRAME_S
        slope = times @ hertz / (times @ times)
        extent = abs(slope) * len(hertz) * FRAME_S
        if extent < _LEAST_SWEEP_HZ or np.std(hertz - slope * times) > 0.08 * extent:
            continue
        # A siren's overtones sweep here too, above a stronger pitch at a half or a third of theirs.
        frames = np.arange(run.start, run.stop)
        own, *below = (power[frames, np.rint(hertz / part / BIN_HZ).astype(int)] for part in (1, 2, 3))
        if all(np.mean(lower > own) < 0.8 for lower in below):
            yield _Note(run.start, run.stop, float(hertz.mean()), float(ridge.power[run].mean()), float(slope))


def _chains(notes: _Notes, follows: Callable[[_Notes, _Note], bool]) -> list[list[_Note]]:
    chains: list[list[_Note]] = []
    for note in notes:
        if chains and follows(chains[-1], note):
            chains[-1].append(note)
        else:
            chains.append([note])
    return chains


def _alternates(chain: _Notes, note: _Note) -> bool:
    last = chain[-1]
    return (
        last.pause_before(note) <= _ABUTTING_S
        and max(last.seconds, note.seconds) <= _LONGEST_STEP_S
        and not note.in_tune_with(last, within=0.06)
        and (len(chain) < 2 or note.in_tune_with(chain[-2]))
    )


def _pulses(chain: _Notes, note: _Note) -> bool:
    last = chain[-1]
    return (
        note.in_tune_with(last, within=0.005)
        and last.pause_before(note) <= _LONGEST_STEP_S
        and abs(note.seconds - last.seconds) <= max(2.5 * FRAME_S, 0.2 * last.seconds)
        and 0.5 < note.power / last.power < 2
    )


def _note_patterns(notes: _Notes) -> Iterator[tuple[Kind, _Notes]]:
    def kind_of(chain: _Notes) -> Kind:
        if len(chain) >= 3 and min(note.hertz for note in chain) >= 2000:
            return "pass_alarm"  # its warning, before the full alarm
        return "warble" if len(chain) >= 4 else "alert_tone"

    for kind, chains in groupby(_chains(notes, _alternates), kind_of):
        if kind != "alert_tone":
            yield from ((kind, chain) for chain in chains)
            continue
        trains = _chains([note for chain in chains for note in chain], _pulses)
        tones = [train for train in trains if _is_alert(train)]
        yield from (("alert_tone", tone) for tone in tones)


def _is_alert(train: _Notes) -> bool:
    sounding = sum(note.seconds for note in train)
    return sounding >= _STEADY_S if len(train) == 1 else sounding >= (0.4 if len(train) > 2 else 2 * _STEADY_S)


def _sweep_patterns(sweeps: _Notes) -> Iterator[tuple[Kind, _Notes]]:
    def same_way(chain: _Notes, sweep: _Note) -> bool:
        return chain[-1].pause_before(sweep) <= 1.5 and chain[-1].slope * sweep.slope > 0

    for chain in _chains(sweeps, same_way):
        if len(chain) >= 3 or (len(chain) == 2 and sum(sweep.seconds for sweep in chain) >= _STEADY_S):
            yield "pass_alarm", chain


def _is_alone(power: Power, notes: _Notes) -> bool:
    """Whether what is left, with the notes taken out, is steady noise and nothing more."""
    first, after = notes[0].first, notes[-1].after
    left = power[first:after].copy()
    judged = np.ones(len(left), bool)
    for note in notes:
        splash = 3 if note.seconds >= 0.2 else 2  # frames in which a start or an end covers the whole spectrum
        for edge in (note.first - first, note.after - first):
            judged[max(0, edge - splash) : edge + splash] = False
    if judged.mean() < 0.25 or _goes_on(power, notes):
        return False
    floor = _noise_floor(left[judged])
    for note in notes:
        own = left[note.first - first : note.after - first]
        if note.slope:
            own[:, HERTZ >= _LOWEST_PASS_HZ - 200] = 0
            continue
        own[:, np.abs(HERTZ - note.hertz) <= 3 * BIN_HZ] = 0
        for multiple in range(2, int(HERTZ[-1] / note.hertz) + 1):
            # Overdriving a tone adds mostly odd overtones. A voice has strong even ones too.
            overtone = np.abs(HERTZ - multiple * note.hertz) <= 2.5 * BIN_HZ
            own[:, overtone] -= note.power * (1 / multiple**2 if multiple % 2 else 0.01)
    tone = min(note.power for note in notes)
    excess = np.maximum(left[judged] - 12 * floor, 0).sum(axis=1)
    loudest = np.convolve(excess, np.full(4, 1 / 4)).max()
    return bool(floor.sum() < 0.1 * tone and loudest < max(_FAINTEST_SPEECH * tone, 0.25 * floor.sum()))


def _goes_on(power: Power, notes: _Notes) -> bool:
    """Whether the notes carry on past either end: then they are a background, heard in a pause of something else."""
    first, after = notes[0].first, notes[-1].after
    bins = [round(note.hertz / BIN_HZ) for note in notes]
    usual = np.median(power[first:after, bins].max(axis=1))
    sides = (power[max(0, first - 14) : max(0, first - 2)], power[after + 2 : after + 14])
    return any(np.sum(side[:, bins].max(axis=1) > 0.2 * usual) > 8 for side in sides)


def _noise_floor(power: Power) -> Power:
    """The power that is always there, without any steady pitches."""
    usual = np.quantile(power, 0.3, axis=0) / 0.36  # noise is below 0.36 of its mean for 30% of the time
    floor: Power = np.median(sliding_window_view(np.pad(usual, 8, "reflect"), 17), axis=1)
    return floor
