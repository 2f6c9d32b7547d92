"""An overhead line in one weather: its ratings and, under a load, its margins and the N−1 check."""

import math
from functools import partial
from pathlib import Path

import numpy as np

from cable.words import Text
from procedures.bare import figures
from procedures.bare.line_case import LineCase
from procedures.display.study import Sheet, Study, idle, opened, titled
from procedures.display.summary import quantity
from ratings.bare import (
    HeatBalance,
    Line,
    Weather,
    beyond_correlations,
    rating,
    steady_temperature,
    transfer,
)

STATIC_RATING = Text("Static rating", "静态载流量")
DYNAMIC_RATING = Text("Dynamic rating", "动态载流量")
LIMIT = Text("Temperature limit", "最高允许温度")
TRIP = Text("Temperature margin (trip)", "温度安全裕度（越限）")
ALARM = Text("Temperature margin (alarm)", "温度安全裕度（告警）")
SHED = Text("Load to shed after N−1", "N−1 后需切除或转供的负荷")
STRONG_WIND = Text(
    "The wind is beyond the correlations' Reynolds number of 50,000; the cooling is taken at that number",
    "风速超出对流公式的适用范围（雷诺数 50000），对流散热按该雷诺数计算",
)
HOTTEST = 300.0  # °C
TOO_HOT = Text(
    f"The conductor passes {HOTTEST:g} °C, beyond the model, and may melt; check the current",
    f"导线温度超过 {HOTTEST:g} °C，超出模型范围，可能熔断；请核对电流",
)


def rate_line(case: LineCase | Path | str) -> Study:
    """`current_a` is the rating in the case's weather, or the static rating if it has none."""
    with opened(case, LineCase) as settings:
        line, static, sheet = settings.line, settings.static.build(), Sheet()
        weather = settings.weather.build(line, settings.site) if settings.weather else static
        _ratings(sheet, settings, line, weather)
        if settings.load.current_a is not None:
            _margins(sheet, settings, line, weather, settings.load.current_a)
        sheet.warn(*settings.doubts, *_idle_keys(settings))
    return Study(sheet.summary(), partial(figures.line_rating, line, weather, static, settings.load.current_a))


def _ratings(sheet: Sheet, case: LineCase, line: Line, weather: Weather) -> None:
    limit, current = line.conductor.limit, float(rating(line, weather))
    sheet.table(titled(Text("Overhead line", "架空线路"), case.name))
    sheet.values |= {"method": case.method, "current_a": current}
    if case.weather:
        sheet.row("current_a", DYNAMIC_RATING, current, "A", ".0f")
    sheet.row("static_current_a", STATIC_RATING, rating(line, case.static.build()), "A", ".0f")
    sheet.row("limit_c", LIMIT, limit, "°C")
    sheet.note(Text("Method", "计算方法"), case.method.upper().replace("-", " "))

    balance, hot = HeatBalance.of(line, weather, current), np.asarray(limit)
    sheet.table(Text("Heat balance of one subconductor at the limit", "单根子导线在最高允许温度下的热平衡"))
    sheet.row("joule_w_per_m", Text("Joule heating", "焦耳热"), balance.joule(hot), "W/m", ".2f")
    sheet.row("solar_w_per_m", Text("Solar heating", "日照吸热"), balance.solar, "W/m", ".2f")
    sheet.row("convection_w_per_m", Text("Convection", "对流散热"), balance.convection(hot), "W/m", ".2f")
    sheet.row("radiation_w_per_m", Text("Radiation", "辐射散热"), balance.radiation(hot), "W/m", ".2f")
    if current == 0:
        sheet.warn(Text("Air and sun alone take the conductor to its limit", "仅气温和日照即可使导线达到最高允许温度"))
    if beyond_correlations(line, weather, limit):
        sheet.warn(STRONG_WIND)


def _idle_keys(case: LineCase) -> list[Text]:
    warnings = [] if case.weather and case.weather.time else case.site.idle_sun()
    if case.load.current_a is None:
        reason = Text("load.current_a is not given", "未给出 load.current_a")
        warnings += idle(case, "", "short_time_limit_c", reason)
        warnings += idle(case.load, "load", "start_c transfer_factor alarm_margin_k", reason)
    return warnings


def _margins(sheet: Sheet, case: LineCase, line: Line, weather: Weather, current: float) -> None:
    load, steady = case.load, float(steady_temperature(line, weather, current))
    present = steady if load.start_c is None else load.start_c
    margin, spare = line.conductor.limit - present, float(rating(line, weather)) - current
    current_margin = Text("Current margin", "载流安全裕度")
    sheet.table(Text(f"At {current:.0f} A", f"负荷电流 {current:.0f} A"))
    sheet.row("conductor_c", Text("Conductor temperature", "导线温度"), present, "°C")
    if load.start_c is not None:
        sheet.row("steady_c", Text("Steady temperature", "稳态温度"), steady, "°C")
    sheet.row("temperature_margin_k", Text("Temperature margin", "温度安全裕度"), margin, "K")
    sheet.row("current_margin_a", current_margin, spare, "A", ".0f")
    sheet.values |= {"steady_c": steady, "alarm": not margin > load.alarm_margin_k, "trip": not margin > 0}
    sheet.verdict("current", current_margin, quantity(spare, "A", ".0f"), "≥ 0 A", spare >= 0)
    sheet.verdict("alarm", ALARM, quantity(margin, "K"), f"> {load.alarm_margin_k:g} K", margin > load.alarm_margin_k)
    sheet.verdict("trip", TRIP, quantity(margin, "K"), "> 0 K", margin > 0)
    if not steady <= HOTTEST:
        sheet.warn(TOO_HOT)
    if not math.isnan(present) and load.transfer_factor > 1:
        _transfer(sheet, case, line, weather, load.transfer_factor * current, present)


def _transfer(sheet: Sheet, case: LineCase, line: Line, weather: Weather, current: float, start: float) -> None:
    after = transfer(line, weather, current, start, case.short_time_limit_c)
    sheet.table(Text("After an N−1 transfer", "N−1 潮流转移后"))
    sheet.row("transfer_current_a", Text("Current", "电流"), current, "A", ".0f")
    sheet.row("load_to_shed_a", Text("Load to shed", "需切除或转供的负荷"), after.load_to_shed, "A", ".0f")
    sheet.row("time_to_limit_s", Text("Time to the limit", "温升响应时间"), after.time_to_limit, "s", ".0f")
    closed = Text("The same, by the closed form", "温升响应时间（简化公式）")
    sheet.row("time_to_limit_closed_form_s", closed, after.time_closed_form, "s", ".0f")
    if (short := case.short_time_limit_c) is not None:
        label = Text(f"Time to the short-time limit, {short:g} °C", f"升至短时允许温度 {short:g} °C 的时间")
        sheet.row("time_to_short_time_limit_s", label, after.time_to_short_time_limit, "s", ".0f")
    shed = float(after.load_to_shed)
    sheet.verdict("n_minus_1", SHED, quantity(shed, "A", ".0f"), "0 A", shed == 0)
