"""The chapters on ampacity and emergency load."""

from collections.abc import Sequence
from functools import partial

from cable.words import Text
from procedures.report import terms
from procedures.report.blocks import (
    NOT_APPLICABLE,
    Block,
    Cell,
    Chapter,
    Column,
    Marked,
    Notice,
    Number,
    Paragraphs,
    Picture,
    Table,
    Words,
    as_words,
    fill,
    joined,
    number,
    toned,
    with_uncertainty,
)
from procedures.report.emergency_chart import emergency_chart
from procedures.results.schema import Figure, Rating, Results

UNSAFE = Text("The standard's figure is on the unsafe side", "标准法结果偏于不安全")
_COMMA = Text(", ", "，")
_NO_RATINGS = Paragraphs([Text("Not determined: the analysis holds no such rating.", "未确定：分析结果中无此项核算。")])
_PRELOAD = Column(Text("Preload (A)", "初始负荷 (A)"), 1.5, numeric=True)
_ANSWERS = [
    terms.STANDARD_COLUMN,
    terms.REFINED_COLUMN,
    terms.U95_COLUMN,
    Column(Text("Excess (%)", "偏高 (%)"), 1.3, numeric=True),
    Column("", 1.15),
    terms.DOMINANT_COLUMN,
]
_KEY = Text(
    "Excess: the standard's figure over the refined one. Unsafe: by more than U95.",
    "偏高：标准法结果高出精细法结果的比例。不安全：高出量超过 U95。",
)
_UNCHECKED = Text(
    "Eq. 7 has one heat capacity and holds the surface still, so it can overstate the time and the current. Where "
    "there is no refined figure, nothing checks it.",
    "式(7)只含一个热容且假定表面温度不变，可能高估应急负荷时间和应急负荷电流。无精细法结果之处，该值未经校核。",
)


def duty(rating: Rating, *, with_limit: bool = True) -> Text:
    """The conditions that a rating is for."""
    if rating.surface_c is not None:
        outside = fill(Text("surface held at {:g} °C", "表面保持 {:g} °C"), rating.surface_c)
    else:
        outside = fill(Text("still air at {:g} °C", "{:g} °C 静止空气"), rating.ambient_c)
    voltage = Text("energised", "带电") if rating.energised else Text("de-energised", "不带电")
    limit = fill(Text("conductor to {:g} °C", "导体允许温度 {:g} °C"), rating.limit_c)
    return joined([outside, voltage, limit if with_limit else ""], _COMMA)


def unit(rating: Rating) -> str:
    return "A" if rating.quantity == "current_a" else "min"


def answers(rating: Rating) -> list[Cell]:
    """The standard's figure, the refined one and its uncertainty, in amperes or minutes."""
    scale, finest = (1.0, 0) if rating.quantity == "current_a" else (1 / 60, 1)
    refined, u95 = with_uncertainty(rating.refined, scale=scale, finest=finest)
    standard, _ = with_uncertainty(rating.standard, scale=scale, finest=finest)
    if isinstance(standard, Number) and isinstance(refined, Number):
        standard = Number(standard.value, refined.decimals)
    return [toned(standard, "bad") if rating.standard_unsafe else standard, refined, u95]


def excess(rating: Rating) -> float:
    """The standard's figure over the refined one, less one; infinite if only the standard's is unlimited."""
    standard, refined = rating.standard, rating.refined
    if standard.unlimited or not refined.value:
        return float("inf")
    return (standard.value or 0.0) / refined.value - 1


def question(rating: Rating) -> Text:
    """What was asked, as a table's row would be headed."""
    if rating.preload_a is None:
        return terms.AMPACITY
    if rating.quantity == "duration_s":
        asked = Text("Emergency time at {:.0f} A after {:.0f} A", "应急负荷时间（{:.0f} A，初始 {:.0f} A）")
        return fill(asked, rating.current_a or 0.0, rating.preload_a)
    asked = Text("Emergency current for {:g} min after {:.0f} A", "应急负荷电流（{:g} min，初始 {:.0f} A）")
    return fill(asked, round((rating.duration_s or 0.0) / 60, 2), rating.preload_a)


def unsafe_statement(ratings: Sequence[Rating]) -> list[Words]:
    """How many of the standard's figures are unsafe, and the worst that has a number; nothing if none is."""
    unsafe = [each for each in ratings if each.standard_unsafe]
    if not unsafe:
        return []
    count = Text(
        "In {} of the {} cases rated, the standard's figure exceeds the refined one by more than the uncertainty. "
        "A cable loaded by it would pass its temperature limit: use the refined figure.",
        "所核算的 {1} 种工况中，有 {0} 种的标准法结果高出精细法结果且超过不确定度。"
        "按其加载将使导体超过允许温度，应采用精细法结果。",
    )
    worst = max(unsafe, key=lambda each: (each.standard.value is not None, excess(each)))
    standard, refined, u95 = map(as_words, answers(worst))
    if worst.standard.value is not None:
        standard = f"{standard} {unit(worst)}"
    example = Text("{}, {}: {} by the standard, against {} {}.", "{}，{}：标准法为 {}，精细法为 {} {}。")
    refined = joined([refined, u95 if worst.refined.u95 else ""], Text(" ± ", " ± "))
    case = fill(example, question(worst), duty(worst, with_limit=False), standard, refined, unit(worst))
    return [fill(count, len(unsafe), len(ratings)), case]


def unchecked(emergencies: Sequence[Rating]) -> list[Block]:
    """A warning if the standard gives an emergency figure with no refined one beside it."""

    def answered(figure: Figure) -> bool:
        return figure.value is not None or figure.unlimited

    if not any(answered(each.standard) and not answered(each.refined) for each in emergencies):
        return []
    return [Notice(Text("Eq. 7 can overstate the time", "式(7)可能高估应急负荷时间"), [_UNCHECKED], "warn")]


def ampacity_chapter(results: Results) -> Chapter:
    ratings, title = results.ratings.ampacity, Text("Ampacity", "电缆载流量")
    if not ratings:
        return Chapter(title, title, [_NO_RATINGS])
    columns = [Column(Text("Conditions", "工况"), 5.0), *_ANSWERS]
    limits = {each.limit_c for each in ratings}
    rows = [[duty(each, with_limit=len(limits) > 1), *_compared(each)] for each in ratings]
    heading = Text("Continuous current (A), conductor at {} °C", "长期允许载流量 (A)，导体温度 {} °C")
    note = Text(
        "The standard's figures follow eq. 6. Energised: with dielectric and sheath loss. {}",
        "标准法按式(6)计算。带电：计入绝缘介质损耗和金属套损耗。{}",
    )
    table = Table(columns, rows, fill(heading, joined(f"{limit:g}" for limit in sorted(limits))), fill(note, _KEY))
    return Chapter(title, title, [*_notices(ratings), table, *_notes(ratings)])


def emergency_chapter(results: Results) -> Chapter:
    tables = results.ratings
    title, sheet = Text("Emergency load", "应急负荷与应急负荷时间"), Text("Emergency", "应急负荷")
    ratings = [*tables.emergency_time, *tables.emergency_current]
    if not ratings:
        return Chapter(title, sheet, [_NO_RATINGS])
    start = Text(
        "Each case starts from the steady state of its preload. The standard's figures follow eq. 7. {}",
        "各工况均从初始负荷下的稳态开始。标准法按式(7)计算。{}",
    )
    blocks = [*_notices(ratings), *unchecked(ratings), Paragraphs([fill(start, _KEY)])]
    for conditions in dict.fromkeys(map(duty, ratings)):
        blocks += _emergency([each for each in ratings if duty(each) == conditions], conditions)
    return Chapter(title, sheet, [*blocks, *_notes(ratings)])


def _emergency(ratings: Sequence[Rating], conditions: Text) -> list[Block]:
    def table(given: Text, rows: Sequence[Sequence[Cell]], name: Text, measure: str) -> Table:
        title = fill(Text("{} ({}): {}", "{} ({})：{}"), name, measure, conditions)
        return Table([_PRELOAD, Column(given, 1.7, numeric=True), *_ANSWERS], rows, title)

    blocks: list[Block] = []
    if any(each.standard.value or each.refined.value for each in ratings):
        caption = fill(Text("Emergency load: {}. Bars show U95.", "应急负荷：{}。误差棒为 U95。"), conditions)
        blocks.append(Picture(partial(emergency_chart, ratings), caption))
    if times := [each for each in ratings if each.quantity == "duration_s"]:
        rows = [[number(each.preload_a, 0), number(each.current_a, 0), *_compared(each)] for each in times]
        blocks.append(table(terms.CURRENT, rows, terms.EMERGENCY_TIME, "min"))
    if currents := [each for each in ratings if each.quantity == "current_a"]:
        rows = [[number(each.preload_a, 0), _minutes(each.duration_s), *_compared(each)] for each in currents]
        blocks.append(table(Text("Duration (min)", "持续时间 (min)"), rows, terms.EMERGENCY_CURRENT, "A"))
    return blocks


def _minutes(duration: float | None) -> Cell:
    return number(duration, 2 if (duration or 0) % 60 else 0, scale=1 / 60)


def _compared(rating: Rating) -> list[Cell]:
    known = rating.standard.value is not None and rating.refined.value
    over = Number(100 * excess(rating), 1, signed=True) if known else NOT_APPLICABLE
    flag = Marked(Text("unsafe", "不安全"), "bad") if rating.standard_unsafe else ""
    return [*answers(rating), over, flag, terms.dominant(rating.refined)]


def _notices(ratings: Sequence[Rating]) -> list[Block]:
    lines = unsafe_statement(ratings)
    return [Notice(UNSAFE, lines, "bad")] if lines else []


def _notes(ratings: Sequence[Rating]) -> list[Block]:
    # An unsafe rating's first note says so, which its row in the table shows already.
    notes = list(dict.fromkeys(note for each in ratings for note in each.notes[int(each.standard_unsafe) :]))
    return [Paragraphs(notes, Text("Notes", "说明"), bullets=True)] if notes else []
