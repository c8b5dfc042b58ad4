"""Numbers that stand for a missing value, though nothing declares them.

A value is never taken for a code by its size alone, if a wind could reach it. A real storm rises
through the speeds below its peak; a code stands apart from them, or is far too frequent.
"""

from typing import NamedTuple

import numpy as np

SLOWEST_POSSIBLE = -0.5  # m/s; packing can put a calm just below zero
FASTEST_POSSIBLE = 150.0

_NINES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999, 999999)
_LOGGERS = (6999, 7999, 32767, 32768, 65535)
_UNITS = (1, 0.1, 0.01, 1852 / 3600, 0.1 * 1852 / 3600, 1 / 3.6, 0.44704)  # in m/s
_IN_ANY_UNIT = np.outer(_NINES + _LOGGERS, _UNITS).ravel()
# Where both components hold a code, the speed is √2 times that code.
_USUAL = np.unique([*_IN_ANY_UNIT, *(np.sqrt(2) * np.array(_NINES))])
_ROUNDING = 0.051  # m/s: a converted code may have been rounded to a tenth
_EXACT = 0.005  # among ordinary winds, where 10.0 must not pass for 9.99
_LOWEST = 9.0  # m/s: observers favour some light winds, which are no codes for that

LOWEST_STRIKING = 44.0  # m/s, just under 99 mph. Lower codes lie among ordinary winds
_BEYOND_STORMS = 90.0  # m/s: a usual code above this needs no repeat
_BEYOND_WEATHER = 60.0  # m/s: no true speed above this is frequent, so it vouches for none
_GALE = 20.0  # m/s: the classes of a coarse scale can stand apart below this
_APART = 1.5  # times the wind below it
_APART_IF_USUAL = 1.2
_REPEATS = 3
_MOST_UNUSUAL = 10  # the highest repeated values, which may be codes of any other kind
_STRAYS_PER_REPEAT = 0.1  # a few false spikes near a code do not make it wind
_HEAP_COUNT = 10
_HEAP_RATIO = 5  # times as frequent as any value near it
_HEAP_REACH = 1.25
_LED_UP_TO = 0.75  # of the value
_MOST_EQUAL_STORMS = 4  # rounding can give so many storms the same peak
_BELOW_ANY_CALM = -0.09  # m/s: −1 in tenths of a m/s lies below this


class Suspects(NamedTuple):
    codes: np.ndarray
    doubtful: np.ndarray  # these stand apart as codes do, but may be the peaks of a few storms


def is_usual(values: np.ndarray) -> np.ndarray:
    """Whether each value is a usual code in some unit, of either sign."""
    size = np.abs(values)
    above = np.clip(np.searchsorted(_USUAL, size), 1, len(_USUAL) - 1)
    distance = np.minimum(np.abs(size - _USUAL[above]), np.abs(size - _USUAL[above - 1]))
    is_ordinary = (values > SLOWEST_POSSIBLE) & (values < LOWEST_STRIKING)
    return np.where(is_ordinary, (distance <= _EXACT) & (values > _LOWEST), distance <= _ROUNDING)


class Histogram:
    """How often each different value occurs."""

    def __init__(self, speed: np.ndarray) -> None:
        self.values, self.counts = np.unique(speed, return_counts=True)

    def _counts_near(self, index: int, ratio: float) -> np.ndarray:
        value = self.values[index]
        is_near = (self.values >= value / ratio) & (self.values <= value * ratio)
        is_near[index] = False
        if value > LOWEST_STRIKING:
            is_near[is_near] = ~is_usual(self.values[is_near])  # 99 does not vouch for 99.9
            is_near &= (self.values < _BEYOND_WEATHER) | (self.counts < _HEAP_COUNT)
        return self.counts[is_near]

    def stands_apart(self, index: int, ratio: float) -> bool:
        strays = self._counts_near(index, ratio).sum()
        value = self.values[index]
        is_high = value > _BEYOND_STORMS or self.values[0] < value / ratio
        return bool(is_high and strays <= _STRAYS_PER_REPEAT * self.counts[index])

    def is_heap(self, index: int) -> bool:
        """Whether a value is far more frequent than those around it."""
        near = self._counts_near(index, _HEAP_REACH)
        if len(near) == 0:  # the classes of a coarse scale
            near = self.counts[max(index - 1, 0) : index + 1][:1]
        return bool(self.counts[index] >= max(_HEAP_COUNT, _HEAP_RATIO * near.max()))


def _is_led_up_to(speed: np.ndarray, value: float) -> bool:
    """Whether the wind is mostly strong just before or just after, as around a true peak."""
    is_value = speed == value
    before = speed[:-1][is_value[1:] & ~is_value[:-1]]
    after = speed[1:][is_value[:-1] & ~is_value[1:]]
    return any(np.median(side) > _LED_UP_TO * value for side in (before, after) if len(side))


def _is_usual_code(histogram: Histogram, index: int, speed: np.ndarray) -> bool:
    value = histogram.values[index]
    if value > FASTEST_POSSIBLE or value < SLOWEST_POSSIBLE:
        return True
    if value > _BEYOND_STORMS and histogram.stands_apart(index, _APART_IF_USUAL):
        return True
    if _is_led_up_to(speed, value):
        is_highest = index == len(histogram.values) - 1
        return not is_highest and histogram.is_heap(index)
    count = histogram.counts[index]
    if value > LOWEST_STRIKING and count > 1 and histogram.stands_apart(index, _APART):
        return True
    if value > _GALE and count >= _REPEATS and histogram.stands_apart(index, _APART_IF_USUAL):
        return True
    return histogram.is_heap(index)


def _may_be_storms(speed: np.ndarray, value: float) -> bool:
    """In daily or six-hourly values, a storm may have no rise to show."""
    positions = np.flatnonzero(speed == value)
    is_held = (positions[2:] - positions[:-2] == 2).any()
    return _GALE < value <= _BEYOND_STORMS and len(positions) <= _MOST_EQUAL_STORMS and not is_held


def _is_lone_negative(histogram: Histogram) -> bool:
    """Whether one value below zero repeats, and there is no other, as noise would give."""
    if np.count_nonzero(histogram.values < 0) != 1:
        return False
    return bool(histogram.values[0] < _BELOW_ANY_CALM and histogram.counts[0] >= _REPEATS)


def find(speed: np.ndarray) -> Suspects:
    """The values that are or may be codes, among one sensor's valid speeds in time order.

    An impossible speed that is no usual code is not among them: it may mean wrong units.
    """
    histogram = Histogram(speed)
    values = histogram.values
    is_repeated = histogram.counts >= _REPEATS
    could_be_code = is_repeated | (values > LOWEST_STRIKING) | (values < SLOWEST_POSSIBLE)
    usual = np.flatnonzero(could_be_code & is_usual(values)).tolist()
    codes = [index for index in usual if _is_usual_code(histogram, index, speed)]
    unusual = np.flatnonzero(is_repeated & (values > _GALE) & (values <= FASTEST_POSSIBLE))
    for index in unusual[-_MOST_UNUSUAL:]:
        if histogram.stands_apart(index, _APART) and not _is_led_up_to(speed, values[index]):
            codes.append(index)
    if _is_lone_negative(histogram):
        codes.append(0)
    suspects = values[np.unique(np.array(codes, int))]
    is_doubtful = np.array([_may_be_storms(speed, value) for value in suspects], bool)
    return Suspects(codes=suspects[~is_doubtful], doubtful=suspects[is_doubtful])


def blank_suspects(speed: np.ndarray) -> None:
    """Blank what may be a code in some (steps, cells) of a record, for a rough look at them.

    With too little of the record to be sure, this can cost a storm one of its values.
    """
    striking = speed > LOWEST_STRIKING
    striking[striking] = is_usual(speed[striking])
    is_third_alike = (speed[2:] > _GALE) & (speed[2:] == speed[1:-1]) & (speed[2:] == speed[:-2])
    for cell in np.flatnonzero(is_third_alike.any(axis=0)):
        column = speed[:, cell]
        suspects = find(column[~np.isnan(column)]).codes
        is_plain = is_usual(suspects) | (suspects > LOWEST_STRIKING)
        striking[:, cell] |= np.isin(column, suspects[is_plain])
    speed[striking] = np.nan
