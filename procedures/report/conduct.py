"""The chapters on how the test went: compliance, deviations, warnings and the record of events."""

from collections.abc import Sequence

from cable.words import Text, fill, joined, msg
from procedures.report.blocks import Block, Cell, Chapter, Column, Marked, Paragraphs, Table, Words, clock, local_time
from procedures.report.details import ReportDetails
from procedures.report.terms import NONE
from procedures.results.run_facts import Event, RunFacts
from procedures.results.schema import Results

OUTCOMES = {
    "stopped": msg("The operator stopped the test early."),
    "aborted": msg("The test was aborted."),
    "tripped": msg("The rig tripped, which ended the test."),
    "unfinished": msg("The test had not finished when it was analysed."),
}
_VERDICTS = {
    "met": Marked(msg("met"), "good"),
    "not met": Marked(msg("NOT MET"), "bad"),
    "not known": Marked(msg("not known"), "warn"),
    "rig limit": Marked(msg("rig limit"), "quiet"),
}
_KINDS: dict[str, Cell] = {
    "phase": msg("phase"),
    "alarm": Marked(msg("alarm"), "warn"),
    "trip": Marked(msg("TRIP"), "bad"),
    "action": msg("action"),
    "note": msg("note"),
    "interruption": Marked(msg("interruption"), "warn"),
}


def compliance_chapter(results: Results) -> Chapter:
    checks = results.compliance.checks
    columns = [
        Column(msg("Condition", context="of the test"), 2.2),
        Column(msg("Required"), 2.4),
        Column(msg("Measured"), 3.0),
        Column(msg("Verdict"), 1.15),
    ]
    rows: list[list[Cell]] = [
        [each.condition, each.required, each.measured, _VERDICTS[each.verdict]] for each in checks
    ]
    note = msg("Not known: the data cannot show it. Rig limit: a limit of the rig, not a condition on the result.")
    title = msg("Compliance with the standard's conditions")
    return Chapter(title, msg("Compliance"), [Table(columns, rows, note=note)])


def deviations(results: Results, details: ReportDetails) -> list[Words]:
    """What the laboratory declares, then what the record shows."""
    unmet = msg("Condition not met. {condition}: {measured} (required: {required}).")
    checks = [each for each in results.compliance.checks if each.verdict == "not met"]
    found: list[Words] = [line for line in details.deviations if line.strip()]
    found += [fill(unmet, condition=each.condition, measured=each.measured, required=each.required) for each in checks]
    return found + (upsets(results.run) if results.run else [])


def by_hand(run: RunFacts) -> list[Text]:
    """What a reader must know of a test on a manual rig."""
    manual = msg(
        "The operator set the current by hand. heatrun logged and raised alarms, but it could not switch the rig off."
    )
    typed = msg("No meter was read: the current is as the operator typed it.")
    return [manual, typed] if run.current_typed else [manual]


def upsets(run: RunFacts) -> list[Words]:
    """An early end, each trip and each interruption."""
    found: list[Words] = [OUTCOMES[run.outcome]] if run.outcome in OUTCOMES else []
    trip = msg("Trip at {time}: {reason}")
    found += [fill(trip, time=clock(each.time_s), reason=each.text) for each in run.events if each.kind == "trip"]
    for each in run.interruptions:
        gap = msg("Interrupted at {time} for {duration}", time=clock(each.time_s), duration=clock(each.duration_s))
        after = msg("; the hold was started again.") if each.hold_restarted else msg(".")
        found.append(joined([gap, after], ""))
    return found


def deviations_chapter(results: Results, details: ReportDetails, warnings: Sequence[Words]) -> Chapter:
    def listed(lines: Sequence[Words], title: Text) -> Paragraphs:
        return Paragraphs(lines or [NONE], title, bullets=bool(lines))

    blocks: list[Block] = [
        listed(deviations(results, details), msg("Deviations, trips and interruptions")),
        listed(warnings, msg("Warnings")),
    ]
    if remarks := [line for line in details.remarks if line.strip()]:
        blocks.append(listed(remarks, msg("The laboratory's remarks")))
    return Chapter(msg("Deviations and warnings"), msg("Deviations"), blocks)


def events_chapter(run: RunFacts | None) -> Chapter:
    title, sheet = msg("Events, operator's actions and notes"), msg("Events", context="table in a report")
    if run is None:
        unknown = msg("This report rests on a log, which records no alarms, trips, actions or notes.")
        return Chapter(title, sheet, [Paragraphs([unknown])])
    columns = [
        Column(msg("Time", context="since the start"), 1.15, numeric=True),
        Column(msg("Local time"), 2.6),
        Column(msg("Kind"), 1.2),
        Column(msg("Event"), 5.4),
    ]
    table = Table(columns, [_event(each) for each in run.events])
    return Chapter(title, sheet, [table if run.events else Paragraphs([NONE])])


def _event(event: Event) -> list[Cell]:
    return [clock(event.time_s), local_time(event.utc, seconds=True), _KINDS.get(event.kind, event.kind), event.text]
