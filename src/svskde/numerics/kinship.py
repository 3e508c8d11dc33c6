"""Rows that are alike because of where they stand: in one group, or close together in a series."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from svskde.numerics.types import Array


@dataclass(frozen=True, eq=False)
class Kinship:
    """`groups` and `stretches` have a number for each row, and None means that there are none.

    In a series, `wandering` marks the columns that follow their own past.
    """

    groups: Array | None = None
    stretches: Array | None = None
    wandering: Array | None = None

    @property
    def units(self) -> Array | None:
        """The rows of one unit give each other away, so cross-validation leaves them all out."""
        kinds = self.groups, self.stretches
        return next((own for own in kinds if own is not None and np.ptp(own)), None)

    def part(self, chosen: Array) -> "Kinship":
        """Of some of the rows, in their order."""
        groups, stretches = (
            None if own is None else own[chosen] for own in (self.groups, self.stretches)
        )
        return replace(self, groups=groups, stretches=stretches)

    def likeness(self, features: Array, mass: Array) -> list[tuple[Array, Array]]:
        """Each feature's correlation between rows of each kind of kin, and each kind's weight.

        `features` is (d, degree, N). If columns are independent, kinship adds to the variance of
        the mean product of their features. It adds the weighted sum of the products of these
        correlations. For a series that is Bartlett's formula.
        """
        found = []
        if self.groups is not None:
            found.append(_within_groups(features, mass, self.groups))
        if self.wandering is not None:
            by_lag = _autocorrelations(features)
            weights = np.full(by_lag.shape[-1], 2 / len(mass))
            # Columns that only follow the rows' order, as in a sorted table, do move together.
            found += [(by_lag, weights), (by_lag * ~self.wandering[:, None, None], -weights)]
        return found


UNRELATED = Kinship()


def _within_groups(features: Array, mass: Array, groups: Array) -> tuple[Array, Array]:
    order = np.argsort(groups, kind="stable")
    firsts = np.unique(groups[order], return_index=True)[1]
    totals = np.add.reduceat((features * mass)[..., order], firsts, axis=-1)
    shared = np.square(totals).sum(axis=-1) - features**2 @ mass**2
    weight = np.square(np.bincount(groups, mass)).sum() - mass @ mass
    return (shared / max(weight, 1e-300)).clip(0, 1)[..., None], np.array([max(weight, 0.0)])


def _autocorrelations(features: Array) -> Array:
    """From lag 1, through one whole swing if it oscillates. Later ones are mostly noise."""
    count = features.shape[-1]
    spectra = np.abs(fft.rfft(features, 2 * count)) ** 2
    covariances = fft.irfft(spectra)[..., :count]
    is_early = np.cumsum(np.diff(covariances > 0), axis=-1) <= 2
    correlations = is_early * covariances[..., 1:] / np.maximum(covariances[..., :1], 1e-300)
    return correlations[..., : is_early.sum(axis=-1).max()]
