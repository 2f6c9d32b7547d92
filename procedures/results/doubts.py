"""What is known against a result, and whether it leaves the result usable."""

from collections.abc import Iterator

from cable.places import LAYER_NAMES, Layer, Place
from cable.words import Text, lowered, msg
from inversion.screening.findings import Fault
from procedures.display.summary import NOT_USABLE
from procedures.results.run_facts import RunFacts
from procedures.results.schema import Doubt, Refined, Results

IMPOSSIBLE = frozenset({"heat_balance", "sample", "frozen", "no_fit", "misfit"})
"""The doubts that, when blocking, show that the log and the sample file cannot both be true."""

_FAR_MISS = 1.5  # of the 95 % uncertainty; one sound proof in twenty misses by less
UNCHECKED_CURRENT = msg(
    "The a.c. resistance by calorimetry is not determined, so nothing checks the logged current. "
    "Log a step of current with a row every 30 s or less."
)

_POOR_FIT_K = 0.3
_NO_FIT_K = 1.5
_POOR_BALANCE_K = 0.5


def with_doubts(results: Results) -> Results:
    doubts = sorted(_found(results), key=lambda doubt: not doubt.blocking)
    return results.model_copy(update={"doubts": doubts, "usable": not any(doubt.blocking for doubt in doubts)})


def doubts_on(results: Results) -> Iterator[Text]:
    """The warnings that go with everything computed from a test, the gravest first."""
    if not results.usable:
        yield NOT_USABLE
    if _edited(results):
        yield msg(
            "The results seem to have been edited: their figures no longer agree with each other. "
            "Refined ratings ignore an edited resistivity, and go wrong with an edited sample. Analyse the log again."
        )
    yield from (doubt.text for doubt in results.doubts)


def _doubt(code: str, text: Text, blocking: bool = False) -> Doubt:
    return Doubt(code=code, blocking=blocking, text=text)


def _found(results: Results) -> Iterator[Doubt]:
    if results.run and results.run.alterations:
        text = msg(
            "The record was altered after it was written: {what}. Restore it from a backup.",
            what=results.run.alterations,
        )
        yield _doubt("altered", text, blocking=True)
    yield from _on_the_programme(results)
    yield from _on_sensors(results)
    yield from _on_the_heat(results)
    yield from _on_the_current(results.run)
    yield from _on_materials(results)
    if results.refined:
        yield from _on_the_fit(results.refined)
    else:
        text = msg(
            "The layered model could not be fitted: the readings are too few, or this sample cannot have given them. "
            "Check the sample file, the unit of time, the current and the channels."
        )
        yield _doubt("no_fit", text, blocking=True)


def _on_the_programme(results: Results) -> Iterator[Doubt]:
    programme, proof = results.run.programme if results.run else None, results.proof
    if programme and not programme.standard_course:
        text = msg(
            "This is not the test of T/GDWCA 0137: the programme '{name}' was run. "
            "The standard's formulas assume its own course, so rely on the refined figures.",
            name=programme.name,
        )
        yield _doubt("programme", text)
    if programme and programme.fitted_until_s is not None and (proof is None or proof.agrees is None):
        reason = proof and (proof.void or msg("the conductor did not reach its limit"))
        reason = reason or msg("no prediction could be made")
        yield _doubt("no_proof", msg("The emergency time is not proved: {reason}.", reason=reason))
    if proof and proof.agrees is False:
        text = msg(
            "The measured emergency time, {measured}, lies outside the refined prediction of {refined}.",
            measured=proof.measured,
            refined=proof.prediction.refined,
        )
        yield _doubt("proof", text, blocking=abs(proof.miss or 0.0) > _FAR_MISS)


def _on_sensors(results: Results) -> Iterator[Doubt]:
    faults = {found.fault: found for found in results.screening}
    if frozen := faults.get(Fault.FROZEN):
        text = msg(
            "These sensors stood still while the cable's temperature had to move: {sensors}. "
            "The logger or a part of it froze, so the log cannot be true. Mend the logger and repeat the test.",
            sensors=frozen.sensors,
        )
        yield _doubt("frozen", text, blocking=True)
    if Fault.WARMED in faults:
        text = msg(
            "The room sensor warmed with the cable. "
            "Unless the whole room did, it hangs too near, and the ratings in air are too high."
        )
        yield _doubt("room_sensor", text)
    if Fault.DISAGREEING in faults:
        text = msg("Sensors at one place disagree, and all were used. The uncertainty is widened, but check them.")
        yield _doubt("disagreeing", text)


def _on_the_heat(results: Results) -> Iterator[Doubt]:
    """The metal's heat capacity is known, so it shows an error of I²R that the residuals cannot."""
    resistance, refined = results.ac_resistance, results.refined
    alone, stated = resistance.calorimetric_ohm_per_km, resistance.range_ohm_per_km
    found, margin = alone.value, alone.u95 or 0.0
    if found and stated and (resistance.contradicted or not stated[0] - margin <= found <= stated[1] + margin):
        ratio = found / resistance.at_90c_ohm_per_km
        text = msg(
            "The conductor warms as if it got {ratio:.2f} times the heat that the logged current and the sample file "
            "give. That would be so if the true current were {current:.2f} times the logged one. "
            "Check the current transformer's ratio, and that the sample file is this cable's. Then analyse again.",
            ratio=ratio,
            current=ratio**0.5,
        )
        # A conductor with a little less or more metal than its name says gives a small difference too.
        yield _doubt("heat_balance", text, blocking=resistance.contradicted)
    elif stated and not found:
        yield _doubt("unchecked_current", UNCHECKED_CURRENT)
    elif refined and results.format_version == 1 and not 0.9 < (ratio := refined.model.conductor_capacity) < 1.12:
        text = msg(
            "The conductor warms as if it held {ratio:.2f} times the heat that its area gives. I²R may be wrong by "
            "that factor, and every resistivity with it. Check the current and the a.c. resistance.",
            ratio=ratio,
        )
        yield _doubt("heat_balance", text, blocking=not 0.8 < ratio < 1.25)


def _on_the_current(run: RunFacts | None) -> Iterator[Doubt]:
    if run and run.current_typed:
        text = msg(
            "The current was typed by the operator, not logged, so it may have drifted between the entries. "
            "Give its true uncertainty as current_pct in the analysis settings."
        )
        yield _doubt("typed_current", text)
    if run and not all(each.current_known for each in run.interruptions):
        text = msg("Nobody knows when the current went off during an interruption, so the log has a guess there.")
        yield _doubt("unknown_current", text)


def _on_materials(results: Results) -> Iterator[Doubt]:
    """A wrong diameter scales the results, and the fit stays perfect. Known properties betray it."""
    refined = results.refined
    for shell in (shell for shell in results.sample.cable.shells if shell.layer is not Layer.BUFFER):
        fitted = refined.resistivity_budget_k_m_per_w[shell.layer] if refined else None
        value = fitted.value if fitted else results.standard.resistivity_k_m_per_w[shell.layer]
        nominal, margin = shell.material.thermal_resistivity, (fitted and fitted.u95) or 0.0
        if value and not 0.6 * nominal - margin < value < 1.7 * nominal + margin:
            text = msg(
                "The {name}'s resistivity, {value:.3g} K·m/W, is far from the usual {nominal:g}. "
                "Check the diameters, the resistance, the current and the channels.",
                name=lowered(LAYER_NAMES[shell.layer]),
                value=value,
                nominal=nominal,
            )
            # An oversheath's compound varies, and a gap may lie under it.
            yield _doubt("sample", text, shell.layer is Layer.INSULATION or not nominal / 3 < value < 3 * nominal)
    stored = refined.heat_capacity_j_per_k_m3[Layer.INSULATION] if refined else None
    usual = results.sample.cable.insulation.heat_capacity
    if (
        stored
        and stored.value
        and stored.u95
        and not 0.6 * usual - stored.u95 < stored.value < 1.4 * usual + stored.u95
    ):
        text = msg(
            "The insulation stores {ratio:.2f} times the heat that its diameters and its material would give. "
            "Check that the sample file is this cable's, and check the unit of time.",
            ratio=stored.value / usual,
        )
        yield _doubt("sample", text, blocking=True)


def _on_the_fit(refined: Refined) -> Iterator[Doubt]:
    if refined.rms_error_k > _POOR_FIT_K:
        text = msg(
            "The layered model fits the log poorly ({rms_error_k:.2f} K rms at the conductor). "
            "Check the sample file, the current and the channels before you use the refined figures.",
            rms_error_k=refined.rms_error_k,
        )
        yield _doubt("misfit", text, blocking=refined.rms_error_k > _NO_FIT_K)
    elif not refined.converged:
        text = msg("The layered fit did not settle, so the refined figures may be less sure than they say.")
        yield _doubt("unsettled", text)
    # A fit that has no `room_cooling` rates in air with whatever cooling the room gave.
    unsteady = refined.rms_error_by_place_k.get(Place.SURFACE, 0) > _POOR_BALANCE_K
    if Place.AMBIENT in refined.sensors and unsteady and refined.room_cooling is None:
        text = msg(
            "The surface did not cool as in still air. "
            "A draught, or a faulty room sensor, may spoil the ratings in air."
        )
        yield _doubt("draught", text)
    if Place.LEFT not in refined.sensors and Place.RIGHT not in refined.sensors:
        text = msg(
            "The ends were not measured. "
            "They are taken to have followed the middle; colder ends would make the ratings too high."
        )
        yield _doubt("ends", text)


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
