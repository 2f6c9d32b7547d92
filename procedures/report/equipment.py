"""The chapters on instruments, their calibration, and the sensors that each method used."""

from collections.abc import Sequence
from datetime import date

from cable.places import PLACE_NAMES, Place
from cable.words import Text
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
    fill,
    joined,
    number,
)
from procedures.report.details import ReportDetails
from procedures.report.terms import NOT_STATED, REFINED, STANDARD
from procedures.results.run_facts import Certificate
from procedures.results.schema import Results

_ROLES = {
    "source": Text("Current source (PLC)", "电流调控单元（PLC）"),
    "logger": Text("Temperature logger", "温度记录仪"),
}
_CALIBRATION = [
    Column(Text("Certificate", "校准证书"), 1.5),
    Column(Text("Due", "有效期至"), 1.0),
    Column(Text("State", "状态"), 1.0),
]
_UNSTATED = Marked(NOT_STATED, "quiet")


def date_of_test(results: Results, details: ReportDetails) -> date | None:
    return results.run.started_utc.date() if results.run and results.run.started_utc else details.test_date


def overdue(results: Results, details: ReportDetails, issued: date) -> list[str]:
    """The sensors and instruments whose calibration had run out at the test, or at issue if the test has no date."""
    day = date_of_test(results, details) or issued
    sensors = [each.sensor for each in (results.run.certificates if results.run else ()) if each.overdue]
    return sensors + [each.name for each in details.instruments if each.due and each.due < day]


def instruments_chapter(results: Results, details: ReportDetails, issued: date) -> Chapter:
    run, tested = results.run, date_of_test(results, details)
    names = [Column(Text("Instrument", "仪器设备"), 1.6), Column(Text("Identity", "型号及编号"), 2.4)]
    blocks: list[Block] = []
    if run and run.instruments:
        rows = [[_ROLES[each.role], each.identity or _UNSTATED] for each in run.instruments]
        blocks.append(Table([names[0], Column(names[1].heading, 4.5)], rows, Text("As recorded", "记录的仪器")))
    if details.instruments:
        stated: list[list[Cell]] = [
            [
                each.name,
                each.identity or _UNSTATED,
                *_calibration(each.certificate, str(each.due or ""), bool(each.due and each.due < (tested or issued))),
            ]
            for each in details.instruments
        ]
        undated = Text(
            "The test's date is not stated, so each state is that at the date of issue.",
            "未提供试验日期，状态按报告签发日期判定。",
        )
        title = Text("As stated by the laboratory", "实验室提供的仪器")
        blocks.append(Table([*names, *_CALIBRATION], stated, title, "" if tested else undated))
    if not blocks:
        blocks.append(Paragraphs([Text("No instruments are recorded or stated.", "未记录也未提供仪器设备信息。")]))
    if run and run.certificates:
        blocks.append(_certificates(run.certificates))
    elif not any(each.certificate or each.due for each in details.instruments):
        blocks.append(Paragraphs([Text("No calibration is recorded or stated.", "未记录也未提供校准信息。")]))
    return Chapter(Text("Instruments and calibration", "仪器设备与校准"), Text("Instruments", "仪器设备"), blocks)


def _calibration(certificate: str, due: str, late: bool) -> list[Cell]:
    state: Cell = Marked(Text("in date", "有效"), "good") if due else Marked(Text("not known", "未知"), "quiet")
    return [certificate or _UNSTATED, due or _UNSTATED, Marked(Text("OVERDUE", "已超期"), "bad") if late else state]


def _certificates(certificates: Sequence[Certificate]) -> Table:
    alike: dict[Certificate, list[str]] = {}
    for each in certificates:
        alike.setdefault(each.model_copy(update={"sensor": ""}), []).append(each.sensor)
    rows = [
        [
            ", ".join(sensors),
            _UNSTATED if each.u95_k is None else Number(each.u95_k, 3),
            *_calibration(each.certificate, each.due, each.overdue),
        ]
        for each, sensors in alike.items()
    ]
    columns = [Column(Text("Sensors", "传感器"), 3.1), Column("U95 (K)", 0.9, numeric=True), *_CALIBRATION]
    return Table(columns, rows, Text("Calibration of the sensors", "传感器校准"))


def sensors_chapter(results: Results) -> Chapter:
    findings: list[Words] = [finding.text for finding in results.screening]
    if results.run and results.run.dropped_sensors:
        dropped = Text("During the run the controller stopped trusting {}.", "试验中控制器已停用以下传感器：{}。")
        findings.append(fill(dropped, joined(results.run.dropped_sensors)))
    clean = Text(
        "Screening found no faulty sensor. A sensor that has no partner cannot be checked against one.",
        "筛查未发现故障传感器。同一位置仅有一个传感器时无法相互比对。",
    )
    title = Text("Sensors", "测温传感器")
    found = Paragraphs(findings or [clean], Text("Findings", "筛查结果"), bullets=bool(findings))
    return Chapter(title, title, [found, _used(results)])


def _used(results: Results) -> Table:
    def listed(names: Sequence[str] | None) -> Cell:
        return ", ".join(names) if names else Marked(Text("none", "无"), "quiet")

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
        Column(Text("Place", "测温位置"), 1.15),
        Column(STANDARD, 3.3),
        Column(REFINED, 3.3),
        Column(Text("Offsets (K)", "零点偏差 (K)"), 1.85),
    ]
    note = Text(
        "A place's temperature is the mean of its sensors. The offsets come from the rest period, and only the refined "
        "fit takes them off the readings.",
        "各位置温度取所用传感器的算术平均值。零点偏差由静置阶段求得，仅精细法从读数中扣除。",
    )
    return Table(columns, rows, Text("Sensors used by each method", "各方法所用传感器"), note)
