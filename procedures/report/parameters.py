"""The chapters on the fits, the thermal parameters and their uncertainty."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from cable.parameters import INPUT_NAMES
from cable.places import LAYER_NAMES, PLACE_NAMES, Layer, Place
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
    Pairs,
    Paragraphs,
    Picture,
    Table,
    Words,
    clock,
    fill,
    joined,
    number,
    sentences,
    toned,
    with_uncertainty,
)
from procedures.report.charts import fits_chart, record_chart
from procedures.results.schema import Figure, FirstOrder, Refined, Results, Standard

if TYPE_CHECKING:
    from procedures.analysis.analyse_log import Analysis

RESISTIVITY_UNIT = "K·m/W"


def curves_chapter(analysis: "Analysis") -> Chapter:
    caption = Text(
        "The record: each place's mean temperature, the ends' difference from the middle where measured, and the "
        "current. The grey band is the window of eq. A.1.",
        "试验记录：各位置平均温度、两端与中间导体的温差（如有测量）及电流。灰色区域为式(A.1)的取值时段。",
    )
    picture = Picture(partial(record_chart, analysis.curves, analysis.results.standard.window_s), caption)
    title = Text("Recorded curves", "记录曲线")
    return Chapter(title, Text("Curves", "记录曲线"), [picture, _window(analysis.results.standard)])


def _window(standard: Standard) -> Table:
    places = [place for place in Place if place in standard.window_temperature_c]
    columns = [Column(terms.CURRENT, numeric=True), *(Column(PLACE_NAMES[place], numeric=True) for place in places)]
    row = [number(standard.window_current_a, 1), *(number(standard.window_temperature_c[place], 2) for place in places)]
    title = Text("Means from {} to {}, the window of eq. A.1 (°C)", "式(A.1)取值时段 {} 至 {} 的平均值 (°C)")
    return Table(columns, [row], fill(title, *map(clock, standard.window_s)))


def fits_chapter(analysis: "Analysis") -> Chapter:
    results = analysis.results
    caption = Text(
        "Left: the conductor computed from the current and the outer temperature by the standard's first-order "
        "circuit. Right: the layered fit of the whole record. Below each, measured less computed; the two scales "
        "differ.",
        "左：按标准的一阶热路模型由电流和外层温度计算的导体温度。右：全记录的分层拟合。下方为残差（实测减计算），两图刻度不同。",
    )
    by_place = results.refined.rms_error_by_place_k if results.refined else {}
    places = [place for place in Place if place in by_place or place is Place.CONDUCTOR]
    rows: list[list[Cell]] = [
        [terms.STANDARD, number(results.standard.rms_error_k, 3), *[NOT_APPLICABLE] * (len(places) - 1)],
        [terms.REFINED, *(number(by_place.get(place), 3) for place in places)],
    ]
    columns = [Column(Text("Method", "方法")), *(Column(PLACE_NAMES[place], numeric=True) for place in places)]
    errors = Table(columns, rows, Text("R.m.s. residual (K)", "残差均方根 (K)"))
    picture = Picture(partial(fits_chart, analysis), caption)
    return Chapter(Text("Fits and residuals", "拟合与残差"), Text("Fits", "拟合"), [picture, errors])


def resistances(results: Results) -> Iterator[tuple[Text, float | None, Figure | None]]:
    """Each layer's resistivity, then the total resistance: its name, the standard's value and the refined figure."""
    standard, refined = results.standard, results.refined
    for layer in (shell.layer for shell in results.sample.cable.shells):
        name = fill(terms.LAYER_RESISTIVITY, LAYER_NAMES[layer])
        figure = refined.resistivity_budget_k_m_per_w.get(layer) if refined else None
        yield name, standard.resistivity_k_m_per_w.get(layer), figure
    total = refined.total_resistance_k_m_per_w if refined else None
    yield terms.TOTAL_RESISTANCE, standard.total_resistance_k_m_per_w, total


def too_low(standard: float | None, refined: Figure | None) -> bool:
    """Whether the standard's resistance is on the unsafe side, the low one, by more than the uncertainty."""
    if standard is None or refined is None or refined.value is None or refined.u95 is None:
        return False
    return refined.value - standard > refined.u95


def resistance_row(name: Text, standard: float | None, refined: Figure | None) -> list[Cell]:
    value, u95 = with_uncertainty(refined)
    prescribed = number(standard, value.decimals if isinstance(value, Number) else 3)
    return [name, RESISTIVITY_UNIT, toned(prescribed, "bad") if too_low(standard, refined) else prescribed, value, u95]


def parameters_chapter(results: Results) -> Chapter:
    columns = [terms.QUANTITY, terms.UNIT, terms.STANDARD_COLUMN, terms.REFINED_COLUMN, terms.U95_COLUMN]
    rows = [[*resistance_row(*each), terms.dominant(each[2])] for each in resistances(results)]
    note = Text(
        "The standard's values follow eq. A.1.",
        "标准法数值按式(A.1)计算。",
    )
    if results.sample.sheath:
        apparent = Text(
            "The buffer's is an apparent value that spans tape, air gap and metal sheath.",
            "缓冲层热阻率为包含缓冲带、气隙及金属套的表观值。",
        )
        note = sentences(note, apparent)
    title = Text("Thermal resistivity of the layers", "各层热阻率")
    blocks: list[Block] = [Table([*columns, terms.DOMINANT_COLUMN], rows, title, note)]
    if low := [name for name, standard, refined in resistances(results) if too_low(standard, refined)]:
        line = Text(
            "Lower than the refined value by more than its uncertainty: {}. A low value overstates the ampacity.",
            "以下数值低于精细法结果且差值超过不确定度：{}。热阻偏低会高估载流量。",
        )
        unsafe = Text("The standard's value is on the unsafe side", "标准法数值偏于不安全")
        blocks.append(Notice(unsafe, [fill(line, joined(low, Text("; ", "、")))], "bad"))
    blocks += [_ac_resistance(results), _first_order(results.standard)]
    blocks.append(_layered(results.refined) if results.refined else Paragraphs([terms.NO_REFINED_FIT]))
    return Chapter(Text("Thermal parameters", "动态热参数"), Text("Parameters", "热参数"), blocks)


def _ac_resistance(results: Results) -> Paragraphs:
    resistance = results.ac_resistance
    origin = Text("calculated by IEC 60287-1-1, not measured", "按 IEC 60287-1-1 计算，未经实测")
    if resistance.origin == "measured":
        origin = Text("from a measurement on the sample", "取自试样实测值")
    line = Text(
        "R is {:.4g} Ω/km at 90 °C, {}. It follows the conductor's temperature. An error in R goes one for one into "
        "every resistivity.",
        "90 °C 时 R 为 {:.4g} Ω/km，{}；计算中 R 随导体温度变化。R 的误差会等比例传递到各层热阻率。",
    )
    title = Text("The conductor's a.c. resistance", "导体交流电阻")
    return Paragraphs([fill(line, resistance.at_90c_ohm_per_km, origin)], title)


def _first_order(standard: Standard) -> Table:
    def row(name: Text, pair: FirstOrder, remark: Cell) -> list[Cell]:
        t, c = pair.t_k_m_per_w, pair.c_j_per_k_m
        return [
            name,
            number(t),
            number(c),
            number(t * c / 60 if t and c else None, 1),
            number(pair.rms_error_k, 2),
            remark,
        ]

    two = standard.two_points
    at: Cell = fill(Text("at {} and {}", "取 {} 与 {}"), *map(clock, two.times_s)) if two.times_s else ""
    if two.ill_conditioned:
        at = Marked(Text("ill-conditioned: do not use", "方程组病态，不宜采用"), "warn")
    reported = FirstOrder(
        t_k_m_per_w=standard.equivalent_t_k_m_per_w,
        c_j_per_k_m=standard.equivalent_c_j_per_k_m,
        rms_error_k=standard.rms_error_k,
    )
    rows = [
        row(Text("Two points (eq. 17)", "两点法（式(17)）"), two, at),
        row(Text("Least squares (eq. B.8)", "最小二乘法（式(B.8)）"), standard.least_squares, ""),
        row(
            Text("Closest curve", "曲线误差最小"),
            reported,
            Marked(Text("reported; used in eq. 7", "报告值，用于式(7)"), "strong"),
        ),
    ]
    columns = [
        Column(Text("Method", "方法"), 2.3),
        Column("T (K·m/W)", 1.65, numeric=True),
        Column("C (J/(K·m))", 1.65, numeric=True),
        Column("T·C (min)", 1.65, numeric=True),
        Column(Text("R.m.s. (K)", "均方根 (K)"), 1.65, numeric=True),
        Column(Text("Remark", "说明"), 2.9),
    ]
    title = Text("Equivalent resistance T and capacity C", "等效热阻 T 与等效热容 C")
    return Table(columns, rows, title, sentences(_outer(standard), _exponential(standard)))


def _outer(standard: Standard) -> Text:
    if standard.outer_place is Place.SURFACE:
        return Text("T spans from the conductor to the surface.", "T 为导体至电缆表面的等效热阻。")
    line = Text(
        "With no sensor on the surface, T spans only from the conductor to this place: {}.",
        "电缆表面无测温点，T 仅为导体至以下位置的等效热阻：{}。",
    )
    return fill(line, PLACE_NAMES[standard.outer_place])


def _exponential(standard: Standard) -> Text:
    if (fit := standard.exponential) is None:
        return Text("Eq. B.3 could not be fitted to the rise.", "温升过程无法按式(B.3)拟合。")
    line = Text(
        "Eq. B.3, fitted from {} to {}: x1 = {:.1f} °C, x2 = {:.0f} s, x3 = {:.1f} °C, within {:.2f} K r.m.s.",
        "式(B.3)拟合时段 {} 至 {}：x1 = {:.1f} °C，x2 = {:.0f} s，x3 = {:.1f} °C，残差均方根 {:.2f} K。",
    )
    span = clock(fit.start_s), clock(fit.end_s)
    return fill(line, *span, fit.final_c, fit.time_constant_s, fit.initial_c, fit.rms_error_k)


def _layered(refined: Refined) -> Table:
    def row(name: Text, unit: str, figure: Figure, scale: float = 1.0) -> list[Cell]:
        return [name, unit, *with_uncertainty(figure, scale=scale), terms.dominant(figure)]

    capacity = Text("{} heat capacity at 20 °C", "{}体积热容（20 °C）")
    capacities = refined.heat_capacity_j_per_k_m3
    rows = [
        *(
            row(fill(capacity, LAYER_NAMES[layer]), "MJ/(K·m³)", capacities[layer], 1e-6)
            for layer in Layer
            if layer in capacities
        ),
        row(
            Text("Growth of the insulation's, 20 to 90 °C", "绝缘层热容增幅（20～90 °C）"),
            "%",
            refined.capacity_growth_pct,
        ),
        row(
            Text("Surface coefficient, 40 °C in a room at 20 °C", "表面散热系数（表面 40 °C，环境 20 °C）"),
            "W/(K·m²)",
            refined.surface_coefficient_w_per_m2_k,
        ),
        row(Text("Convection, over its nominal value", "对流系数与标称值之比"), "1", refined.convection_factor),
        row(Text("Emissivity", "表面发射率"), "1", refined.emissivity),
    ]
    columns = [
        Column(terms.QUANTITY.heading, 4.6),
        Column(terms.UNIT.heading, 1.4),
        Column(terms.REFINED, 1.8, True),
        terms.U95_COLUMN,
        terms.DOMINANT_COLUMN,
    ]
    note = fill(
        Text("The conductor reached {:.1f} °C in the test.", "试验中导体最高温度为 {:.1f} °C。"), refined.hottest_c
    )
    return Table(columns, rows, Text("Other parameters of the layered fit", "分层拟合的其他参数"), note)


def uncertainty_chapter(results: Results) -> Chapter:
    title, sheet = Text("Uncertainty budget", "测量不确定度评定"), Text("Uncertainty", "不确定度")
    if results.refined is None:
        return Chapter(title, sheet, [Paragraphs([terms.NO_REFINED_FIT])])
    method = Text(
        "U95 is the expanded uncertainty of a refined figure, by the GUM (JCGM 100), with a coverage factor k = 2 "
        "for about 95 %. It does not apply to the standard's figures, whose methods have errors of their own.",
        "U95 为精细法结果的扩展不确定度，按 GUM（JCGM 100）评定，包含因子 k = 2，包含概率约 95 %。"
        "标准法另有其方法误差，U95 不适用于标准法结果。",
    )
    inputs = [(terms.input_name(each.input), each.stated) for each in results.refined.budget]
    blocks: list[Block] = [Paragraphs([method]), Pairs(inputs, Text("Inputs", "输入量")), _budget(results)]
    return Chapter(title, sheet, blocks)


def _budgeted(results: Results) -> Iterator[tuple[Words, Figure | None]]:
    """The figures whose budget is laid out: the resistivities, and the first rating of each kind."""
    names = [LAYER_NAMES[shell.layer] for shell in results.sample.cable.shells]
    yield from zip(names, (figure for _, _, figure in resistances(results)), strict=False)
    tables = results.ratings
    for name, ratings in ((terms.AMPACITY, tables.ampacity), (terms.EMERGENCY_TIME, tables.emergency_time)):
        if figure := next((each.refined for each in ratings if each.refined.value), None):
            yield name, figure


def _budget(results: Results) -> Table:
    figures = dict(_budgeted(results))

    def share(figure: Figure | None, key: str | None) -> Cell:
        if figure is None or not figure.value or figure.u95 is None:
            return NOT_APPLICABLE if key else number(None)
        part = figure.contributions.get(key, 0.0) if key else figure.u95
        return Number(100 * part / abs(figure.value), 2, "strong" if key in (None, figure.dominant) else "plain")

    present = {key for figure in figures.values() if figure and figure.value for key in figure.contributions}
    rows: list[list[Cell]] = [
        [terms.input_name(key), *(share(figure, key) for figure in figures.values())]
        for key in [*(key for key in INPUT_NAMES if key in present), *sorted(present - set(INPUT_NAMES))]
    ]
    rows.append([Marked("U95", "strong"), *(share(figure, None) for figure in figures.values())])
    rows.append([terms.DOMINANT_COLUMN.heading, *(terms.dominant(figure) for figure in figures.values())])
    columns = [Column(Text("Input", "输入量"), 1.4), *(Column(name, numeric=True) for name in figures)]
    note = Text(
        "The parts add in squares. A layer's column is for its resistivity; a rating's is for the first refined "
        "figure of its kind in the tables below.",
        "各分量按方和根合成。各层一栏对应其热阻率；载流量、应急负荷时间一栏对应后文表中该类的第一个精细法结果。",
    )
    return Table(
        columns, rows, Text("Each input's part in U95, as % of the value", "各输入量对 U95 的贡献（相对值，%）"), note
    )
