"""Typical cables to start a sample from: copper, XLPE, corrugated aluminium sheath, from one Chinese maker's catalogue.

They are a starting point. A test needs the sample's own diameters.
"""

from cable.sample import Sample

_SEGMENTED_FROM_MM2 = 1000
# IEC 60287-1-1's coefficients for a Milliken conductor of bare wires laid one way, under extruded insulation.
_SEGMENTED = {"skin_factor_ks": 0.62, "proximity_factor_kp": 0.37}


def _corrugated(
    voltage: int, area: int, conductor: float, insulation: float, wall: float, cover: float, overall: float, ohms: float
) -> Sample:
    """From a catalogue's row, in its own units: kV, mm², mm and Ω/km."""
    earth = {110: 64, 220: 127}[voltage]
    return Sample.model_validate(
        {
            "name": f"YJLW03 {earth}/{voltage} kV 1×{area}",
            "rated_voltage_kv": voltage,
            "length_m": 2.5,
            "conductor": {
                "material": "copper",
                "area_mm2": area,
                "diameter_mm": conductor,
                "dc_resistance_20c_ohm_per_km": ohms,
                **(_SEGMENTED if area >= _SEGMENTED_FROM_MM2 else {}),
            },
            "insulation": {"material": "xlpe", "outer_diameter_mm": insulation},
            "sheath": {
                "material": "aluminium",
                "thickness_mm": wall,
                "outer_diameter_mm": round(overall - 2 * cover, 1),
            },
            "oversheath": {"material": "pe", "outer_diameter_mm": overall},
        }
    )


TYPICAL_CABLES = (
    _corrugated(110, 630, 30.3, 67.3, 2.0, 4.5, 95.1, 0.0283),
    _corrugated(110, 1200, 42.6, 78.6, 2.3, 5.0, 108.0, 0.0151),
    _corrugated(220, 1600, 48.9, 101.9, 2.6, 5.0, 131.9, 0.0113),
    _corrugated(220, 2500, 61.2, 114.2, 2.8, 5.0, 144.6, 0.0072),
)
