"""The tables of heating cycles, which the command line, the console and the report share."""

from datetime import timedelta

from cable.words import Text, joined, msg, sentences
from procedures.cycles.results import Cycle, CycleResults
from procedures.report.blocks import (
    NOT_APPLICABLE,
    Cell,
    Column,
    Marked,
    Number,
    Pairs,
    Table,
    Tone,
    Words,
    local_time,
    toned,
)

OUTCOMES = {
    True: msg("The cycles meet the programme"),
    False: msg("The cycles do not meet the programme"),
    None: msg("The log does not show whether the cycles meet the programme"),
}
TONES: dict[bool | None, Tone] = {True: "good", False: "bad", None: "warn"}
_VERDICTS = {
    True: msg("valid"),
    False: msg("not valid"),
    None: msg("not shown"),
}
_CYCLE = Column(msg("Cycle"), 0.7, numeric=True)


def _cell(value: float | None, decimals: int, met: bool | None = True, *, signed: bool = False) -> Cell:
    if value is None:
        return Marked(NOT_APPLICABLE, "quiet")
    return Number(value, decimals, "plain" if met else TONES[met], signed)


def _numeric(*headings: Words) -> list[Column]:
    return [Column(heading, numeric=True) for heading in headings]


def moment(results: CycleResults, seconds: float) -> str:
    """A date and time if the log has them, or else hours on its clock."""
    if results.started is None:
        return f"{seconds / 3600:.2f} h"
    when = results.started + timedelta(seconds=seconds - results.first_row_s)
    return local_time(when) if when.tzinfo else f"{when:%Y-%m-%d %H:%M}"


def _verdict(cycle: Cycle) -> Cell:
    interrupted = cycle.interrupted and cycle.valid is False
    return Marked(msg("interrupted", context="a cycle") if interrupted else _VERDICTS[cycle.valid], TONES[cycle.valid])


def times_table(results: CycleResults) -> Table:
    headings = _numeric(
        msg("Heating (h)"), msg("In band (h)"), msg("Cooling (h)"), msg("Peak (°C)"), msg("Cooled to (°C)")
    )
    rows = [
        [
            Number(each.number, 0),
            moment(results, each.start_s),
            _cell(each.heating_h, 2, each.checks.get("heating", True)),
            _cell(each.hold_h, 2, each.checks["hold"]),
            _cell(each.cooling_h, 2, each.checks.get("cooling", True)),
            _cell(each.peak_c, 1),
            _cell(each.cooled_c, 1, each.checks.get("cooled", True)),
            _verdict(each),
        ]
        for each in results.cycles
    ]
    columns = [_CYCLE, Column(msg("Start", context="of a cycle"), 2.3), *headings, Column(msg("Verdict"), 1.2)]
    return Table(columns, rows, msg("Times and verdicts"))


def reasons_table(results: CycleResults) -> Table | None:
    rows = [[Number(each.number, 0), _verdict(each), each.reason] for each in results.cycles if not each.valid]
    columns = [_CYCLE, Column(msg("Verdict"), 1.2), Column(msg("Why"), 7)]
    return Table(columns, rows, msg("Cycles that do not count")) if rows else None


def levels_table(results: CycleResults) -> Table:
    keys = {
        "current_a": (msg("Current (A)"), 0),
        "conductor_c": (msg("Conductor (°C)"), 1),
        "spread_k": (msg("Its sensors' spread (K)"), 1),
        "surface_c": (msg("Surface (°C)"), 1),
        "room_c": (msg("Room (°C)"), 1),
        "cooled_room_c": (msg("Room, cooled (°C)"), 1),
        "voltage_kv": (msg("Voltage (kV)"), 1),
        "lowest_voltage_kv": (msg("Lowest (kV)"), 1),
    }
    keys = {key: form for key, form in keys.items() if any(getattr(each, key) is not None for each in results.cycles)}
    rows = [
        [Number(each.number, 0), *(_cell(getattr(each, key), decimals) for key, (_, decimals) in keys.items())]
        for each in results.cycles
    ]
    note = msg(
        "Means over the time in the band, or over the heating's last half hour if that time is shorter. "
        "The voltage is that of the whole cycle."
    )
    columns = [_CYCLE, *_numeric(*(heading for heading, _ in keys.values()))]
    return Table(columns, rows, msg("The reference loop while hot"), note)


def test_loop_table(results: CycleResults) -> Table | None:
    if all(each.test_conductor_c is None for each in results.cycles):
        return None
    headings = _numeric(msg("Surface (°C)"), msg("Conductor (°C)"), "± U95 (K)", msg("Peak (°C)"), msg("In band (h)"))
    rows = [
        [
            Number(each.number, 0),
            *(_cell(value, 1) for value in (each.test_surface_c, each.test_conductor_c, each.test_conductor_u95_k)),
            _cell(each.test_peak_c, 1),
            _cell(each.test_hold_h, 2),
        ]
        for each in results.cycles
    ]
    title = msg("The test loop; its conductor is estimated, not measured")
    return Table([_CYCLE, *headings], rows, title)


def resistance_table(results: CycleResults) -> Table | None:
    if all(each.resistance_k_per_ka2 is None for each in results.cycles):
        return None
    unit, decimals = ("K·m/W", 3) if results.sample else ("K/kA²", 2)

    def row(cycle: Cycle) -> list[Cell]:
        value = cycle.resistance_k_m_per_w if results.sample else cycle.resistance_k_per_ka2
        verdict: Cell = NOT_APPLICABLE if cycle.resistance_changed is None else msg("no")
        return [
            Number(cycle.number, 0),
            _cell(value, decimals),
            _cell(cycle.resistance_change_pct, 1, signed=True),
            _cell(cycle.resistance_change_u95_pct, 1),
            toned(msg("yes"), "warn") if cycle.resistance_changed else verdict,
        ]

    headings = _numeric(f"T ({unit})", msg("Change (%)"), "± U95 (%)", msg("Significant"))
    title = msg("Thermal resistance from conductor to surface")
    return Table([_CYCLE, *headings], [row(each) for each in results.cycles], title)


def about_resistance(results: CycleResults) -> Text:
    if (change := results.resistance_change) is None:
        return msg("A change can be judged only from four whole cycles or more.")
    said = msg(
        "From the first {count} whole cycles to the last {count}, it changed by {change:+.1f} ± {u95:.1f} %.",
        count=change.cycles_averaged,
        change=round(change.change_pct, 1) + 0.0,
        u95=change.u95_pct,
    )
    if not change.significant:
        return sentences(said, msg("That is not significant."))
    if change.from_cycle is None:
        return sentences(said, msg("That is significant."))
    return sentences(said, msg("That is significant from cycle {number} on.", number=change.from_cycle))


def conditions_pairs(results: CycleResults) -> Pairs:
    wanted = results.conditions

    def at_least(hours: float) -> Words:
        return msg("at least {hours:g} h", hours=hours) if hours else ""

    either: list[Words] = [] if wanted.cooled_c is None else [f"≤ {wanted.cooled_c:g} °C"]
    if wanted.cooled_above_room_k is not None:
        either.append(msg("within {rise:g} K of the room", rise=wanted.cooled_above_room_k))
    cooled: list[Words] = [
        joined(either, msg(" or ", context="between conditions")),
        f"≤ {wanted.cooled_at_most_c:g} °C" if wanted.cooled_at_most_c else "",
    ]
    low, high = wanted.band_c
    rows: list[tuple[Words, Words]] = [
        (msg("Valid cycles"), f"≥ {wanted.count}"),
        (msg("Heating, in all"), at_least(wanted.heating_h)),
        (msg("In the band of {low:g} to {high:g} °C", low=low, high=high), at_least(wanted.hold_h)),
        (msg("Cooling"), at_least(wanted.cooling_h)),
        (msg("The conductor, cooled"), joined(cooled, msg(", and "))),
        (msg("A whole cycle"), at_least(wanted.cycle_h)),
        (msg("The whole test"), at_least(wanted.total_h)),
    ]
    return Pairs([row for row in rows if str(row[1])], msg("The programme's conditions"))
