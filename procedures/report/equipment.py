"""The chapters on instruments, their calibration, and the sensors that each method used."""

from collections.abc import Sequence
from datetime import date

from cable.places import PLACE_NAMES, Place, sensor_name, sensor_names
from cable.words import fill, msg
from procedures.report.blocks import (
    NOT_APPLICABLE,
    Block,
    Cell,
    Chapter,
    Column,
    Marked,
    Number,
    Paragraphs,
    Table,
    Words,
    number,
)
from procedures.report.details import ReportDetails
from procedures.report.terms import NOT_STATED, REFINED, STANDARD
from procedures.results.run_facts import Certificate, SensorKind
from procedures.results.schema import Results

_ROLES = {
    "source": msg("Current source (PLC)"),
    "logger": msg("Temperature logger"),
}
_CALIBRATION = [
    Column(msg("Certificate"), 1.5),
    Column(msg("Due"), 1.0),
    Column(msg("State"), 1.0),
]
_UNSTATED = Marked(NOT_STATED, "quiet")


def date_of_test(results: Results, details: ReportDetails) -> date | None:
    return results.run.started_utc.astimezone().date() if results.run and results.run.started_utc else details.test_date


def overdue(results: Results, details: ReportDetails, issued: date) -> list[Words]:
    """The sensors and instruments whose calibration had run out at the test, or at issue if the test has no date."""
    day = date_of_test(results, details) or issued
    sensors: list[Words] = [
        sensor_name(each.sensor) for each in (results.run.certificates if results.run else ()) if each.overdue
    ]
    return sensors + [each.name for each in details.instruments if each.due and each.due < day]


def instruments_chapter(results: Results, details: ReportDetails, issued: date) -> Chapter:
    run, tested = results.run, date_of_test(results, details)
    names = [Column(msg("Instrument"), 1.6), Column(msg("Identity"), 2.4)]
    blocks: list[Block] = []
    if run and run.instruments:
        rows = [[_ROLES[each.role], each.identity or _UNSTATED] for each in run.instruments]
        blocks.append(Table([names[0], Column(names[1].heading, 4.5)], rows, msg("As recorded")))
    if details.instruments:
        stated: list[list[Cell]] = [
            [
                each.name,
                each.identity or _UNSTATED,
                *_calibration(each.certificate, str(each.due or ""), bool(each.due and each.due < (tested or issued))),
            ]
            for each in details.instruments
        ]
        undated = msg("The test's date is not stated, so each state is that at the date of issue.")
        title = msg("As stated by the laboratory")
        blocks.append(Table([*names, *_CALIBRATION], stated, title, "" if tested else undated))
    if not blocks:
        blocks.append(Paragraphs([msg("No instruments are recorded or stated.")]))
    if run and run.sensor_kinds:
        blocks.append(_kinds(run.sensor_kinds))
    if run and run.certificates:
        blocks.append(_certificates(run.certificates))
    elif not any(each.certificate or each.due for each in details.instruments):
        blocks.append(Paragraphs([msg("No calibration is recorded or stated.")]))
    return Chapter(msg("Instruments and calibration"), msg("Instruments"), blocks)


def _calibration(certificate: str, due: str, late: bool) -> list[Cell]:
    state: Cell = Marked(msg("in date"), "good") if due else Marked(msg("not known"), "quiet")
    return [certificate or _UNSTATED, due or _UNSTATED, Marked(msg("OVERDUE"), "bad") if late else state]


def _certificates(certificates: Sequence[Certificate]) -> Table:
    alike: dict[Certificate, list[str]] = {}
    for each in certificates:
        alike.setdefault(each.model_copy(update={"sensor": ""}), []).append(each.sensor)
    rows = [
        [
            sensor_names(sensors),
            _UNSTATED if each.u95_k is None else Number(each.u95_k, 3),
            *_calibration(each.certificate, each.due, each.overdue),
        ]
        for each, sensors in alike.items()
    ]
    columns = [Column(msg("Sensors"), 3.1), Column("U95 (K)", 0.9, numeric=True), *_CALIBRATION]
    return Table(columns, rows, msg("Calibration of the sensors"))


def _kinds(kinds: Sequence[SensorKind]) -> Table:
    alike: dict[SensorKind, list[str]] = {}
    for each in kinds:
        alike.setdefault(each.model_copy(update={"sensor": ""}), []).append(each.sensor)
    rows: list[list[Cell]] = []
    for each, sensors in alike.items():
        errors = (_UNSTATED if e is None else Number(e, 2) for e in (each.offset_k, each.span_pct, each.drift_k))
        rows.append([sensor_names(sensors), _kind_name(each.kind), *errors])
    columns = [
        Column(msg("Sensors"), 3.1),
        Column(msg("Kind", context="of a sensor"), 1.7),
        Column(msg("Offset (K)", context="of a sensor"), 0.9, numeric=True),
        Column(msg("Span (%)"), 0.9, numeric=True),
        Column(msg("Drift (K)"), 0.9, numeric=True),
    ]
    note = msg("The uncertainties are at 95 %. A certificate replaces the offset and the span, but not the drift.")
    return Table(columns, rows, msg("Kinds of sensor"), note)


def _kind_name(kind: str) -> Words:
    family, _, detail = kind.partition("-")
    if family == "thermocouple":
        return msg("Thermocouple, type {type}", type=detail.upper())
    return msg("Pt100, {count} wires", count=detail[:1])


def sensors_chapter(results: Results, alone: bool = False) -> Chapter:
    findings: list[Words] = [finding.text for finding in results.screening]
    if results.run and results.run.dropped_sensors:
        dropped = msg("During the run the controller stopped trusting {dropped_sensors}.")
        findings.append(fill(dropped, dropped_sensors=sensor_names(results.run.dropped_sensors)))
    clean = msg("Screening found no faulty sensor. A sensor that has no partner cannot be checked against one.")
    title = msg("Sensors", context="equipment")
    found = Paragraphs(findings or [clean], msg("Findings"), bullets=bool(findings))
    return Chapter(title, title, [found, _used(results, alone)])


def _used(results: Results, alone: bool) -> Table:
    def listed(names: Sequence[str] | None) -> Cell:
        return sensor_names(names) if names else Marked(msg("none"), "quiet")

    if alone:
        pairs = [[PLACE_NAMES[place], listed(results.standard.sensors.get(place))] for place in Place]
        return Table([Column(msg("Place")), Column(msg("Sensors"), 5)], pairs, msg("Sensors used"))
    refined = results.refined
    rows: list[list[Cell]] = []
    for place in Place:
        used = refined.sensors.get(place, []) if refined else []
        offsets = [refined.offsets_k.get(name) for name in used] if refined else []
        shown = [NOT_APPLICABLE if each is None else str(Number(each, 2, signed=True)) for each in offsets]
        taken = ", ".join(shown) if any(each is not None for each in offsets) else NOT_APPLICABLE
        rows.append(
            [
                PLACE_NAMES[place],
                listed(results.standard.sensors.get(place)),
                listed(used) if refined else number(None),
                taken,
            ]
        )
    columns = [
        Column(msg("Place"), 1.15),
        Column(STANDARD, 3.3),
        Column(REFINED, 3.3),
        Column(msg("Offsets (K)"), 2.1),
    ]
    note = msg(
        "A place's temperature is the mean of its sensors. "
        "The offsets come from the rest period, and only the refined fit takes them off the readings."
    )
    return Table(columns, rows, msg("Sensors used by each method"), note)
