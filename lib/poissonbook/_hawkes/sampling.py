"""Two exact samplers of a Hawkes network. A single stream is a network of one source.

Each returns broods: an array of times for each source in turn, and so again for each generation.
"""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from .._data.events import Events, one_record, unchecked_events
from .._data.last_bits import snap
from .._data.validate import Floats, Seed, generator, one_of, positive
from .._data.windows import Interval, interval
from .._sampling.draws import MAX_EVENTS, draw, joined, require_within_limit
from .._sampling.samplers import sample_top_down
from .merging import deal, sort_times

Broods = list[Floats]
IMMIGRANT, FROM_HISTORY = -1, -2
_PATIENCE = 20_000  # Events that thinning draws before it looks ahead for an explosion.


class HawkesSampling(ABC):
    """A process in which each event adds a decaying term to the intensity."""

    baseline: Any
    _labelled = False  # Whether samples carry sources.

    @abstractmethod
    def _matrices(self) -> tuple[Floats, Floats, Floats]:
        """The baselines, weights and time constants, with shapes (S,), (S, S) and (S, S).

        A baseline that varies is zero here, and its immigrants are drawn on their own.
        """

    def _streams(self, events: Events) -> Broods:
        """The times of each source."""
        return [events.times]

    def sample(
        self,
        window: Interval,
        *,
        rng: Seed = None,
        method: str = "branching",
        delays: Any = None,
        history: Events | None = None,
        max_events: float = MAX_EVENTS,
    ) -> Events:
        """Draw one record, exactly.

        Parameters
        ----------
        window : (start, end)
            The process starts with no excitation, unless there is a `history`.
        rng : int or numpy.random.Generator, optional
            The source of randomness.
        method : {"branching", "thinning"}
            Generation by generation, or event by event with Ogata's thinning. The law is the
            same, and branching is far faster.
        delays : scipy.stats distribution, optional
            The law of the time from parent to child, in place of the exponential with mean
            ``tau``. Branching only.
        history : Events, optional
            A record whose window ends where `window` starts. Its events go on exciting the
            process, and only the new events are returned.
        max_events : float
            A larger sample is an error.
        """
        window = interval(window)
        rng = generator(rng)
        limit = positive("max_events", max_events)
        past = self._past(window[0], history, delays)
        one_of("method", method, "branching", "thinning")
        if method == "branching":
            broods = self._by_branching(window, past, rng, limit, delays, tree=None)
        elif delays is not None:
            raise ValueError("delays needs method='branching': thinning is for exponential delays")
        else:
            broods = self._by_thinning(window, past, rng, limit)
        times = np.concatenate(broods)
        sizes = [brood.size for brood in broods]
        del broods  # Their memory serves for the sort.
        if not self._labelled:
            return unchecked_events(sort_times(times, window), window)
        times, brood = deal(times, sizes, window, per_slot=2)
        events, _ = self._record(times, brood, window)
        return events

    def sample_tree(
        self,
        window: Interval,
        *,
        rng: Seed = None,
        delays: Any = None,
        history: Events | None = None,
        max_events: float = MAX_EVENTS,
    ) -> tuple[Events, NDArray[np.intp]]:
        """Draw one record by branching, with its family tree. The options are those of `sample`.

        Returns
        -------
        events : Events
            The times that `sample` gives from the same seed.
        parents : ndarray of int
            For each event, the position of its parent in `events`. It is -1 for an immigrant,
            and -2 for the child of an event in `history`.
        """
        window = interval(window)
        rng = generator(rng)
        limit = positive("max_events", max_events)
        past = self._past(window[0], history, delays)
        tree: list[Any] = []
        broods = self._by_branching(window, past, rng, limit, delays, tree)
        brood = np.repeat(np.arange(len(broods)), list(map(len, broods)))
        events, order = self._record(np.concatenate(broods), brood, window)
        position = np.empty_like(order)
        position[order] = np.arange(order.size)
        parents = np.concatenate(tree, dtype=np.intp)[order]
        parents[parents >= 0] = position[parents[parents >= 0]]
        return events, parents

    def _past(self, start: float, history: Events | None, delays: Any) -> Broods:
        """The times of each source before `start` that may have children still to come."""
        taus = self._matrices()[2]
        if delays is not None:
            _require_delays(delays)
        if history is None:
            return [np.empty(0)] * len(taus)
        if one_record(history, "history").window[1] != start:
            raise ValueError(
                f"window must start where history ends, at {history.window[1]!r}, not at "
                f"{start!r}; use Events.restrict to cut the history or the sample"
            )
        # After 50 time constants an event has a share of 2e-22 of its children still to come.
        forgotten = start - 50 * taus.max() if delays is None else -np.inf
        return [times[times >= forgotten] for times in self._streams(history)]

    def _by_branching(
        self, window: Interval, past: Broods, rng: Generator, limit: float, delays: Any, tree: Any
    ) -> Broods:
        """Draw the immigrants, then their children, and so on until a generation is empty.

        If there is a `tree`, add to it the position of each event's parent among the broods.
        """
        baseline, weights, taus = self._matrices()
        start, end = window
        # A delay longer than the whole span would be wasted, as nearly all would with a long tau.
        span = end - min([start, *(times[0] for times in past if times.size)])
        reach = -np.expm1(-span / taus) if delays is None else np.ones(taus.shape)

        def children(elders: Broods, firsts: Any = None) -> Broods:
            # The n events of a source have Poisson(n w) children, each with a uniform parent.
            means = weights * reach * [[times.size] for times in elders]
            require_within_limit(means.sum(), limit)
            counts = rng.poisson(snap(means))
            born: list[list[Floats]] = [[] for _ in elders]
            for r, s in zip(*np.nonzero(counts.T), strict=True):
                picks = rng.integers(elders[s].size, size=counts[s, r])
                if delays is None:
                    times = _exponentials(taus[s, r], reach[s, r], picks.size, rng)
                else:
                    times = np.array(draw(delays, picks.size, rng), dtype=float)
                times += elders[s].take(picks)
                # The children that history had before the window are in the history already.
                inside = times <= end if firsts else (times > start) & (times <= end)
                born[r].append(times[inside])
                if tree is not None and firsts:
                    tree.append(firsts[s] + picks[inside])
            return [joined(parts) for parts in born]

        require_within_limit(sum(baseline.tolist()) * (end - start), limit)
        generation = children(past)
        rates = [self.baseline] if callable(self.baseline) else baseline
        for r, rate in enumerate(rates):
            times = sample_top_down(rate, window, rng=rng, max_events=limit).times
            if tree is not None:
                tree.append(np.repeat([FROM_HISTORY, IMMIGRANT], [generation[r].size, times.size]))
            generation[r] = np.append(generation[r], times)

        broods = generation.copy()
        total = 0
        while any(brood.size for brood in generation):
            firsts = []  # Where each brood of this generation starts, among all the events.
            for brood in generation:
                firsts.append(total)
                total += brood.size
            require_within_limit(total, limit)
            generation = children(generation, firsts)
            broods += generation
        return broods

    def _by_thinning(self, window: Interval, past: Broods, rng: Generator, limit: float) -> Broods:
        """Ogata's method: between events the intensity only falls, so its present value bounds it.

        A baseline that varies has no such bound, so its immigrants are drawn first and wait.
        """
        baseline, weights, taus = self._matrices()
        start, end = window
        jumps = weights / taus
        pairs = zip(past, taus[..., None], strict=True)
        excited = jumps * [np.exp((times - start) / row).sum(axis=1) for times, row in pairs]
        drawn: list[list[float]] = [[] for _ in baseline]
        arrivals = np.empty(0)
        if callable(self.baseline):
            arrivals = sample_top_down(self.baseline, window, rng=rng, max_events=limit).times
        due = (arrivals[::-1] - start).tolist()  # The next immigrant is at the end.
        elapsed = 0.0
        count = 0
        while True:
            bound = baseline.sum() + excited.sum()
            wait = rng.exponential(1 / bound) if bound > 0 else np.inf
            arrives = bool(due) and elapsed + wait >= due[-1]
            if arrives:
                wait = due.pop() - elapsed
            elapsed += wait
            if elapsed > end - start:
                break
            excited *= np.exp(-wait / taus)
            # One dart both thins the candidate and picks its source.
            intensities = baseline + excited.sum(axis=0)
            source = intensities.cumsum().searchsorted(bound * rng.random())
            if arrives:
                source = 0
            elif source == baseline.size:
                continue
            excited[source] += jumps[source]
            now = min(start + elapsed, end)
            drawn[source].append(now)
            count += 1
            require_within_limit(count, limit)
            if count == _PATIENCE:
                # This loop would take minutes to reach the limit. Branching gets there in a second.
                so_far = [np.r_[old, new] for old, new in zip(past, drawn, strict=True)]
                self._by_branching((now, end), so_far, rng, limit, delays=None, tree=None)
        return [np.array(times) for times in drawn]

    def _record(self, times: Floats, brood: Any, window: Interval) -> tuple[Events, Any]:
        """The events in order of time, and that order."""
        order = np.argsort(times, kind="stable")  # A child follows its parent even if they tie.
        size = self.baseline.size if self._labelled else 1
        sources = (brood % size).astype(np.intp).take(order) if self._labelled else None
        return unchecked_events(times.take(order), window, sources=sources, n_sources=size), order


def _exponentials(tau: float, reach: float, n: int, rng: Generator) -> Floats:
    """Draw from the exponential law with mean `tau`, cut off at its quantile `reach`."""
    if reach == 1:
        return rng.exponential(tau, n)
    return -tau * np.log1p(-reach * rng.random(n))


def _require_delays(delays: Any) -> None:
    try:
        lowest, _ = delays.support()
        draw(delays, 0, generator(0))
    except (AttributeError, TypeError):
        raise TypeError(
            "delays must be a frozen scipy.stats distribution, such as stats.gamma(2, scale=0.5), "
            f"got {delays!r}"
        ) from None
    if not lowest >= 0:
        raise ValueError(f"delays must never be negative, but their support starts at {lowest:g}")
