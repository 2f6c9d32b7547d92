"""The chapters on how the test went: compliance, deviations, warnings and the record of events."""

from collections.abc import Sequence
from datetime import UTC, datetime

from cable.words import Text
from procedures.report.blocks import (
    Block,
    Cell,
    Chapter,
    Column,
    Marked,
    Paragraphs,
    Table,
    Words,
    clock,
    fill,
    joined,
)
from procedures.report.details import ReportDetails
from procedures.report.terms import NONE
from procedures.results.run_facts import Event, RunFacts
from procedures.results.schema import Results

OUTCOMES = {
    "stopped": Text("The operator stopped the test early.", "试验由操作人员提前停止。"),
    "aborted": Text("The test was aborted.", "试验已中止。"),
    "tripped": Text("The rig tripped, which ended the test.", "保护跳闸，试验终止。"),
    "unfinished": Text("The test had not finished when it was analysed.", "分析时试验尚未结束。"),
}
_VERDICTS = {
    "met": Marked(Text("met", "符合"), "good"),
    "not met": Marked(Text("NOT MET", "不符合"), "bad"),
    "not known": Marked(Text("not known", "未知"), "warn"),
    "rig limit": Marked(Text("rig limit", "平台限值"), "quiet"),
}
_KINDS: dict[str, Cell] = {
    "phase": Text("phase", "阶段"),
    "alarm": Marked(Text("alarm", "报警"), "warn"),
    "trip": Marked(Text("TRIP", "跳闸"), "bad"),
    "action": Text("action", "操作"),
    "note": Text("note", "备注"),
    "interruption": Marked(Text("interruption", "中断"), "warn"),
}


def compliance_chapter(results: Results) -> Chapter:
    checks = results.compliance.checks
    columns = [
        Column(Text("Condition", "试验条件"), 2.2),
        Column(Text("Required", "要求"), 2.4),
        Column(Text("Measured", "实测"), 3.0),
        Column(Text("Verdict", "结论"), 1.0),
    ]
    rows: list[list[Cell]] = [
        [each.condition, each.required, each.measured, _VERDICTS[each.verdict]] for each in checks
    ]
    note = Text(
        "Not known: the data cannot show it. Rig limit: a limit of the rig, not a condition on the result.",
        "未知：数据无法说明。平台限值：对试验平台的限制，不作为结果的判定条件。",
    )
    title = Text("Compliance with the standard's conditions", "试验条件符合性")
    return Chapter(title, Text("Compliance", "符合性"), [Table(columns, rows, note=note)])


def deviations(results: Results, details: ReportDetails) -> list[Words]:
    """What the laboratory declares, then what the record shows."""
    unmet = Text("Condition not met. {}: {} (required: {}).", "不符合试验条件。{}：{}（要求：{}）。")
    checks = [each for each in results.compliance.checks if each.verdict == "not met"]
    found: list[Words] = [line for line in details.deviations if line.strip()]
    found += [fill(unmet, each.condition, each.measured, each.required) for each in checks]
    return found + (upsets(results.run) if results.run else [])


def upsets(run: RunFacts) -> list[Words]:
    """An early end, each trip and each interruption."""
    found: list[Words] = [OUTCOMES[run.outcome]] if run.outcome in OUTCOMES else []
    trip = Text("Trip at {}: {}", "{} 跳闸：{}")
    found += [fill(trip, clock(each.time_s), each.text) for each in run.events if each.kind == "trip"]
    for each in run.interruptions:
        gap = fill(
            Text("Interrupted at {} for {}", "试验于 {} 中断，历时 {}"), clock(each.time_s), clock(each.duration_s)
        )
        after = (
            Text("; the hold was started again.", "，恒温计时重新开始。") if each.hold_restarted else Text(".", "。")
        )
        found.append(joined([gap, after], Text("", "")))
    return found


def deviations_chapter(results: Results, details: ReportDetails, warnings: Sequence[Words]) -> Chapter:
    def listed(lines: Sequence[Words], title: Text) -> Paragraphs:
        return Paragraphs(lines or [NONE], title, bullets=bool(lines))

    blocks: list[Block] = [
        listed(deviations(results, details), Text("Deviations, trips and interruptions", "偏离、跳闸与中断")),
        listed(warnings, Text("Warnings", "警告")),
    ]
    if remarks := [line for line in details.remarks if line.strip()]:
        blocks.append(listed(remarks, Text("The laboratory's remarks", "实验室备注")))
    return Chapter(Text("Deviations and warnings", "偏离与警告"), Text("Deviations", "偏离与警告"), blocks)


def events_chapter(run: RunFacts | None) -> Chapter:
    title, sheet = Text("Events, operator's actions and notes", "事件、操作与备注"), Text("Events", "事件记录")
    if run is None:
        unknown = Text(
            "This report rests on a log, which records no alarms, trips, actions or notes.",
            "本报告依据导入的数据文件，其中不含报警、跳闸、操作或备注记录。",
        )
        return Chapter(title, sheet, [Paragraphs([unknown])])
    columns = [
        Column(Text("Time", "历时"), 0.9, numeric=True),
        Column("UTC", 1.9),
        Column(Text("Kind", "类别"), 1.2),
        Column(Text("Event", "内容"), 5.4),
    ]
    table = Table(columns, [_event(each) for each in run.events])
    return Chapter(title, sheet, [table if run.events else Paragraphs([NONE])])


def _event(event: Event) -> list[Cell]:
    return [clock(event.time_s), utc(event.utc), _KINDS.get(event.kind, event.kind), event.text]


def utc(moment: datetime) -> str:
    return f"{moment.astimezone(UTC) if moment.tzinfo else moment:%Y-%m-%d %H:%M:%S}"
