"""The two inversions as sections of the results, with what the data did not determine left empty."""

import math
from collections.abc import Callable

import numpy as np

from cable.construction import Cable
from cable.parameters import Estimate, ThermalModel
from cable.places import Layer, Place
from cable.properties import RATED, SPAN
from cable.sample import Sample
from cable.words import msg, verbatim
from inversion.log import Log
from inversion.refined.budget import Budget
from inversion.refined.invert import RefinedInversion
from inversion.refined.priors import SLOPE_DEVIATION, capacity_share
from inversion.refined.still_air import room_cooling
from inversion.stages import Stages
from inversion.standard.first_order import Exponential
from inversion.standard.invert import Candidate, StandardInversion
from inversion.standard.steady import SteadyState
from procedures.results.estimates import figure_of
from procedures.results.schema import (
    AcResistance,
    BudgetInput,
    ExponentialFit,
    Figure,
    FirstOrder,
    FittedModel,
    Refined,
    Standard,
    TwoPoints,
)

_VAGUE = 0.6  # a parameter this uncertain, as a share of itself, is not a measurement


def _sensors(log: Log) -> dict[Place, list[str]]:
    return {place: log.names(place) for place in Place if log.has(place)}


def _pair(candidate: Candidate | None) -> FirstOrder:
    if candidate is None:
        return FirstOrder()
    circuit = candidate.circuit
    return FirstOrder(t_k_m_per_w=circuit.resistance, c_j_per_k_m=circuit.capacity, rms_error_k=candidate.rms_error)


def _exponential(curve: Exponential) -> ExponentialFit:
    return ExponentialFit(
        start_s=curve.start,
        end_s=curve.end,
        final_c=curve.final,
        time_constant_s=curve.time_constant,
        initial_c=curve.initial,
        rms_error_k=curve.rms_error,
    )


def standard_section(found: StandardInversion, log: Log, stages: Stages, cable: Cable) -> Standard:
    reported, window = _pair(found.closest), log.time[stages.steady]
    return Standard(
        resistivity_k_m_per_w=found.steady.resistivity,
        equivalent_t_k_m_per_w=reported.t_k_m_per_w if found.fixed[0] else None,
        equivalent_c_j_per_k_m=reported.c_j_per_k_m if found.fixed[1] else None,
        rms_error_k=reported.rms_error_k,
        total_resistance_k_m_per_w=found.steady.total_resistance,
        surface_resistance_k_m_per_w=found.steady.surface_resistance,
        window_s=(window[0], window[-1]),
        window_current_a=found.steady.current,
        window_temperature_c=found.steady.temperature,
        outer_place=found.outer,
        sensors=_sensors(log),
        exponential=_exponential(found.exponential) if found.exponential else None,
        two_points=TwoPoints(
            **_pair(found.by_two_points).model_dump(),
            times_s=found.pair.times if found.pair else None,
            ill_conditioned=not found.pair or bool(found.pair.ill_conditioned),
        ),
        least_squares=_pair(found.by_least_squares),
        window_rows=int(np.isfinite(log.mean(Place.CONDUCTOR)[stages.steady]).sum()),
        still_air_resistance_k_m_per_w=_still_air_resistance(found.steady, cable),
    )


def _still_air_resistance(steady: SteadyState, cable: Cable) -> float | None:
    if steady.surface_resistance is None:
        return None
    surface, room = (steady.temperature[place] for place in (Place.SURFACE, Place.AMBIENT))
    still = math.pi * cable.outer_diameter * ThermalModel.nominal(cable).surface_coefficient(surface, room)
    return max(steady.surface_resistance, 1 / still)


def resistance_section(sample: Sample, found: RefinedInversion | None) -> AcResistance:
    cable = sample.cable
    stated = AcResistance(
        origin="measured" if sample.conductor.measured else "IEC 60287-1-1",
        at_90c_ohm_per_km=1e3 * cable.ac_resistance(RATED),
        calculated_ohm_per_km=1e3 * cable.with_resistance(cable.conductor.ks, None).ac_resistance(RATED),
    )
    if found is None:
        return stated
    alone = found.calorimetry
    value = 1e3 * alone.resistance
    return stated.model_copy(
        update={
            "range_ohm_per_km": tuple(1e3 * end for end in found.stated_resistance),
            "calorimetric_ohm_per_km": Figure(value=value, u95=value * alone.share) if alone.determined else Figure(),
            "refined_ohm_per_km": figure_of(found.measured.propagate(lambda m: 1e3 * m.cable.ac_resistance(RATED))),
            "contradicted": alone.contradicts(found.stated_resistance),
        }
    )


def refined_section(found: RefinedInversion, log: Log, budget: Budget, certified: bool) -> Refined:
    measured, model = found.in_the_room, found.measured.model
    places = found.readings.temperature
    variants = measured.variants()

    def estimate(quantity: Callable[[ThermalModel], float]) -> Estimate:
        return measured.estimate([quantity(variant) for variant in variants])

    def figure(quantity: Callable[[ThermalModel], float], sensed: bool, assumed_within: float = math.inf) -> Figure:
        """A figure needs its sensors, and must owe little to its starting value."""
        value = estimate(quantity)
        assumed = value.contributions.get("starting_values", 0.0)
        vague = value.rests_on_starting_values or assumed > assumed_within or value.u95 > _VAGUE * abs(value.value)
        return figure_of(value if sensed and not vague else None)

    def by_layer(values: Callable[[ThermalModel], dict[Layer, float]]) -> dict[Layer, Figure]:
        def one(layer: Layer) -> Figure:
            return figure(lambda m: values(m)[layer], True) if layer in found.bounded else Figure()

        return {layer: one(layer) for layer in Layer}

    def change(layer: Layer) -> Figure:
        """It may well be zero, so it is judged by how much narrower than its prior the log makes it."""
        if resistivity[layer].value is None:
            return Figure()
        value = estimate(lambda m: 100 * m.resistivity_slope[layer] / SPAN)
        assumed = value.contributions.get("starting_values", 0.0)
        return figure_of(value if assumed < 100 * SLOPE_DEVIATION[layer] / SPAN else None)

    resistivity = by_layer(lambda m: dict(m.resistivity))
    in_air = Place.SURFACE in places and Place.AMBIENT in places
    hottest = float(np.nanmax(places[Place.CONDUCTOR]))
    return Refined(
        resistivity_k_m_per_w={layer: value.value for layer, value in resistivity.items()},
        resistivity_u95_k_m_per_w={layer: value.u95 for layer, value in resistivity.items()},
        rms_error_k=found.rms_error[Place.CONDUCTOR],
        rms_error_by_place_k=found.rms_error,
        resistivity_budget_k_m_per_w=resistivity,
        total_resistance_k_m_per_w=figure(lambda m: m.total_resistance, Place.SURFACE in places),
        heat_capacity_j_per_k_m3=by_layer(lambda m: dict(m.heat_capacity)),
        capacity_growth_pct=figure(lambda m: 100 * m.capacity_growth, hottest > 70, assumed_within=10),
        surface_coefficient_w_per_m2_k=figure(lambda m: m.surface_coefficient(40.0, 20.0), in_air),
        convection_factor=figure(lambda m: m.convection, in_air),
        emissivity=figure(lambda m: m.emissivity, in_air, assumed_within=0.05),
        hottest_c=hottest,
        converged=found.converged,
        sensors={place: names for place, names in _sensors(log).items() if place in places},
        offsets_k={name: round(offset, 4) for name, offset in found.readings.offsets.items()},
        budget=_stated(found, budget, certified),
        model=FittedModel(
            resistivity_k_m_per_w=dict(model.resistivity),
            heat_capacity_j_per_k_m3=dict(model.heat_capacity),
            capacity_growth=model.capacity_growth,
            capacity_bend=model.capacity_bend,
            conductor_capacity=model.conductor_capacity,
            sheath_capacity=model.sheath_capacity,
            convection=model.convection,
            emissivity=model.emissivity,
            influences=list(found.measured.influences),
            capacity_tail=model.capacity_tail,
            melting=model.melting,
            reference_c=dict(model.reference),
            resistivity_slope=dict(model.resistivity_slope),
            resistivity_bend=dict(model.resistivity_bend),
            gap_lead_s=model.gap_lead,
            skin_factor_ks=model.cable.conductor.ks,
            resistance_ratio=model.cable.conductor.measured_ratio,
        ),
        resistivity_change_pct_per_k={layer: change(layer) for layer in Layer},
        room_cooling=room_cooling(measured.model) if Place.AMBIENT in places else None,
        eccentricity_pct=100 * found.readings.eccentricity or None,
        sheath_loss_pct=100 * found.return_loss / model.cable.ac_resistance(RATED) if model.cable.sheath else None,
        sensor_lag_s=found.lag,
        stem_error_pct=100 * found.stem,
    )


def _stated(found: RefinedInversion, budget: Budget, certified: bool) -> list[BudgetInput]:
    core = found.measured.model.cable.conductor
    zeroed, by_test = bool(found.readings.offsets), core.measured_at is not None
    offset = msg("zeroed at rest") if zeroed else verbatim(f"{budget.sensor_offset_k:g} K")
    certificates = msg("; by certificate where there is one")
    resistance = budget.measured_resistance_pct if by_test else budget.calculated_resistance_pct
    origin = msg("measured") if by_test else msg("calculated")
    spread = 200 * max(found.readings.spread.values(), default=0.0)
    stated = {
        "sensors": msg(
            "{offset}, and {sensor_span_pct:g} % of the rise{certificates}",
            offset=offset,
            sensor_span_pct=budget.sensor_span_pct,
            certificates=certificates if certified else "",
        ),
        "current": verbatim(f"{budget.current_pct:g} %"),
        "ac_resistance": msg(
            "{resistance:g} %, {origin}; with the skin factor, {low:.4g} to {high:.4g} Ω/km",
            resistance=resistance,
            origin=origin,
            low=1000.0 * found.stated_resistance[0],
            high=1000.0 * found.stated_resistance[1],
        ),
        "conductor_capacity": verbatim(f"{100 * capacity_share(core, budget):.2g} %"),
        "stem": msg(
            "{expected:.2f} ± {uncertainty:g} % of the drop to the surface",
            expected=100 * found.stem,
            uncertainty=budget.stem_error_pct,
        ),
        "misfit": msg("from what the fit leaves beyond noise"),
        "melting": msg("{share:g} % of the extra heat that it takes", share=budget.melting_pct),
        "still_air": verbatim(f"{budget.still_air_pct:g} %"),
        "diameters": msg("{diameter_mm:g} mm each", diameter_mm=budget.diameter_mm),
        "spread": msg("up to {spread:.2g} % of a place's rise", spread=spread),
        "ends": msg("{unmeasured_ends_k:g} K at 90 °C", unmeasured_ends_k=budget.unmeasured_ends_k),
        "fit": msg("from the residuals and their correlation"),
        "model": msg(
            "{model_resistivity_pct:g} % on resistivities, {model_capacity_pct:g} % on capacities",
            model_resistivity_pct=budget.model_resistivity_pct,
            model_capacity_pct=budget.model_capacity_pct,
        ),
        "starting_values": msg("what the data leave open"),
    }
    present = {influence.input for influence in found.measured.influences}
    return [BudgetInput(input=name, stated=text) for name, text in stated.items() if name in present]
