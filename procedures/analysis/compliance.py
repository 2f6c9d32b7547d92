"""The standard's conditions (annex A), each with what the test showed and a verdict."""

from typing import Literal

import numpy as np

from cable.places import PLACE_NAMES, Place
from cable.sample import Sample
from cable.units import Mask
from cable.words import Text, joined, lowered, msg, verbatim
from inversion.log import Log
from inversion.series import filled, mean_of, stretches
from inversion.stages import Stages, span
from procedures.analysis.settings import Tolerances
from procedures.results.doubts import IMPOSSIBLE
from procedures.results.run_facts import RunFacts
from procedures.results.schema import Check, Compliance, Doubt

HOLD_HOURS, REST_HOURS, END_DIFFERENCE_K, LEAST_LENGTH_M, LEAST_VOLTAGE_KV = 4.0, 24.0, 2.0, 1.5, 66.0
_LONGEST_GAP_S = 600.0
_LATEST_SWITCH_OFF_S = 600.0
_BY_CHECKLIST = msg("confirmed in the operator's checklist")
_NO_SENSOR = msg("no sensor")
_VERDICTS: dict[bool | None, Literal["met", "not met", "not known"]] = {
    True: "met",
    False: "not met",
    None: "not known",
}


def _check(key: str, condition: Text, required: Text | str, measured: Text | str, met: bool | None) -> Check:
    required, measured = (verbatim(text) if isinstance(text, str) else text for text in (required, measured))
    verdict = _VERDICTS[None if met is None else bool(met)]
    return Check(key=key, condition=condition, required=required, measured=measured, verdict=verdict)


def check_compliance(log: Log, sample: Sample, stages: Stages, run: RunFacts | None, limits: Tolerances) -> Compliance:
    """Judge a screened log."""
    attested = run.rest_attested_h if run and run.rest_attested_h is not None else limits.rest_attested_h
    room_tolerance = (run and run.room_tolerance_k) or limits.room_tolerance_k
    checks = [
        _scope(sample),
        _length(sample, run),
        _bare_ends(run, limits.ends_bared),
        _check(
            "rest",
            msg("Rest at room temperature"),
            f"≥ {REST_HOURS:g} h",
            msg("not attested") if attested is None else msg("{attested:g} h, attested", attested=attested),
            None if attested is None else attested >= REST_HOURS,
        ),
        _balance(log, stages, limits.rest_balance_k),
        _sensors(log),
        _room(log.rows(stages.heated), room_tolerance),
        _hold(log, stages, limits.hold_band_k),
        _ends(log, stages, run),
        _cooling(log, stages),
        _current(log),
    ]
    if run and run.interruptions:
        checks.append(_interruptions(log, stages, run))
    if run and run.certificates:
        checks.append(_calibration(log, run))
    return Compliance(passed=all(check.verdict != "not met" for check in checks), checks=checks)


def with_heat_balance(compliance: Compliance, doubts: list[Doubt]) -> Compliance:
    """A log that cannot be true shows no condition to be met."""
    if not any(doubt.blocking and doubt.code in IMPOSSIBLE for doubt in doubts):
        return compliance
    check = _check(
        "heat_balance",
        msg("A log that this sample can have given"),
        msg("the heat balances"),
        msg("it does not; see the doubts"),
        False,
    )
    return Compliance(passed=False, checks=[*compliance.checks, check])


def _scope(sample: Sample) -> Check:
    inside = (
        sample.rated_voltage_kv >= LEAST_VOLTAGE_KV and sample.insulation.material == "xlpe" and sample.frequency_hz > 0
    )
    return _check(
        "scope",
        msg("Cable within the standard's scope"),
        msg("XLPE, a.c., ≥ {least_voltage_kv:g} kV", least_voltage_kv=LEAST_VOLTAGE_KV),
        f"{sample.insulation.material.upper()}, {sample.frequency_hz:g} Hz, {sample.rated_voltage_kv:g} kV",
        inside,
    )


def _length(sample: Sample, run: RunFacts | None) -> Check:
    condition, required = msg("Sample length"), f"> {LEAST_LENGTH_M:g} m"
    if sample.length_m is not None:
        return _check("length", condition, required, f"{sample.length_m:g} m", sample.length_m > LEAST_LENGTH_M)
    if run and run.checklist:
        return _check("length", condition, required, _BY_CHECKLIST, True)
    return _check("length", condition, required, msg("not given"), None)


def _bare_ends(run: RunFacts | None, stated: bool | None) -> Check:
    """No reading shows it, so it rests on somebody's word."""
    met: bool | None
    if stated is not None:
        shown, met = msg("as stated by the laboratory"), stated
    elif run and not run.end_heaters:
        shown, met = msg("the rig file names no end heaters"), None
    elif run and run.checklist:
        shown, met = _BY_CHECKLIST, True
    else:
        shown, met = msg("not attested"), None
    return _check("bare_ends", msg("Ends bared, each with a heater"), "150 mm", shown, met)


def _balance(log: Log, stages: Stages, tolerance: float) -> Check:
    condition, required = (
        msg("Layers in balance with the room at the start"),
        f"≤ {tolerance:g} K",
    )
    switched_on = stages.heated.start
    before = log.rows(slice(int(np.searchsorted(log.time, log.time[switched_on] - 600)), switched_on + 1))
    levels = [mean_of(before.mean(place)) for place in Place if before.has(place)]
    apart = float(np.ptp(levels)) if levels else 0.0
    if switched_on == 0 or len(levels) < 2:
        return _check("balance", condition, required, msg("no reading before the current"), None)
    met = apart <= tolerance
    return _check(
        "balance", condition, required, f"{apart:.2f} K", None if met and not before.has(Place.AMBIENT) else met
    )


def _sensors(log: Log) -> Check:
    counts = {place: len(log.names(place)) for place in Place}
    short = {place: count for place, count in counts.items() if count < (1 if place is Place.AMBIENT else 3)}
    total = sum(counts.values())
    few = (
        msg("{place_names} {count}", place_names=lowered(PLACE_NAMES[place]), count=count)
        for place, count in short.items()
    )
    measured = joined([msg("{total} sound", total=total), *few], msg("; "))
    required = msg("3 at each of 6 places, and the room")
    return _check("sensors", msg("Temperature sensors", context="condition of the test"), required, measured, not short)


def _room(heated: Log, tolerance: float) -> Check:
    condition, required = msg("Room at a constant temperature"), f"± {tolerance:g} K"
    if not heated.has(Place.AMBIENT):
        return _check("room", condition, required, _NO_SENSOR, None)
    low, high = (float(extreme(heated.mean(Place.AMBIENT))) for extreme in (np.nanmin, np.nanmax))
    return _check(
        "room",
        condition,
        required,
        f"{(low + high) / 2:.1f} °C ± {(high - low) / 2:.1f} K",
        high - low <= 2 * tolerance,
    )


def _hold(log: Log, stages: Stages, band: float) -> Check:
    condition = msg("Conductor held at 90 °C")
    required = msg("{hold_hours:g} h within ± {band:g} K", hold_hours=HOLD_HOURS, band=band)
    conductor = log.mean(Place.CONDUCTOR)
    if stages.hold is None:
        hottest = np.nanmax(conductor)
        return _check("hold", condition, required, msg("none; at most {hottest:.1f} °C", hottest=hottest), False)
    # The last row's current holds until the next, but a long gap is no evidence of anything.
    rows = stages.hold
    tail = min(
        span(log.time, slice(rows.stop - 1, min(rows.stop + 1, len(log.time)))),
        float(np.median(np.diff(log.time))),
        _LONGEST_GAP_S,
    )
    hours = (span(log.time, rows) + tail) / 3600
    read = log.time[rows][np.isfinite(conductor[rows])]
    gap = float(np.diff(read, prepend=log.time[rows.start], append=log.time[rows.stop - 1]).max())
    shown = f"{np.floor(hours * 100 + 1e-9) / 100:.2f} h"
    if hours >= HOLD_HOURS and gap > _LONGEST_GAP_S:
        gapped = msg("{hold}, with a gap of {gap:.0f} min", hold=shown, gap=gap / 60)
        return _check("hold", condition, required, gapped, None)
    return _check("hold", condition, required, shown, hours >= HOLD_HOURS)


def _ends(log: Log, stages: Stages, run: RunFacts | None) -> Check:
    condition, required = (
        msg("Ends follow the middle while current flows"),
        f"≤ {END_DIFFERENCE_K:g} K",
    )
    middle = log.mean(Place.CONDUCTOR)
    flowing = _surely_flowing(log, stages)
    apart = [np.abs(log.mean(end) - middle)[flowing] for end in (Place.LEFT, Place.RIGHT)]
    largest = [float(np.nanmax(series)) for series in apart if np.isfinite(series).any()]
    if not largest:
        return _check("ends", condition, required, _NO_SENSOR, None)
    worst = max(*largest, (run and run.largest_end_difference_k) or 0.0)
    met = worst <= END_DIFFERENCE_K
    return _check("ends", condition, required, f"{worst:.2f} K", None if met and len(largest) < 2 else met)


def _surely_flowing(log: Log, stages: Stages) -> Mask:
    """The rows under current, less those before a switch-off in which the conductor is cooling already.

    A current that was typed, or logged more slowly than the temperatures, goes off late. The ends, whose heaters
    went off with it, are by then several kelvins down.
    """
    flowing, middle = stages.on.copy(), filled(log.time, log.mean(Place.CONDUCTOR))
    for rows in stretches(stages.on):
        if rows.stop < len(flowing):
            first = max(rows.start, int(np.searchsorted(log.time, log.time[rows.stop - 1] - _LATEST_SWITCH_OFF_S)))
            last = middle[first : rows.stop]
            flowing[first + np.flatnonzero(last >= last.max() - 0.05)[-1] + 1 : rows.stop] = False
    return flowing


def _cooling(log: Log, stages: Stages) -> Check:
    condition, required = (
        msg("Current to zero, and the sample cools"),
        msg("after the hold"),
    )
    if stages.on[-1]:
        return _check("cooling", condition, required, msg("the log ends under current"), None)
    hours = (log.time[-1] - log.time[stages.heated.stop - 1]) / 3600
    return _check("cooling", condition, required, msg("{hours:.1f} h logged", hours=hours), True)


def _interruptions(log: Log, stages: Stages, run: RunFacts) -> Check:
    """One that let the conductor out of its band has already shortened the hold, so none fails a test by itself."""
    count, minutes = len(run.interruptions), sum(each.duration_s for each in run.interruptions) / 60
    restarted = any(each.hold_restarted for each in run.interruptions)
    start, end = log.time[stages.hold][[0, -1]] if stages.hold else (np.inf, np.inf)
    unseen = any(start <= each.time_s < end and each.duration_s > _LONGEST_GAP_S for each in run.interruptions)
    return _check(
        "interruptions",
        msg("Interruptions"),
        msg("none over {minutes:g} min in the hold", minutes=_LONGEST_GAP_S / 60),
        joined(
            [
                msg("{count}, {minutes:.1f} min in all", count=count, minutes=minutes),
                msg("the hold was restarted") if restarted else "",
            ],
            msg("; "),
        ),
        None if unseen else True,
    )


def _calibration(log: Log, run: RunFacts) -> Check:
    """The standard asks for no certificate, so the lack of one leaves a doubt and fails nothing."""
    overdue = {each.sensor for each in run.certificates if each.overdue} & set(log.sensors)
    valid = ({each.sensor for each in run.certificates} & set(log.sensors)) - overdue
    total = len(log.sensors)
    return _check(
        "calibration",
        msg("Sensors calibrated"),
        msg("a certificate for each, none overdue"),
        msg("{count} of {total}; {overdue} overdue", count=len(valid), total=total, overdue=len(overdue)),
        len(valid) == total or None,
    )


def _current(log: Log) -> Check:
    """The limits protect the rig. A result is no worse for a log that passes them."""
    above = float(np.diff(log.time)[log.current[:-1] > 3500].sum()) / 60
    return Check(
        key="current",
        condition=msg("Current"),
        required=msg("≤ 4000 A; ≤ 3500 A for long"),
        measured=msg("at most {current:.0f} A; {above:.0f} min above 3500 A", current=log.current.max(), above=above),
        verdict="rig limit",
    )
