"""The four verbs shared by models that have a conditional intensity."""

import inspect
from abc import abstractmethod
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from .._data.events import Events, Trials, as_trials, one_record, revised
from .._data.validate import Floats, Seed, finite_array, generator
from .._data.windows import Interval
from .._sampling.draws import TooManyEvents

_MAX_INVERTED = 10_000  # Each event costs some ten calls of the compensator, on all before it.


@runtime_checkable
class Model(Protocol):
    """A process with a conditional intensity: the way to add a model of your own.

    Any object with these four methods can be tested by `rescaling_test` and `serial_test`, drawn
    by `plots.conditional_intensity`, and passed to `forecast`. A subclass need only define
    `intensity` and `compensator`, from which it inherits the other two. The library gives a model
    one record at a time, and `t` as an array.

    If you estimated the parameters, wrap the model in a `Fit` whose ``refit`` is your fitting
    function. Tests are then calibrated, forecasts allow for the error of the estimates, and
    `compare_fits` ranks it among others.

    Your own `sample` may take two more options. With ``max_events`` it should raise a
    ValueError that names that option, once a sample outgrows it. With ``history``, a record that
    ends where the window starts, it should go on from there and return the new events alone.
    Without that option a forecast inverts the compensator, which is slower, and gives new events
    no marks or sources.

    Examples
    --------
    >>> class Births(pb.Model):  # One founder, and each member breeds at the same rate.
    ...     def __init__(self, rate):
    ...         self.rate = rate
    ...
    ...     def intensity(self, t, events):
    ...         return self.rate * (1 + np.searchsorted(events.times, t))
    ...
    ...     def compensator(self, t, events):
    ...         ages = np.subtract.outer(t, [events.window[0], *events.times])
    ...         return self.rate * ages.clip(0).sum(axis=-1)
    >>> def fit_births(events):
    ...     model = Births(len(events) / Births(1).compensator(events.window[1], events))
    ...     return pb.Fit(
    ...         name="Births", model=model, params={"rate": model.rate},
    ...         log_likelihood=model.log_likelihood(events), refit=fit_births,
    ...     )
    >>> colony = Births(1.0).sample((0, 3), rng=0)
    >>> pb.rescaling_test(fit_births(colony), colony, n_resamples=19, rng=1).method
    'bootstrap, 19 refits'
    """

    @abstractmethod
    def intensity(self, t: ArrayLike, events: Events) -> Any:
        """The conditional intensity at each `t`, given the `events` strictly before it."""

    @abstractmethod
    def compensator(self, t: ArrayLike, events: Events) -> Any:
        """The integral of the intensity from the start of the window of `events` up to each `t`."""

    def log_likelihood(self, events: Trials) -> float:
        """The sum of the log intensities at the events, less the compensator at the end."""
        total = 0.0
        for trial in as_trials(events):
            with np.errstate(divide="ignore"):
                total += np.log(self.intensity(trial.times, trial)).sum()
            total -= _clock(self, trial.window[1], trial)
        return float(total)

    def sample(
        self, window: Interval, *, rng: Seed = None, max_events: float = _MAX_INVERTED
    ) -> Events:
        """Draw a record: each event comes once the compensator has grown by a unit exponential."""
        nothing = Events([], window)
        times = invert_compensator(self, nothing, *nothing.window, generator(rng), max_events)
        return Events(times, window)


def invert_compensator(
    model: Any, past: Events, now: float, end: float, rng: np.random.Generator, max_events: float
) -> Floats:
    """Draw the times in (now, end] that follow `past`, by the time-rescaling theorem."""
    record = revised(past, window=(past.window[0], end), marks=None, sources=None, n_sources=1)
    limit = min(max_events, _MAX_INVERTED)

    def excess(t: float) -> float:  # Capped, since a compensator may become infinite.
        return min(_clock(model, t, record) - target, 1e3)

    while len(record) - len(past) <= limit:
        target = _clock(model, now, record) + rng.exponential()
        if excess(end) < 0:
            return record.times[len(past) :]
        now = brentq(excess, now, end, xtol=1e-14 * record.duration, maxiter=500)
        record = revised(record, times=np.append(record.times, now))
    raise TooManyEvents(
        f"the sample passed {limit:,.0f} events, so the model may be explosive. The limit is "
        f"max_events, and at most {_MAX_INVERTED:,} without a sample(window, rng=, history=) of "
        "the model's own; shorten the window"
    )


def _clock(model: Any, t: float, events: Events) -> float:
    """The compensator at one time."""
    reading = np.ravel(model.compensator(np.array([t]), events))
    if reading.size != 1 or np.isnan(reading[0]):
        raise ValueError(
            f"compensator must give one number for each time, but at t = {t:.10g} it gave "
            f"{reading}; a model of several sources needs its own log_likelihood, and its own "
            "sample with the option history"
        )
    return float(reading[0])


def total_log_likelihood(model: Any, trials: list[Events]) -> float:
    """Score trials one at a time, since a reader's model need not understand a list."""
    return sum(model.log_likelihood(trial) for trial in trials)


def sample_options(model: Any, **options: Any) -> dict[str, Any]:
    """Those of the `options` that the model's `sample` takes, if it has that method."""
    taken = inspect.signature(model.sample).parameters if hasattr(model, "sample") else ()
    return {name: value for name, value in options.items() if name in taken}


def sample_from(model: Any, window: Interval, **options: Any) -> Events:
    """The model's sample. A reader's own model has no class for a runaway, and names the option."""
    try:
        return model.sample(window, **options)
    except ValueError as error:
        is_ours = type(model).__module__.startswith("poissonbook.")
        if not is_ours and "max_events" in str(error):
            raise TooManyEvents(str(error)) from error
        raise


def times_since_start(t: ArrayLike, events: Events) -> Floats:
    """Return `t` as an array of times, none of them before the window of `events` opens."""
    t, start = finite_array("t", t), one_record(events).window[0]
    if t.min(initial=start) < start:
        raise ValueError(f"t = {t.min():.10g} is before the window, which starts at {start:.10g}")
    return t
