"""The epidemic-type aftershock sequence."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from .._data.events import Events, Trials, as_trials, one_record, unchecked_events
from .._data.last_bits import snap
from .._data.validate import Floats, Seed, generator, nonnegative, number, positive
from .._data.value import check_fields
from .._data.windows import Interval, interval
from .._hawkes.exponential_sums import sum_of_logs
from .._intensity.families import Omori
from .._models.base import times_since_start
from .._sampling.draws import TooManyEvents, uniform_times
from .catalogue import Catalogue, catalogue, excess_magnitudes
from .power_sums import exponentials, power_sums

MAX_PAIRS = 20_000_000  # Entries of a table of parents: 160 MB.


@dataclass(frozen=True)
class ETAS:
    r"""The epidemic-type aftershock sequence: a Hawkes process with magnitudes and a power law.

    .. math:: \lambda^*(t) = \mu + \sum_{t_n < t} K e^{\alpha (M_n - M_c)} (t - t_n + c)^{-p}

    The magnitudes :math:`M_n` are the marks. Shocks with equal times do not excite each other.

    Every method takes a `history`: earlier shocks, which excite and are not scored. It continues
    the model's own history if it starts where that ends, and otherwise replaces it.

    Attributes
    ----------
    baseline, productivity, alpha, c, p : float
        :math:`\mu`, :math:`K`, :math:`\alpha`, :math:`c` and :math:`p`. The last two are above 0.
    cutoff : float
        The least magnitude, :math:`M_c`.
    b_value, max_magnitude : float
        Samples have magnitudes from the Gutenberg–Richter law with this slope and upper limit.
    history : Events, optional
        The shocks up to the start of the window. A fitted model holds those of its fit.

    Examples
    --------
    >>> model = pb.ETAS(0.5, 0.02, alpha=1.5, c=0.01, p=1.2, cutoff=3.0)
    >>> round(model.branching_ratio(), 2)
    0.72
    >>> main_shock = pb.Events([0], window=(-1, 0), marks=[7.0])
    >>> week = model.sample((0, 7), history=main_shock, rng=0)
    >>> model.log_likelihood(week, history=main_shock) > model.log_likelihood(week)
    True
    """

    baseline: float
    productivity: float
    alpha: float
    c: float
    p: float
    cutoff: float
    _: KW_ONLY
    b_value: float = 1.0
    max_magnitude: float = np.inf
    history: Events | None = None

    def __post_init__(self) -> None:
        check_fields(self, baseline=nonnegative, productivity=nonnegative, alpha=number)
        check_fields(self, c=positive, p=positive, cutoff=number, b_value=positive)
        top = self.max_magnitude
        if top != np.inf and number("max_magnitude", top) <= self.cutoff:
            raise ValueError(f"max_magnitude must be above the cutoff {self.cutoff:g}, got {top:g}")
        if self.history is not None:
            excess_magnitudes("history", self.history, self.cutoff)

    def given(self, history: Events) -> "ETAS":
        """The same model after `history`, ready to be tested on the shocks that follow."""
        own, later = self.history, excess_magnitudes("history", history, self.cutoff)
        if own is not None and own.window[1] == history.window[0]:
            marks = np.append(excess_magnitudes("history", own, self.cutoff), later) + self.cutoff
            window = (own.window[0], history.window[1])
            history = unchecked_events(np.append(own.times, history.times), window, marks=marks)
        return replace(self, history=history)

    def branching_ratio(self, within: float = np.inf) -> float:
        """The mean number of children of a shock of random magnitude, at delays up to `within`.

        It is infinite if ``p <= 1`` and `within` is, or if ``alpha >= b_value * log(10)`` and
        `max_magnitude` is. The process is stable if the ratio over all time is below 1.
        """
        beta, reach = self.b_value * np.log(10), self.max_magnitude - self.cutoff
        size = _area(beta - self.alpha, reach) / _area(beta, reach)
        ages = np.inf if within == np.inf else np.log1p(positive("within", within) / self.c)
        area = self.c ** (1 - self.p) * _area(self.p - 1, ages)
        return float(self.productivity and self.productivity * size * area)

    def intensity(self, t: ArrayLike, events: Events, *, history: Events | None = None) -> Any:
        """The conditional intensity at `t`, given the shocks that are strictly earlier."""
        return self._sums(times_since_start(t, events), self._catalogue(events, history))[0]

    def compensator(self, t: ArrayLike, events: Events, *, history: Events | None = None) -> Any:
        """The integral of the intensity from the start of the window of `events` up to `t`."""
        return self._sums(times_since_start(t, events), self._catalogue(events, history))[1]

    def log_likelihood(self, events: Trials, *, history: Events | None = None) -> float:
        """The log-likelihood of the times of a record or of trials, given their magnitudes."""
        total = 0.0
        for trial in as_trials(events):
            t = np.append(trial.times, trial.window[1])
            heights, areas = self._sums(t, self._catalogue(trial, history))
            total += sum_of_logs(heights[:-1]) - areas[-1]
        return float(total)

    def parent_probabilities(
        self, events: Events, shocks: Any = slice(None), *, history: Events | None = None
    ) -> Floats:
        """The chance that each shock was triggered by each earlier one.

        There is a row for each of `events`, or for those that the index `shocks` picks, and a
        column for each shock of the history and then of `events`. What a row lacks of 1 is the
        chance that its shock had no parent, ``baseline / intensity``.
        """
        times, excess, _ = self._catalogue(events, history)
        if np.size(t := events.times[shocks]) * times.size > MAX_PAIRS:
            raise ValueError(
                f"the table would have over {MAX_PAIRS:,} entries; ask for some of its rows, as "
                f"with shocks=slice(0, {MAX_PAIRS // times.size})"
            )
        table = np.subtract.outer(t, times)
        table[table <= 0] = np.inf
        table += self.c
        table **= -self.p
        table *= self._sizes(excess)
        heights = self.baseline + table.sum(axis=-1, keepdims=True)
        return np.divide(table, heights, out=table, where=heights > 0)

    def sample(
        self,
        window: Interval,
        *,
        rng: Seed = None,
        history: Events | None = None,
        max_events: float = 2_000_000,
    ) -> Events:
        """Draw the shocks in `window` with their magnitudes, exactly, a generation at a time.

        A sample of more than `max_events` is an error, which says if the model is explosive.
        """
        (start, end), rng = interval(window), generator(rng)
        past = self._catalogue(unchecked_events(np.empty(0), (start, end)), history)
        limit, kernel = positive("max_events", max_events), Omori(1, self.c, self.p)
        beta = self.b_value * np.log(10)
        reach = -np.expm1(-beta * (self.max_magnitude - self.cutoff))
        born = uniform_times(self.baseline * (end - start), (start, end), rng, limit)
        times, excess, broods, total = past.times, past.excess, [], born.size
        while times.size or born.size:
            ages = np.maximum(start - times, 0)  # Children before the window are history already.
            areas = kernel.integral(ages, end - times)
            means = self._sizes(excess) * areas
            if not total + means.sum() <= limit:
                ratio = self.branching_ratio(end - start)
                cause = "the model is explosive" if ratio >= 1 else "it is too large"
                raise TooManyEvents(
                    f"the sample would pass the limit of {limit:,.0f} shocks, because {cause}: its "
                    f"branching ratio within the window is {ratio:.3g}; shorten the window, set a "
                    "lower max_magnitude, or raise max_events"
                )
            parent = np.repeat(np.arange(times.size), rng.poisson(snap(means)).astype(np.intp))
            delays = kernel._inverse(ages[parent], areas[parent] * rng.random(parent.size))
            times = np.append(born, np.clip(times[parent] + delays, start, end))
            excess, born = -np.log1p(-reach * rng.random(times.size)) / beta, born[:0]
            broods.append((times, excess))
            total += parent.size
        times, excess = np.hstack([np.empty((2, 0)), *broods])
        order = np.argsort(times)
        return unchecked_events(times[order], (start, end), marks=self.cutoff + excess[order])

    def _sizes(self, excess: Floats) -> Floats:
        return self.productivity * np.exp(self.alpha * excess)

    def _catalogue(self, events: Events, history: Events | None) -> Catalogue:
        own, start = self.history, one_record(events).window[0]
        if history is None and own is not None and own.window[1] != start:
            raise ValueError(
                f"the model's history ends at {own.window[1]:.10g}, but the window opens at "
                f"{start:.10g}; use model.given(history) with the shocks up to that time"
            )
        model = self if history is None else self.given(history)
        return catalogue(events, model.history, self.cutoff)

    def _sums(self, t: Floats, shocks: Catalogue) -> tuple[Any, Any]:
        """The intensity and the compensator."""
        start, end = shocks.events.window
        kernel = exponentials(self.c, self.p, shocks.span + t.max(initial=end) - end)
        sizes = self._sizes(shocks.excess)[None]
        heights, areas = power_sums(t.ravel(), start, shocks.times, sizes, *kernel)
        heights, areas = heights.reshape(t.shape), areas.reshape(t.shape)
        return self.baseline + heights, self.baseline * (t - start) + areas


def _area(decay: float, length: float) -> float:
    """The integral of exp(-decay x) from 0 to `length`, which may be infinite."""
    if length == np.inf:
        return 1 / decay if decay > 0 else np.inf
    return length * exprel(-decay * length)
