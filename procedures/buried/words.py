"""What the answers for installed circuits and for groups both say."""

from cable.units import Celsius
from cable.words import Text, msg
from procedures.buried.cable_table import CONTINUOUS_LIMITS
from procedures.buried.uncertainty import Uncertain
from ratings.duty import HOTTEST

CABLE, CIRCUIT = msg("Cable"), msg("Circuit")
CURRENT, DURATION, LIMIT = msg("Current"), msg("Duration"), msg("Limit", context="temperature")
RUNS_AWAY_IF_HELD = msg("Held for long, these currents lead to thermal runaway: no steady state exists.")
_XLPE_EMERGENCY, _XLPE_EMERGENCY_HOURS = 130.0, 100.0


def hours(time: Uncertain) -> Text | str:
    """A time in hours, shown in minutes if it is under one."""
    if time.value < 1:
        return Uncertain(60 * time.value, 60 * time.u95).shown("min")
    return time.shown("h", ".1f" if time.value >= 10 else ".2f")


def above_continuous(insulation: str, limit: Celsius, duration_h: float) -> list[Text]:
    """A warning if the limit is more than the insulation is rated for over that time."""
    usual = CONTINUOUS_LIMITS[insulation]
    if limit <= usual:
        return []
    if insulation == "xlpe" and limit <= _XLPE_EMERGENCY and duration_h <= _XLPE_EMERGENCY_HOURS:
        return [msg("XLPE may pass 90 °C for at most 100 h at a time, five times in its life.")]
    name = insulation.upper()
    return [
        msg(
            "{limit:g} °C is more than {name} is rated for over this time. Its continuous limit is {usual:g} °C.",
            limit=limit,
            name=name,
            usual=usual,
        )
    ]


def beyond_the_model(hottest: Celsius) -> list[Text]:
    if hottest <= HOTTEST:
        return []
    return [msg("Above {hottest:g} °C the insulation is destroyed, and the model no longer holds.", hottest=HOTTEST)]
