"""Least squares of the sample model against a log, with weights that allow for correlated residuals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cable.places import Place
from cable.units import Array, Kelvin
from inversion.refined.sample_model import Response, SampleModel, Trial

NUDGE = 1e-3
_MOST_ROUNDS = 20
# No channel is trusted beyond these, however well it fits. The surface's balance rests on a correlation for still air,
# which no room obeys closely, so it must have little say in the resistivities.
_DROP_FLOOR: Kelvin = 0.02
_BALANCE_FLOOR: Kelvin = 0.3
_SETTLED = 2e-3  # a move that changes no result


@dataclass(frozen=True, eq=False)
class Solution:
    values: dict[str, float]
    corrections: dict[str, float]  # to the offsets, for what the model says the layers did during the rest
    weights: Array  # of each residual
    jacobian: Array  # of the weighted residuals
    covariance: Array
    converged: bool
    pull: Array  # what the log says of the unknowns: JᵀJ times the values that would fit it best with no prior

    @property
    def trial(self) -> Trial:
        return self.corrections | self.values

    def under(self, priors: Mapping[str, float]) -> tuple[dict[str, float], Array]:
        """The values and covariance that other widths of the same priors would have given, to the first order."""
        covariance = np.linalg.inv(
            self.jacobian.T @ self.jacobian + np.diag([priors[key] ** -2 for key in self.values])
        )
        return dict(zip(self.values, (covariance @ self.pull).tolist(), strict=True)), covariance.astype(float)


def residuals(model: SampleModel, response: Response) -> list[tuple[Array, Kelvin]]:
    """One channel for the drop across each measured span, and one for the surface's balance.

    Each is an array by trial and reading, with the least deviation that it may be given.
    """
    line, places = model.timeline, model.radial
    misfit = {place: response.readings[place] - response.computed[place] for place in places}
    channels = [((misfit[a] - misfit[b])[:, line.read[a] & line.read[b]], _DROP_FLOOR) for a, b in pairwise(places)]
    if len(places) == 1:
        channels.append((misfit[Place.CONDUCTOR][:, line.read[Place.CONDUCTOR]], _DROP_FLOOR))
    elif Place.AMBIENT in line.temperature:
        known = line.near[places[-1]] & line.near[Place.AMBIENT]
        channels.append((response.imbalance[:, 1:][:, known[1:] & known[:-1]], _BALANCE_FLOOR))
    return [(channel, floor) for channel, floor in channels if channel.shape[1] > 1]


def linearised(channels: list[tuple[Array, Kelvin]]) -> tuple[Array, Array]:
    """All residuals of the first of the `nudged` trials, and their slopes by residual and key."""
    stacked = np.concatenate([channel for channel, _ in channels], axis=1)
    return stacked[0], (stacked[1:] - stacked[0]).T / NUDGE


def long_run_deviation(residual: Array) -> float:
    """The deviation of white noise that would leave as much doubt in a mean as this correlated series does.

    The autocovariances are summed in pairs for as long as the pairs stay positive (Geyer's initial positive sequence).
    """
    count = len(residual)
    covariances = np.correlate(residual, residual, "full")[count - 1 :] / count
    pairs = covariances[: count // 2 * 2].reshape(-1, 2).sum(axis=1)
    kept = pairs[: np.argmax(np.append(pairs, 0.0) <= 0)]
    return float(np.sqrt(max(2 * kept.sum() - covariances[0], covariances[0])))


def nudged(trial: Trial, keys: Sequence[str]) -> list[Trial]:
    """The trial, then one for each key with that key nudged."""
    return [trial, *({**trial, key: trial.get(key, 0.0) + NUDGE} for key in keys)]


def solve(model: SampleModel, priors: Mapping[str, float], start: Trial, rest_end: float, tolerance: float) -> Solution:
    """Gauss–Newton, reweighted every round, until no value moves by `tolerance` of its own standard uncertainty.

    `priors` names the unknowns, each with the standard deviation that is thought possible before the test. Those of
    the cable are wide: they only keep an unknown that the data say nothing about from running away. `rest_end` is the
    time of the last row at rest.
    """
    keys, deviations = list(priors), np.array(list(priors.values()))
    values = np.array([start.get(key, 0.0) for key in keys])
    corrections = {key: value for key, value in start.items() if key not in priors}
    converged, damping, previous = False, 1.0, np.zeros(len(keys))
    for _ in range(_MOST_ROUNDS):
        response = model.respond(nudged(corrections | dict(zip(keys, values, strict=True)), keys))
        move, weights, jacobian, covariance = _best_move(residuals(model, response), values, deviations)
        pull = (jacobian.T @ jacobian + np.diag(deviations**-2)) @ (values + move)
        scale = tolerance * np.sqrt(np.diag(covariance)) + _SETTLED
        damping = damping / 2 if (move / scale) @ (previous / scale) < 0 else min(1.0, 1.5 * damping)
        previous = move
        values = values + move * min(damping, 1.5 / float(np.max(np.abs(move) / deviations) + 1e-12))
        remaining = _rest_misfit(model, response, rest_end)
        corrections = {key: corrections.get(key, 0.0) - misfit for key, misfit in remaining.items()}
        if converged := bool(np.all(damping * np.abs(move) < scale)):
            break
    found = dict(zip(keys, values.tolist(), strict=True))
    return Solution(found, corrections, weights, jacobian, covariance, converged, pull)


def _best_move(
    channels: list[tuple[Array, Kelvin]], values: Array, deviations: Array
) -> tuple[Array, Array, Array, Array]:
    """The move to the best linearised fit, with its weights, weighted Jacobian and covariance.

    Each channel is weighted by the residual that the move would leave, not by the present one: a channel that merely
    starts far off would otherwise be ignored, and stay so.
    """
    misfit, slopes = linearised(channels)
    counts, floors = [channel.shape[1] for channel, _ in channels], np.array([floor for _, floor in channels])
    noise = 3 * floors
    for _ in range(4):
        weights = np.repeat(1 / noise, counts)
        jacobian = weights[:, None] * slopes
        covariance = np.linalg.inv(jacobian.T @ jacobian + np.diag(deviations**-2))
        move = -covariance @ (jacobian.T @ (weights * misfit) + values / deviations**2)
        left = np.split(misfit + slopes @ move, np.cumsum(counts)[:-1])
        noise = np.hypot([long_run_deviation(series) for series in left], floors)
    return move, weights, jacobian, covariance


def _rest_misfit(model: SampleModel, response: Response, rest_end: float) -> dict[str, Kelvin]:
    """Even at rest the outer layers follow the room a little, and zeroing the sensors took that for an offset."""
    line = model.timeline
    share = np.append(np.diff(line.time), 0.0) * (line.time < rest_end)
    if not model.balanced or not share.any():
        return {}
    return {
        f"offset.{place}": float(np.average((response.readings[place] - response.computed[place])[0], weights=share))
        for place in model.radial[:-1]
    }
