"""The first page: who and what, the verdict, the headline results and the signatures."""

from datetime import date

from cable.words import Text
from procedures.report import conduct, equipment, parameters, ratings, terms
from procedures.report.blocks import (
    Block,
    Cell,
    Chapter,
    Column,
    Notice,
    Pairs,
    Signatures,
    Table,
    Tone,
    Words,
    fill,
    joined,
    number,
    sentences,
)
from procedures.report.details import ReportDetails
from procedures.results.schema import Rating, Results

_ROLES = (Text("Tested by", "试验"), Text("Checked by", "审核"), Text("Approved by", "批准"))
_SIMULATED = Notice(
    Text("Simulated test", "仿真试验"),
    [
        Text(
            "These data come from a simulation. They describe no real cable.",
            "本报告数据来自仿真，不代表任何真实电缆。",
        )
    ],
    "warn",
)
_SEMICOLON = Text("; ", "；")


def is_simulated(results: Results) -> bool:
    return results.source.simulated or bool(results.run and results.run.simulated)


def first_page(results: Results, details: ReportDetails, issued: date, warnings: int) -> Chapter:
    blocks: list[Block] = [_particulars(results, details, issued)]
    if is_simulated(results):
        blocks.append(_SIMULATED)
    blocks += [_verdict(results, details, issued, warnings), _headlines(results)]
    tables = results.ratings
    if unsafe := ratings.unsafe_statement([*tables.ampacity, *tables.emergency_time, *tables.emergency_current]):
        blocks.append(Notice(ratings.UNSAFE, [sentences(*unsafe)], "bad"))
    blocks += ratings.unchecked([*tables.emergency_time, *tables.emergency_current])
    named = [(each.role, each.name) for each in details.signatories]
    blocks.append(Signatures(named or [(role, "") for role in _ROLES]))
    title = Text("Summary", "摘要")
    return Chapter(title, title, blocks)


def _particulars(results: Results, details: ReportDetails, issued: date) -> Pairs:
    run, comma = results.run, Text(", ", "，")
    tested = f"{conduct.utc(run.started_utc)[:-3]} UTC" if run and run.started_utc else str(details.test_date or "")
    rows: list[tuple[Words, Words]] = [
        (Text("Report number", "报告编号"), details.report_number),
        (Text("Customer", "委托单位"), joined([details.customer, details.customer_address], comma)),
        (Text("Sample", "试样名称"), results.sample.name),
        (Text("Sample number", "试样编号"), details.sample_id),
        (Text("Method", "试验依据"), terms.STANDARD_NUMBER),
        (Text("Date of test", "试验日期"), tested or terms.NOT_STATED),
        (Text("Operator", "试验人员"), details.operator or (run.operator if run else "")),
        (Text("Date of issue", "签发日期"), str(issued)),
    ]
    return Pairs([(label, value) for label, value in rows if str(value)])


def _verdict(results: Results, details: ReportDetails, issued: date, warnings: int) -> Notice:
    def conditions(verdict: str) -> list[Text]:
        return [each.condition for each in results.compliance.checks if each.verdict == verdict]

    unmet, unknown, run = conditions("not met"), conditions("not known"), results.run
    lines: list[Words] = []
    if unmet:
        lines.append(fill(Text("Not met: {}.", "不符合项：{}。"), joined(unmet, _SEMICOLON)))
    if unknown:
        lines.append(fill(Text("Not known from the data: {}.", "数据无法说明的项：{}。"), joined(unknown, _SEMICOLON)))
    cautions: list[Words] = [conduct.OUTCOMES[run.outcome]] if run and run.outcome in conduct.OUTCOMES else []
    if run and run.interruptions:
        cautions.append(fill(Text("Interruptions: {}.", "试验中断 {} 次。"), len(run.interruptions)))
    if equipment.overdue(results, details, issued):
        cautions.append(Text("A calibration was overdue.", "有仪器或传感器校准已超期。"))
    if results.screening or (run and run.dropped_sensors):
        cautions.append(Text("Sensors were found at fault (section 5).", "发现传感器异常（见第 5 章）。"))
    if (count := len(conduct.deviations(results, details))) or warnings:
        listed = Text("Section 4 lists the deviations ({}) and warnings ({}).", "偏离 {} 项、警告 {} 项，见第 4 章。")
        cautions.append(fill(listed, count, warnings))
    if cautions:
        lines.append(sentences(*cautions))
    tone: Tone
    if not results.compliance.passed:
        title, tone = Text("Not compliant with the test conditions of {}", "试验不符合 {} 规定的试验条件"), "bad"
    elif unknown:
        title = Text("Compliant with {} as far as the data show", "就现有数据而言，试验符合 {} 规定的试验条件")
        # No record can show how the ends were bared, so that alone is no reason for caution.
        doubts = {each.key for each in results.compliance.checks if each.verdict == "not known"} - {"bare_ends"}
        tone = "warn" if doubts else "good"
    else:
        title, tone = Text("Compliant with the test conditions of {}", "试验符合 {} 规定的试验条件"), "good"
    return Notice(fill(title, terms.STANDARD_NUMBER), lines, tone)


def _headlines(results: Results) -> Table:
    standard, tables = results.standard, results.ratings
    rows = [parameters.resistance_row(*each) for each in parameters.resistances(results)][:-1]
    blank: list[Cell] = ["–", "–"]
    rows += [
        [Text("Equivalent resistance T", "等效热阻 T"), "K·m/W", number(standard.equivalent_t_k_m_per_w), *blank],
        [Text("Equivalent capacity C", "等效热容 C"), "J/(K·m)", number(standard.equivalent_c_j_per_k_m), *blank],
    ]
    rows += [_rating_row(each) for each in [*tables.ampacity[:2], *_typical(tables.emergency_time)]]
    columns = [
        Column(terms.QUANTITY.heading, 5.0),
        terms.UNIT,
        terms.STANDARD_COLUMN,
        terms.REFINED_COLUMN,
        terms.U95_COLUMN,
    ]
    note = Text(
        "Standard: as the standard prescribes. Refined: a layered fit of the whole record. U95: its expanded "
        "uncertainty (k = 2, about 95 %). Red: on the unsafe side by more than U95.",
        "标准法：按标准规定计算。精细法：全记录的分层拟合。"
        "U95：精细法的扩展不确定度（k = 2，约 95 %）。红色：偏于不安全且超过 U95。",
    )
    return Table(columns, rows, Text("Main results", "主要结果"), note if results.refined else terms.NO_REFINED_FIT)


def _typical(cases: list[Rating]) -> list[Rating]:
    """The middle one of the cases to which both methods give a number, or else of them all."""
    cases = [each for each in cases if each.refined.value and each.standard.value] or cases
    return cases[len(cases) // 2 :][:1]


def _rating_row(rating: Rating) -> list[Cell]:
    name = fill(
        Text("{}: {}", "{}：{}"), ratings.question(rating), ratings.duty(rating, with_limit=rating.limit_c != 90)
    )
    return [name, ratings.unit(rating), *ratings.answers(rating)]
