"""Reasons to doubt a result that a reader might otherwise take at face value."""

from collections.abc import Iterator

from cable.places import LAYER_NAMES, PLACE_NAMES, Layer, Place
from cable.words import Text, lowered, msg
from inversion.screening.findings import Fault
from procedures.results.schema import Results

_POOR_FIT_K = 0.3
_POOR_BALANCE_K = 0.5


def warnings_on(results: Results) -> Iterator[Text]:
    failed = {check.key for check in results.compliance.checks if check.verdict == "not met"}
    standard, refined = results.standard, results.refined
    if "scope" in failed:
        yield msg("The cable is outside the standard's scope, which is single-core XLPE a.c. cable of 66 kV and above.")
    if "hold" in failed:
        yield msg("There was no full hold, so the cable may not have been steady where eq. A.1 was applied.")
    if standard.outer_place is not Place.SURFACE:
        place = PLACE_NAMES[standard.outer_place]
        yield msg(
            "With no surface sensor, T and C reach from the conductor to the {place} sensor.", place=lowered(place)
        )
    if standard.two_points.t_k_m_per_w and standard.two_points.ill_conditioned:
        yield msg("The two-point solution for T and C is ill-conditioned.")
    if refined and not refined.offsets_k:
        yield msg("The log has no balanced rest before the heating, so the sensors could not be zeroed.")
    if any(len(names) == 1 for place, names in standard.sensors.items() if place is not Place.AMBIENT):
        yield msg("Where a place has one sensor, no partner would show that it is loose or drifting.")
    yield from doubts_on(results)


def doubts_on(results: Results) -> Iterator[Text]:
    """The warnings that the uncertainty may not cover, and which therefore go with everything computed from a test."""
    refined = results.refined
    if _edited(results):
        yield msg(
            "The results seem to have been edited: their figures no longer agree with each other. "
            "Refined ratings ignore an edited resistivity, and go wrong with an edited sample. Analyse the log again."
        )
    yield from _implausible(results)
    if any(found.fault == Fault.WARMED for found in results.screening):
        yield msg(
            "The room sensor warmed with the cable. "
            "Unless the whole room did, it hangs too near, and the ratings in air are too high."
        )
    if any(found.fault == Fault.DISAGREEING for found in results.screening):
        yield msg("Sensors at one place disagree, and all were used. The uncertainty is widened, but check them.")
    if refined is None:
        yield msg(
            "The layered model could not be fitted: the readings are too few, or this sample cannot have given them. "
            "Check the sample file, the unit of time, the current and the channels."
        )
        return
    if refined.rms_error_k > _POOR_FIT_K:
        yield msg(
            "The layered model fits the log poorly ({rms_error_k:.2f} K rms at the conductor). "
            "Check the sample file, the current and the channels before you use the refined figures.",
            rms_error_k=refined.rms_error_k,
        )
    elif not refined.converged:
        yield msg("The layered fit did not settle, so the refined figures may be less sure than they say.")
    if Place.AMBIENT in refined.sensors and refined.rms_error_by_place_k.get(Place.SURFACE, 0) > _POOR_BALANCE_K:
        yield msg(
            "The surface did not cool as in still air. "
            "A draught, or a faulty room sensor, may spoil the ratings in air."
        )
    if Place.LEFT not in refined.sensors and Place.RIGHT not in refined.sensors:
        yield msg(
            "The ends were not measured. "
            "They are taken to have followed the middle; colder ends would make the ratings too high."
        )
    # The metal's heat capacity is known, so it shows an error of I²R that the residuals cannot.
    if not 0.9 < (ratio := refined.model.conductor_capacity) < 1.12:
        yield msg(
            "The conductor warms as if it held {ratio:.2f} times the heat that its area gives. I²R may be wrong by "
            "that factor, and every resistivity with it. Check the current and the a.c. resistance.",
            ratio=ratio,
        )


def _edited(results: Results) -> bool:
    """Whether the stated figures are no longer those of the sample and the model that ratings compute with."""
    pairs: list[tuple[float | None, float]] = [
        (results.ac_resistance.at_90c_ohm_per_km, 1e3 * results.sample.cable.ac_resistance(90.0))
    ]
    if results.refined and (fitted := results.fitted()):
        stated, model = results.refined, fitted.model
        pairs.append((stated.total_resistance_k_m_per_w.value, model.total_resistance))
        pairs += [(stated.resistivity_k_m_per_w.get(layer), value) for layer, value in model.resistivity.items()]
    return any(value is not None and abs(value / used - 1) > 0.002 for value, used in pairs)


def _implausible(results: Results) -> Iterator[Text]:
    """A wrong current or diameter scales the results, and the fit stays perfect. Known properties betray it."""
    for shell in results.sample.cable.shells:
        fitted = results.refined.resistivity_budget_k_m_per_w[shell.layer] if results.refined else None
        value = fitted.value if fitted else results.standard.resistivity_k_m_per_w[shell.layer]
        nominal, margin = shell.material.thermal_resistivity, (fitted and fitted.u95) or 0.0
        if shell.layer is not Layer.BUFFER and value and not 0.6 * nominal - margin < value < 1.7 * nominal + margin:
            name = LAYER_NAMES[shell.layer]
            yield msg(
                "The {name}'s resistivity, {value:.3g} K·m/W, is far from the usual {nominal:g}. "
                "Check the diameters, the resistance, the current and the channels.",
                name=lowered(name),
                value=value,
                nominal=nominal,
            )
