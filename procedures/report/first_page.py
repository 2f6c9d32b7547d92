"""The first page: who and what, the verdict, the headline results and the signatures."""

from datetime import date

from cable.words import Text, fill, joined, msg, sentences
from procedures.display.summary import NOT_USABLE
from procedures.report import acceptance, conduct, equipment, parameters, ratings, standard_alone, terms
from procedures.report.blocks import (
    Block,
    Cell,
    Chapter,
    Column,
    Notice,
    Pairs,
    Paragraphs,
    Table,
    Tone,
    Words,
    local_time,
    number,
)
from procedures.report.details import ReportDetails
from procedures.report.document import SIMULATED_NOTICE, date_of_issue, particulars, signatures
from procedures.report.issue_mark import IssueMark
from procedures.report.proof import proof_blocks
from procedures.results.schema import Rating, Results

_MANUAL = msg("Current set by hand")
_SEMICOLON = msg("; ")


def is_simulated(results: Results) -> bool:
    return results.source.simulated or bool(results.run and results.run.simulated)


def first_page(results: Results, details: ReportDetails, issue: IssueMark, warnings: int) -> Chapter:
    issued = date_of_issue(details, issue)
    blocks: list[Block] = [_particulars(results, details, issue)]
    if not results.usable:
        reasons: list[Words] = [each.text for each in results.doubts if each.blocking]
        if issue.unusable_reason:
            reasons.append(msg("Issued nevertheless, for this reason: {reason}", reason=issue.unusable_reason))
        blocks.insert(0, Notice(NOT_USABLE, reasons, "bad"))
    if is_simulated(results):
        blocks.append(SIMULATED_NOTICE)
    if results.run and results.run.by_hand:
        blocks.append(Notice(_MANUAL, [sentences(*conduct.by_hand(results.run))], "warn"))
    blocks.append(_verdict(results, details, issued, warnings))
    if doubts := [each.text for each in results.doubts if not each.blocking]:
        blocks.append(Notice(msg("Doubts"), [sentences(*doubts)], "warn"))
    if judged := acceptance.judge(results, details):
        blocks.append(acceptance.summary(judged, details.decision_rule))
    tables, alone = results.ratings, details.methods == "standard"
    unsafe = ratings.unsafe_statement([*tables.ampacity, *tables.emergency_time, *tables.emergency_current])
    blocks += proof_blocks(results.proof, alone)
    if alone:
        low = any(parameters.too_low(value, refined) for _, value, refined in parameters.resistances(results))
        blocks += [_standard_headlines(results), *[ratings.CAUTION] * bool(unsafe or low)]
    else:
        blocks += [_headlines(results), *[Notice(ratings.UNSAFE, [sentences(*unsafe)], "bad")] * bool(unsafe)]
    blocks += ratings.unchecked([*tables.emergency_time, *tables.emergency_current], alone)
    if any(dict(details.from_customer).values()):
        blocks.append(Paragraphs([terms.FROM_CUSTOMER]))
    blocks.append(signatures(details))
    title = msg("Summary")
    return Chapter(title, title, blocks)


def _particulars(results: Results, details: ReportDetails, issue: IssueMark) -> Pairs:
    run, theirs = results.run, details.from_customer
    tested = local_time(run.started_utc) if run and run.started_utc else str(details.test_date or "")
    rows: list[tuple[Words, Words]] = [
        (terms.customers(msg("Sample", context="its name"), theirs.sample_name), results.sample.name),
        (terms.customers(msg("Sample number"), theirs.sample_id), details.sample_id),
        (terms.customers(msg("Maker"), theirs.maker), details.maker),
        (
            msg("Received", context="a sample"),
            joined([str(details.received_date or ""), details.received_condition], msg("; ")),
        ),
        (msg("Method", context="of the test"), run.programme.title if run and run.programme else terms.STANDARD_NUMBER),
        (msg("Date of test"), tested or terms.NOT_STATED),
        (msg("Operator"), details.operator or (run.operator if run else "")),
    ]
    return particulars(details, issue, rows)


def _verdict(results: Results, details: ReportDetails, issued: date, warnings: int) -> Notice:
    def conditions(verdict: str) -> list[Text]:
        return [each.condition for each in results.compliance.checks if each.verdict == verdict]

    unmet, unknown, run = conditions("not met"), conditions("not known"), results.run
    lines: list[Words] = []
    if unmet:
        lines.append(msg("Not met: {unmet}.", unmet=joined(unmet, _SEMICOLON)))
    if unknown:
        lines.append(msg("Not known from the data: {unknown}.", unknown=joined(unknown, _SEMICOLON)))
    cautions: list[Words] = [conduct.OUTCOMES[run.outcome]] if run and run.outcome in conduct.OUTCOMES else []
    if run and run.interruptions:
        cautions.append(msg("Interruptions: {count}.", count=len(run.interruptions)))
    if equipment.overdue(results, details, issued):
        cautions.append(msg("A calibration was overdue."))
    if results.screening or (run and run.dropped_sensors):
        cautions.append(msg("Sensors were found at fault (section 5)."))
    if (count := len(conduct.deviations(results, details))) or warnings:
        listed = msg("Section 4 lists the deviations ({count}) and warnings ({warnings}).")
        cautions.append(fill(listed, count=count, warnings=warnings))
    if cautions:
        lines.append(sentences(*cautions))
    tone: Tone
    if not results.compliance.passed:
        title, tone = msg("Not compliant with the test conditions of {standard}"), "bad"
    elif unknown:
        title, tone = msg("Compliant with {standard} as far as the data show"), "warn"
    else:
        title, tone = msg("Compliant with the test conditions of {standard}"), "good"
    return Notice(fill(title, standard=terms.STANDARD_NUMBER), lines, tone if results.usable else "bad")


def _headlines(results: Results) -> Table:
    standard, tables = results.standard, results.ratings
    rows = [parameters.resistance_row(*each) for each in parameters.resistances(results)][:-1]
    blank: list[Cell] = ["–", "–"]
    rows += [
        [terms.EQUIVALENT_T, "K·m/W", number(standard.equivalent_t_k_m_per_w), *blank],
        [terms.EQUIVALENT_C, "J/(K·m)", number(standard.equivalent_c_j_per_k_m), *blank],
    ]
    rows += [_rating_row(each) for each in [*tables.ampacity[:2], *_typical(tables.emergency_time)]]
    columns = [
        Column(terms.QUANTITY.heading, 7.0),
        terms.UNIT,
        terms.STANDARD_COLUMN,
        terms.REFINED_COLUMN,
        terms.U95_COLUMN,
    ]
    note = msg(
        "Standard: as the standard prescribes. Refined: a layered fit of the whole record. "
        "U95: its expanded uncertainty (k = 2, about 95 %). Red: on the unsafe side by more than U95."
    )
    return Table(
        columns, rows, msg("Main results"), sentences(note if results.refined else terms.NO_REFINED_FIT, terms.T_AND_C)
    )


def _standard_headlines(results: Results) -> Table:
    rows = [standard_alone.row(*each) for each in standard_alone.figures(results) if each[0] != terms.TOTAL_RESISTANCE]
    rows += [
        _rating_row(each, alone=True)
        for each in [*results.ratings.ampacity[:2], *_typical(results.ratings.emergency_time)]
    ]
    return Table(standard_alone.COLUMNS, rows, msg("Main results"), sentences(standard_alone.U95_NOTE, terms.T_AND_C))


def _typical(cases: list[Rating]) -> list[Rating]:
    """The middle one of the cases to which both methods give a number, or else of them all."""
    cases = [each for each in cases if each.refined.value and each.standard.value] or cases
    return cases[len(cases) // 2 :][:1]


def _rating_row(rating: Rating, alone: bool = False) -> list[Cell]:
    name = msg(
        "{label}: {value}", label=ratings.question(rating), value=ratings.duty(rating, with_limit=rating.limit_c != 90)
    )
    return [name, ratings.unit(rating), *ratings.answers(rating, alone)]
