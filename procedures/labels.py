"""What the forms call the keys of the sample, test and report files. "table.key" is for a key with two meanings."""

from cable.materials import CONDUCTORS, INSULATIONS, OVERSHEATHS, SHEATHS
from cable.words import msg
from procedures.logs.options import offered

CHOICES = {
    "conductor.material": tuple(CONDUCTORS),
    "insulation.material": tuple(INSULATIONS),
    "sheath.material": tuple(SHEATHS),
    "oversheath.material": tuple(OVERSHEATHS),
}

_SAMPLE = {
    "name": msg("Name"),
    "rated_voltage_kv": msg("Rated voltage"),
    "frequency_hz": msg("Frequency"),
    "length_m": msg("Length"),
    "conductor": msg("Conductor"),
    "material": msg("Material"),
    "area_mm2": msg("Cross-section"),
    "diameter_mm": msg("Diameter"),
    "dc_resistance_20c_ohm_per_km": msg("D.c. resistance at 20 °C"),
    "skin_factor_ks": msg("Skin factor ks"),
    "proximity_factor_kp": msg("Proximity factor kp"),
    "measured": msg("Measured a.c. resistance"),
    "temperature_c": msg("Temperature"),
    "ac_resistance_ohm_per_km": msg("A.c. resistance"),
    "voltage_v": msg("Voltage"),
    "current_a": msg("Current"),
    "phase_deg": msg("Phase angle"),
    "tap_spacing_m": msg("Between the taps"),
    "insulation": msg("Insulation, with both screens"),
    "outer_diameter_mm": msg("Outer diameter"),
    "conductor_screen_mm": msg("Conductor screen"),
    "insulation_screen_mm": msg("Insulation screen"),
    "relative_permittivity": msg("Relative permittivity"),
    "loss_tangent": msg("Loss tangent"),
    "sheath": msg("Metal sheath"),
    "thickness_mm": msg("Thickness"),
    "oversheath": msg("Oversheath"),
    "service": msg("In service"),
    "bonding": msg("Bonding"),
    "formation": msg("Formation"),
    "spacing_mm": msg("Between axes"),
    "sheath_loss_factor": msg("Sheath loss factor λ1"),
}

_VALUES = {
    "copper": msg("Copper"),
    "aluminium": msg("Aluminium"),
    "lead": msg("Lead"),
    "steel": msg("Steel"),
    "stainless-steel": msg("Stainless steel"),
    "xlpe": msg("XLPE"),
    "pe": msg("PE"),
    "hdpe": msg("HDPE"),
    "mdpe": msg("MDPE"),
    "epr": msg("EPR"),
    "pvc": msg("PVC"),
    "polychloroprene": msg("Polychloroprene"),
    "single-point": msg("Single point"),
    "cross": msg("Cross-bonded"),
    "both-ends": msg("Both ends"),
    "trefoil": msg("Trefoil"),
    "flat": msg("Flat"),
}

_TEST = {
    "target_c": msg("Test temperature"),
    "hold_h": msg("Hold"),
    "cool_h": msg("Cooling", context="duration"),
    "max_current_a": msg("Maximum current"),
    "holding_current_a": msg("Holding current"),
    "end_lead_k": msg("End slow-down lead"),
}

_REPORT = {
    "lab_name": msg("Laboratory"),
    "lab_address": msg("Laboratory's address"),
    "accreditation": msg("Accreditation"),
    "report_number": msg("Report number"),
    "customer": msg("Customer"),
    "customer_address": msg("Customer's address"),
    "sample_id": msg("Sample number"),
    "operator": msg("Operator"),
    "maker": msg("Maker"),
    "received_date": msg("Date of receipt"),
    "received_condition": msg("Condition on receipt"),
    "methods": msg("Figures in the report"),
    "methods.both": msg("Standard and refined"),
    "methods.standard": msg("Standard alone"),
    "from_customer": msg("Supplied by the customer"),
    "from_customer.sample_name": msg("Sample", context="its name"),
    "from_customer.rated_voltage": msg("Rated voltage"),
    "from_customer.construction": msg("Construction"),
    "from_customer.dc_resistance": msg("D.c. resistance at 20 °C"),
    "decision_rule": msg("Decision rule"),
    "decision_rule.guarded": msg("Guard band of U95"),
    "decision_rule.simple": msg("Simple acceptance"),
    "limits": msg("Acceptance limit"),
    "limits.quantity": msg("Quantity"),
    "limits.at_least": msg("At least"),
    "limits.at_most": msg("At most"),
    "limits.source": msg("Set by"),
    "quantity.insulation_resistivity_k_m_per_w": msg("Insulation resistivity, K·m/W"),
    "quantity.buffer_resistivity_k_m_per_w": msg("Buffer resistivity, K·m/W"),
    "quantity.oversheath_resistivity_k_m_per_w": msg("Oversheath resistivity, K·m/W"),
    "quantity.total_resistance_k_m_per_w": msg("Total resistance, K·m/W"),
    "quantity.equivalent_t_k_m_per_w": msg("Equivalent T, K·m/W"),
    "quantity.equivalent_c_j_per_k_m": msg("Equivalent C, J/(K·m)"),
    "quantity.ampacity_a": msg("Ampacity, A"),
    "test_date": msg("Date of the test"),
    "issue_date": msg("Date of issue"),
    "deviations": msg("Deviations, one a line"),
    "note": msg("Note"),
    "remarks": msg("Remarks, one a line"),
    "instruments": msg("Instrument"),
    "identity": msg("Model and serial number"),
    "certificate": msg("Certificate"),
    "due": msg("Valid until"),
    "signatories": msg("Signatory"),
    "role": msg("Role"),
    "signatories.name": msg("Name", context="of a person"),
}

_READING = {
    **{each.name: each.metadata["label"] for each in offered(heat_run=True)},
    "point": msg("Point: 1.5"),
    "comma": msg("Comma: 1,5"),
    "dmy": msg("Day, month, year"),
    "mdy": msg("Month, day, year"),
    "ymd": msg("Year, month, day"),
    "temperature_unit.C": msg("°C"),
    "temperature_unit.F": msg("°F"),
    "current_steps": msg("Current, if not logged"),
}

# What stands on a page for the other flags that a message may name.
_FLAGS = {
    "channels": msg("Channels"),
    "current_file": msg("Current from another file"),
    "cable": msg("Cables to load"),
    "circuit": msg("Circuit"),
    "currents_a": msg("Present currents"),
}

LABELS = _SAMPLE | _VALUES | _TEST | _REPORT | _READING | _FLAGS
