"""All that a reader of the results should be told, the doubts included."""

from collections.abc import Iterator

from cable.places import PLACE_NAMES, Place
from cable.words import Text, lowered, msg
from procedures.results.doubts import doubts_on
from procedures.results.schema import Results

_DRAUGHT = 1.05
# The report gives the reasons for these beside their tables.
_SECONDARY = (
    "ac_resistance",
    "standard.two_points",
    "standard.least_squares",
    "refined.capacity",
    "refined.convection",
    "refined.emissivity",
    "refined.heat",
    "refined.resistivity_change",
    "refined.surface",
)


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
    if standard.window_rows == 1:
        yield msg(
            "Eq. A.1 rests on a single row, so that row's noise is in its figures. "
            "Log more often at the end of the hold."
        )
    if refined and (refined.room_cooling or 0.0) > _DRAUGHT:
        yield msg(
            "The surface cooled {excess:.0f} % better than in still air, so the room probably had a draught. "
            "The ratings in air do not count on it.",
            excess=100 * ((refined.room_cooling or 0.0) - 1),
        )
    yield from (each.text for each in results.withheld if not each.keys[0].startswith(_SECONDARY))
    yield from doubts_on(results)
