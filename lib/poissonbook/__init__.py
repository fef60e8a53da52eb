"""The library of *Poisson Processes and Beyond*. Use it as ``import poissonbook as pb``.

The public names are those below, and those of `datasets`, `checks` and `plots`. Modules that
begin with an underscore are private.
"""

from importlib import import_module as _import_module
from types import ModuleType as _ModuleType

# `name as name` tells type checkers that the name is exported.
from . import _moved
from . import checks as checks
from . import datasets as datasets
from ._data.events import Events as Events
from ._data.pattern import Pattern as Pattern
from ._data.surface import Surface as Surface
from ._data.windows import Box as Box
from ._data.windows import Disc as Disc
from ._data.windows import Polygon as Polygon
from ._etas.fit import fit_etas as fit_etas
from ._etas.model import ETAS as ETAS
from ._hawkes.fit import fit_hawkes as fit_hawkes
from ._hawkes.fit import fit_hawkes_network as fit_hawkes_network
from ._hawkes.gibbs import hawkes_network_posterior as hawkes_network_posterior
from ._hawkes.model import Hawkes as Hawkes
from ._hawkes.network import HawkesNetwork as HawkesNetwork
from ._inference.comparison import Comparison as Comparison
from ._inference.comparison import compare_fits as compare_fits
from ._inference.constant_rate import fano_test as fano_test
from ._inference.constant_rate import gap_test as gap_test
from ._inference.constant_rate import uniformity_test as uniformity_test
from ._inference.cox.chains import IntensityPosterior as IntensityPosterior
from ._inference.cox.fit_cluster import ClusterFit as ClusterFit
from ._inference.cox.fit_cluster import fit_cluster as fit_cluster
from ._inference.cox.intensity_map import IntensityMap as IntensityMap
from ._inference.cox.intensity_map import log_gaussian_map as log_gaussian_map
from ._inference.cox.log_gaussian import log_gaussian_posterior as log_gaussian_posterior
from ._inference.cox.sigmoidal import sigmoidal_posterior as sigmoidal_posterior
from ._inference.fit_renewal import fit_renewal as fit_renewal
from ._inference.forecasting import Forecast as Forecast
from ._inference.forecasting import forecast as forecast
from ._inference.mcmc import Posterior as Posterior
from ._inference.mcmc import effective_sample_size as effective_sample_size
from ._inference.mcmc import split_rhat as split_rhat
from ._inference.poisson.fit import fit_poisson as fit_poisson
from ._inference.rescaling import rescaled_gaps as rescaled_gaps
from ._inference.rescaling import rescaling_test as rescaling_test
from ._inference.rescaling import serial_test as serial_test
from ._inference.results import Fit as Fit
from ._inference.results import TestResult as TestResult
from ._inference.space.envelope import Envelope as Envelope
from ._inference.space.envelope import envelope_test as envelope_test
from ._inference.space.fit import fit_spatial_poisson as fit_spatial_poisson
from ._inference.space.kernel import kernel_intensity as kernel_intensity
from ._inference.space.neighbours import clark_evans as clark_evans
from ._inference.space.neighbours import empty_space_f as empty_space_f
from ._inference.space.neighbours import nearest_neighbour_distances as nearest_neighbour_distances
from ._inference.space.neighbours import nearest_neighbour_g as nearest_neighbour_g
from ._inference.space.quadrat import quadrat_test as quadrat_test
from ._inference.space.ripley import ripley_k as ripley_k
from ._inference.space.ripley import ripley_l as ripley_l
from ._intensity.base import Intensity as Intensity
from ._intensity.families import Constant as Constant
from ._intensity.families import LogLinear as LogLinear
from ._intensity.families import Omori as Omori
from ._intensity.families import Piecewise as Piecewise
from ._intensity.families import Sinusoid as Sinusoid
from ._intensity.spatial import spatial_integral as spatial_integral
from ._io.events import read_events as read_events
from ._io.pattern import read_pattern as read_pattern
from ._models.base import Model as Model
from ._models.clusters import MaternCluster as MaternCluster
from ._models.clusters import Thomas as Thomas
from ._models.compound import CompoundPoisson as CompoundPoisson
from ._models.compound_bounds import Bounds as Bounds
from ._models.cox import LogGaussianCox as LogGaussianCox
from ._models.cox import SigmoidalCox as SigmoidalCox
from ._models.field import GaussianField as GaussianField
from ._models.poisson import Poisson as Poisson
from ._models.renewal import Renewal as Renewal
from ._sampling.operations import jitter as jitter
from ._sampling.operations import mark as mark
from ._sampling.operations import superpose as superpose
from ._sampling.operations import thin as thin
from ._sampling.samplers import sample_intervals as sample_intervals
from ._sampling.samplers import sample_rescaling as sample_rescaling
from ._sampling.samplers import sample_thinning as sample_thinning
from ._sampling.samplers import sample_top_down as sample_top_down
from ._sampling.spatial import sample_hard_core as sample_hard_core

__version__ = "1.1.0"
__all__ = [name for name in dir() if not name.startswith("_")]

_moved.register()


def __getattr__(name: str) -> _ModuleType:
    if name == "plots":  # On first use, so that the mathematics does not load matplotlib.
        return _import_module(".plots", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
