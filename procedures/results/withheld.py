"""Why each figure that reads "not determined" does so, and what would determine it."""

from collections.abc import Iterator

from cable.places import LAYER_NAMES, PLACE_NAMES, Layer, Place
from cable.words import Text, lowered, msg
from procedures.results.doubts import UNCHECKED_CURRENT
from procedures.results.schema import Refined, Results, Standard, Withheld


def withheld_from(results: Results) -> list[Withheld]:
    """Figures with the same reason stand together."""
    keys: dict[Text, list[str]] = {}
    for key, reason in _reasons(results):
        keys.setdefault(reason, []).append(key)
    return [Withheld(keys=names, text=reason) for reason, names in keys.items()]


def _reasons(results: Results) -> Iterator[tuple[str, Text]]:
    yield from _of_the_resistivities(results)
    yield from _of_the_pair(results.standard)
    if results.refined is None:
        return  # a doubt says why
    if results.ac_resistance.calorimetric_ohm_per_km.value is None:
        yield "ac_resistance.calorimetric_ohm_per_km", UNCHECKED_CURRENT
    yield from _of_the_fit(results.refined, [shell.layer for shell in results.sample.cable.shells])


def _of_the_resistivities(results: Results) -> Iterator[tuple[str, Text]]:
    standard, refined = results.standard, results.refined
    for shell in results.sample.cable.shells:
        layer = lowered(LAYER_NAMES[shell.layer])
        unsensed = [lowered(PLACE_NAMES[p]) for p in (shell.inside, shell.outside) if p not in standard.sensors]
        no_sensor = msg(
            "The {layer}'s resistivity is not determined, because the log has no working sensor here: {places}. "
            "Put a sensor on each face of the layer.",
            layer=layer,
            places=unsensed,
        )
        if standard.resistivity_k_m_per_w[shell.layer] is None:
            yield (
                f"standard.resistivity_k_m_per_w.{shell.layer}",
                no_sensor
                if unsensed
                else msg(
                    "The {layer}'s resistivity by eq. A.1 is not determined, because the readings in its window show "
                    "no drop across the layer. Heat for longer, and check the channels.",
                    layer=layer,
                ),
            )
        if refined and refined.resistivity_k_m_per_w[shell.layer] is None:
            yield (
                f"refined.resistivity_k_m_per_w.{shell.layer}",
                no_sensor
                if unsensed
                else msg(
                    "The {layer}'s refined resistivity is not determined, because the drop across the layer was too "
                    "small for the sensors' errors. Heat for longer, or with more current.",
                    layer=layer,
                ),
            )


def _of_the_pair(standard: Standard) -> Iterator[tuple[str, Text]]:
    if standard.equivalent_t_k_m_per_w is None:
        yield (
            "standard.equivalent_t_k_m_per_w",
            msg(
                "The equivalent T is not determined, because no one value follows the conductor's rise within 20 %. "
                "Heat until the rise levels off, and check the current and the channels."
            ),
        )
    if standard.equivalent_c_j_per_k_m is None:
        yield (
            "standard.equivalent_c_j_per_k_m",
            msg(
                "The equivalent C is not determined, because too few rows show the conductor while it warms. "
                "Log a step of current, with at least five rows before the temperature levels off."
            ),
        )
    pairs = {"two_points": standard.two_points, "least_squares": standard.least_squares}
    for name in (name for name, pair in pairs.items() if pair.t_k_m_per_w is None):
        yield (
            f"standard.{name}",
            msg(
                "Where two points or least squares give no T and C, the log has too few rows in a rise at one "
                "current. Use the closest curve, or log the rise more often."
            ),
        )


def _of_the_fit(refined: Refined, layers: list[Layer]) -> Iterator[tuple[str, Text]]:
    if refined.total_resistance_k_m_per_w.value is None:
        yield (
            "refined.total_resistance_k_m_per_w",
            msg(
                "The resistance from conductor to surface is not determined. "
                "It needs a working surface sensor, and heating until the surface has warmed."
            ),
        )
    of_layers = {
        **{f"heat_capacity_j_per_k_m3.{layer}": refined.heat_capacity_j_per_k_m3[layer] for layer in layers},
        **{f"resistivity_change_pct_per_k.{layer}": refined.resistivity_change_pct_per_k[layer] for layer in layers},
        "capacity_growth_pct": refined.capacity_growth_pct,
    }
    for key in (key for key, figure in of_layers.items() if figure.value is None):
        yield (
            f"refined.{key}",
            msg(
                "A heat capacity or a change with temperature is not determined where its layer lacks a sensor, or "
                "stores or warms too little to show it. "
                "The ratings allow for its usual range, so nothing need be done."
            ),
        )
    for key in ("surface_coefficient_w_per_m2_k", "convection_factor", "emissivity"):
        if getattr(refined, key).value is None:
            lacking = Place.AMBIENT not in refined.sensors or Place.SURFACE not in refined.sensors
            yield (
                f"refined.{key}",
                msg("The surface's cooling is not determined. Put a sensor on the surface and one in the room.")
                if lacking
                else msg(
                    "One test seldom tells convection from radiation. "
                    "The ratings use their sum, so nothing need be done."
                ),
            )
