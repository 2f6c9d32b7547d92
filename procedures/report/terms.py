"""Words that several chapters share, in the terms of T/GDWCA 0137."""

from cable.parameters import INPUT_NAMES
from cable.words import joined, msg
from procedures.report.blocks import NOT_APPLICABLE, Column, Words
from procedures.results.schema import Figure

STANDARD_NUMBER = "T/GDWCA 0137—2026"
STANDARD = msg("Standard")
REFINED = msg("Refined")
NOT_STATED = msg("not stated")
NONE = msg("None.")
CURRENT = msg("Current (A)")
TEMPERATURE = msg("Temperature (°C)")
AMPACITY = msg("Ampacity")
EMERGENCY_TIME = msg("Emergency time")
EMERGENCY_CURRENT = msg("Emergency current")
TOTAL_RESISTANCE = msg("Resistance, conductor to surface")
EQUIVALENT_T = msg("Equivalent resistance T")
EQUIVALENT_C = msg("Equivalent capacity C")
T_AND_C = msg("T and C are by annex B: the pair whose computed conductor temperature is closest to the measured one.")
LAYER_RESISTIVITY = msg("{layer} resistivity")
NO_REFINED_FIT = msg("The layered fit gave no result, so there are no refined figures and no uncertainties.")
FROM_CUSTOMER = msg(
    "† Supplied by the customer. "
    "The laboratory is not responsible for it, and it can affect the validity of the results."
)

QUANTITY = Column(msg("Quantity"), 3.5)
UNIT = Column(msg("Unit"), 1.2)
STANDARD_COLUMN = Column(STANDARD, 1.75, numeric=True)
REFINED_COLUMN = Column(REFINED, 2.1, numeric=True)
VALUE_COLUMN = Column(msg("Value"), 2.1, numeric=True)
U95_COLUMN = Column("±\xa0U95", 1.1, numeric=True)
DOMINANT_COLUMN = Column(msg("Dominant input"), 3.2)


def customers(label: Words, supplied: bool) -> Words:
    """A label, marked if its value came from the customer."""
    return joined([label, "†"], "\xa0") if supplied else label


def input_name(key: str) -> Words:
    return INPUT_NAMES.get(key, key)


def dominant(figure: Figure | None) -> Words:
    """The input that adds most to a figure's uncertainty."""
    if figure is None or figure.value is None or figure.dominant is None:
        return NOT_APPLICABLE
    return input_name(figure.dominant)
