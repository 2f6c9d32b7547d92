"""Results and comparisons as the tables that a command prints."""

from cable.parameters import INPUT_NAMES
from cable.places import LAYER_NAMES
from cable.words import Text
from procedures.analysis.comparison import Comparison
from procedures.display.summary import Summary, Table
from procedures.results.estimates import conditions, shown
from procedures.results.schema import Figure, Results

_STANDARD, _REFINED = Text("Standard", "标准法"), Text("Refined, 95 %", "精细法，95 %")
_VERDICTS = {
    "met": Text("met", "符合"),
    "not met": Text("NOT MET", "不符合"),
    "not known": Text("not known", "未知"),
    "rig limit": Text("rig limit", "平台限值"),
}
_CHANGED = {True: Text("changed", "有变化"), False: Text("unchanged", "无变化"), None: _VERDICTS["not known"]}


def results_summary(results: Results) -> Summary:
    tables = [_compliance(results), _parameters(results)]
    if rated := results.ratings.ampacity:
        rows = tuple((conditions(each.duty), shown(each.standard, "A"), shown(each.refined, "A")) for each in rated)
        tables.append(Table(Text("Ampacity", "载流量"), rows, ("", _STANDARD, _REFINED)))
    warnings = (*results.source.notes, *(finding.text for finding in results.screening), *results.warnings)
    return Summary(results.model_dump(mode="json"), tuple(tables), warnings=warnings)


def unsafe_count(results: Results) -> Text | None:
    """How many of the standard's ratings overstate the refined ones, if any do."""
    tables = results.ratings
    ratings = [*tables.ampacity, *tables.emergency_time, *tables.emergency_current]
    if not (unsafe := sum(rating.standard_unsafe for rating in ratings)):
        return None
    return Text(
        f"The standard's figure is on the unsafe side, by more than the uncertainty, in {unsafe} of the report's "
        f"{len(ratings)} ratings. Use the refined figures.",
        f"报告的 {len(ratings)} 项核算中，标准法有 {unsafe} 项偏于不安全且超出不确定度。请采用精细法结果。",
    )


def _compliance(results: Results) -> Table:
    simulated, name = results.source.simulated, results.sample.name
    verdict = (
        Text("compliant as far as the data show", "就数据所能说明的范围，符合标准条件")
        if results.compliance.passed
        else Text("NOT COMPLIANT with the standard", "不符合标准条件")
    )
    return Table(
        Text(
            f"{name}{' (simulated test)' * simulated}: {verdict.en}",
            f"{name}{'（仿真试验）' * simulated}：{verdict.zh}",
        ),
        tuple((c.condition, c.required, c.measured, _VERDICTS[c.verdict]) for c in results.compliance.checks),
        (Text("Condition", "条件"), Text("Required", "要求"), Text("Measured", "实测"), Text("Verdict", "结论")),
    )


def _parameters(results: Results) -> Table:
    standard, refined = results.standard, results.refined

    def plain(value: float | None) -> Text:
        return shown(Figure(value=value))

    rows: list[tuple[Text | str, ...]] = []
    for shell in results.sample.cable.shells:
        name = LAYER_NAMES[shell.layer]
        fitted = refined.resistivity_budget_k_m_per_w[shell.layer] if refined else Figure()
        label = Text(f"{name.en}, K·m/W", f"{name.zh}热阻率，K·m/W")
        largest = INPUT_NAMES.get(fitted.dominant or "", "")
        rows.append((label, plain(standard.resistivity_k_m_per_w[shell.layer]), shown(fitted), largest))
    errors = plain(standard.rms_error_k), plain(refined.rms_error_k if refined else None)
    rows += [
        (Text("Equivalent T, K·m/W", "等效热阻 T，K·m/W"), plain(standard.equivalent_t_k_m_per_w)),
        (Text("Equivalent C, J/(K·m)", "等效热容 C，J/(K·m)"), plain(standard.equivalent_c_j_per_k_m)),
        (Text("Conductor error, K rms", "导体温度均方根误差，K"), *errors),
    ]
    origin = results.ac_resistance.origin
    title = Text(f"Parameters (a.c. resistance: {origin})", f"热参数（交流电阻：{origin.replace('measured', '实测')}）")
    return Table(title, tuple(rows), ("", _STANDARD, _REFINED, Text("Largest input", "最大分量")))


def comparison_summary(comparison: Comparison) -> Summary:
    header = ("", Text("Reference", "参照"), Text("This", "本试样"), Text("Change, 95 %", "变化，95 %"), "")
    tables, warnings = [], []
    for row in comparison.rows:
        lines: list[tuple[Text | str, ...]] = [
            (
                change.label,
                shown(change.reference, change.unit),
                shown(change.value, change.unit),
                "" if change.change_pct is None else f"{change.change_pct:+z.1f} ± {change.u95_pct:.1f} %",
                _CHANGED[change.significant],
            )
            for change in row.changes
        ]
        factor = Figure(value=row.derating_factor, u95=row.derating_u95)
        lines.append((Text("Derating factor", "降容系数"), "", shown(factor)))
        against = comparison.against
        tables.append(
            Table(Text(f"{row.name} against {against.en}", f"{row.name}，参照：{against.zh}"), tuple(lines), header)
        )
        warnings += [Text(f"{row.name}: {note.en}", f"{row.name}：{note.zh}") for note in row.notes]
    basis: list[tuple[Text | str, ...]] = [(Text("Ratings", "核算条件"), conditions(comparison.duty))]
    if comparison.preload_a:
        basis.append((Text("Preload", "初始负荷"), f"{comparison.preload_a:g} A"))
        basis.append((Text("Current for the time", "应急时间对应的电流"), f"{comparison.current_a:g} A"))
    basis.append((_CHANGED[False], Text("within the 95 % uncertainty", "差别在 95 % 不确定度以内")))
    tables.append(Table(Text("Basis", "说明"), tuple(basis)))
    return Summary(comparison.as_json(), tuple(tables), warnings=tuple(warnings))
