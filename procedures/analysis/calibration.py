"""The calibration of a log's sensors. A run's record has its own."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import TYPE_CHECKING

import numpy as np

from cable.errors import InputError
from cable.places import Place
from cable.units import Kelvin
from cable.words import Text, msg
from inversion.log import Log
from rig.calibration import Calibration

if TYPE_CHECKING:
    from procedures.logs import ImportedLog


@dataclass(frozen=True)
class Calibrated:
    log: Log
    certificates: dict[str, Kelvin]  # the 95 % uncertainty of each sensor whose certificate was valid
    notes: list[Text]


def calibrate(imported: "ImportedLog", calibrations: Mapping[str, Calibration]) -> Calibrated:
    """Each key is a column's header, or the name that heatrun gives its sensor."""
    log, names = imported.log, _sensor_names(imported)
    day = (imported.start or datetime.now(UTC).astimezone()).date()
    sensors, certificates, applied, overdue = dict(log.sensors), {}, {}, []
    for key, each in calibrations.items():
        if (name := names.get(key)) is None:
            remedy = msg("Use one of {known}", known=list(names))
            raise InputError(msg("the log has no such sensor"), remedy, place=f"calibration.{key}")
        if name in applied:
            raise InputError(msg("was given twice"), msg("Keep one"), place=f"calibration.{key}")
        knots = [reading for reading, _ in each.table_c or [(0.0, 0.0)]]
        corrections = [each.corrected(knot) - knot for knot in knots]
        sensors[name] = sensors[name] + np.interp(sensors[name], knots, corrections)
        span = " … ".join(dict.fromkeys(f"{value:+.2f}" for value in (corrections[0], corrections[-1])))
        applied[name] = f"{name} {span} K" + (f" ({each.certificate})" if each.certificate else "")
        if each.overdue(day):
            overdue.append(name)
        elif each.u95_k is not None:
            certificates[name] = each.u95_k
    notes = [msg("The readings were corrected by their calibration: {sensors}.", sensors=list(applied.values()))]
    notes += [msg("Calibration overdue: {instruments}.", instruments=overdue)] if overdue else []
    return Calibrated(replace(log, sensors=sensors), certificates, notes) if applied else Calibrated(log, {}, [])


def _sensor_names(imported: "ImportedLog") -> dict[str, str]:
    """The log has its sensors in the order of the map that was used."""
    headers = [header for place in Place for header in imported.channels.at(place)]
    sensors = list(imported.log.sensors)
    return dict(zip(sensors, sensors, strict=True)) | dict(zip(headers, sensors, strict=True))
