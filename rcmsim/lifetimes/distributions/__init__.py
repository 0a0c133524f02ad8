"""Lives and durations.

Each is known by its cumulative hazard H, with survival exp(-H). Under minimal repair the same H is the expected
number of failures, so the two NHPPs are distributions too: those of the first failure.
Ages may be arrays. The fitted families also take arrays as parameters, to try many at once.
"""

from rcmsim.lifetimes.distributions.base import Distribution, has_constant_hazard
from rcmsim.lifetimes.distributions.bent import Weibull3, WeibullMixture
from rcmsim.lifetimes.distributions.bounded import NOTHING, Constant, Triangular, Uniform
from rcmsim.lifetimes.distributions.gamma import Gamma
from rcmsim.lifetimes.distributions.levelled import levelled
from rcmsim.lifetimes.distributions.log_linear import LogLinear
from rcmsim.lifetimes.distributions.normal import Lognormal, Normal, WholeNormal
from rcmsim.lifetimes.distributions.weibull import Exponential, PowerLaw, Weibull

__all__ = [
    "Constant",
    "Distribution",
    "Exponential",
    "Gamma",
    "LogLinear",
    "Lognormal",
    "NOTHING",
    "Normal",
    "PowerLaw",
    "Triangular",
    "Uniform",
    "Weibull",
    "Weibull3",
    "WeibullMixture",
    "WholeNormal",
    "has_constant_hazard",
    "levelled",
]
