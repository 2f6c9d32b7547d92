"""Results and comparisons as the tables that a command prints."""

from cable.parameters import INPUT_NAMES
from cable.places import LAYER_NAMES
from cable.words import Text, msg
from procedures.analysis.comparison import Comparison
from procedures.display.summary import NOT_USABLE, Summary, Table
from procedures.results.estimates import conditions, resistance_rows, shown
from procedures.results.schema import Figure, Results

_STANDARD, _REFINED = msg("Standard"), msg("Refined, 95 %")
_VERDICTS = {
    "met": msg("met"),
    "not met": msg("NOT MET"),
    "not known": msg("not known"),
    "rig limit": msg("rig limit"),
}
_CHANGED = {True: msg("changed"), False: msg("unchanged"), None: _VERDICTS["not known"]}


def results_summary(results: Results) -> Summary:
    tables = [_compliance(results), _parameters(results), _resistance(results)]
    if proof := results.proof:
        told = proof.prediction
        times = ((proof.measured, told.standard, told.refined),)
        tables.append(Table(msg("Proof of the emergency time"), times, (msg("Measured"), _STANDARD, _REFINED)))
    if rated := results.ratings.ampacity:
        rows = tuple((conditions(each.duty), shown(each.standard, "A"), shown(each.refined, "A")) for each in rated)
        tables.append(Table(msg("Ampacity"), rows, ("", _STANDARD, _REFINED)))
    warnings = (*results.source.notes, *(finding.text for finding in results.screening), *results.warnings)
    return Summary(results.model_dump(mode="json"), tuple(tables), warnings=warnings)


def unsafe_count(results: Results) -> Text | None:
    """How many of the standard's ratings overstate the refined ones, if any do."""
    tables = results.ratings
    ratings = [*tables.ampacity, *tables.emergency_time, *tables.emergency_current]
    if not (unsafe := sum(rating.standard_unsafe for rating in ratings)):
        return None
    return msg(
        "The standard's figure is on the unsafe side, by more than the uncertainty, in {unsafe} of the report's "
        "{count} ratings. Use the refined figures.",
        unsafe=unsafe,
        count=len(ratings),
    )


def _compliance(results: Results) -> Table:
    simulated, name = results.source.simulated, results.sample.name
    verdict = (
        msg("compliant as far as the data show")
        if results.compliance.passed
        else msg("NOT COMPLIANT with the standard")
    )
    mark = msg(" (simulated test)") if simulated else ""
    return Table(
        msg("{name}{mark}: {verdict}", name=name, mark=mark, verdict=verdict),
        tuple((c.condition, c.required, c.measured, _VERDICTS[c.verdict]) for c in results.compliance.checks),
        (msg("Condition"), msg("Required"), msg("Measured"), msg("Verdict")),
    )


def _parameters(results: Results) -> Table:
    standard, refined = results.standard, results.refined

    def plain(value: float | None) -> Text:
        return shown(Figure(value=value))

    rows: list[tuple[Text | str, ...]] = []
    for shell in results.sample.cable.shells:
        name = LAYER_NAMES[shell.layer]
        fitted = refined.resistivity_budget_k_m_per_w[shell.layer] if refined else Figure()
        label = msg("{name}, K·m/W", name=name)
        largest = INPUT_NAMES.get(fitted.dominant or "", "")
        rows.append((label, plain(standard.resistivity_k_m_per_w[shell.layer]), shown(fitted), largest))
        if refined and (change := refined.resistivity_change_pct_per_k.get(shell.layer, Figure())).value is not None:
            rows.append((msg("  its change, % per K"), "", shown(change)))
    errors = plain(standard.rms_error_k), plain(refined.rms_error_k if refined else None)
    rows += [
        (msg("Equivalent T, K·m/W"), plain(standard.equivalent_t_k_m_per_w)),
        (msg("Equivalent C, J/(K·m)"), plain(standard.equivalent_c_j_per_k_m)),
        (msg("Conductor error, K rms"), *errors),
    ]
    return Table(msg("Parameters"), tuple(rows), ("", _STANDARD, _REFINED, msg("Largest input")))


def _resistance(results: Results) -> Table:
    rows = tuple((name, shown(figure), remark) for name, figure, remark in resistance_rows(results.ac_resistance))
    return Table(msg("A.c. resistance at 90 °C, Ω/km"), rows)


def comparison_summary(comparison: Comparison) -> Summary:
    header = ("", msg("Reference"), msg("This"), msg("Change, 95 %"), "")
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
        lines.append((msg("Derating factor"), "", shown(factor)))
        against = comparison.against
        tables.append(Table(msg("{name} against {reference}", name=row.name, reference=against), tuple(lines), header))
        warnings += [NOT_USABLE] if NOT_USABLE in row.notes and NOT_USABLE not in warnings else []
        warnings += [msg("{name}: {note}", name=row.name, note=note) for note in row.notes]
    basis: list[tuple[Text | str, ...]] = [(msg("Ratings"), conditions(comparison.duty))]
    if comparison.preload_a:
        basis.append((msg("Preload"), f"{comparison.preload_a:g} A"))
        basis.append((msg("Current for the time"), f"{comparison.current_a:g} A"))
    basis.append((_CHANGED[False], msg("within the 95 % uncertainty")))
    tables.append(Table(msg("Basis"), tuple(basis)))
    return Summary(comparison.as_json(), tuple(tables), warnings=tuple(warnings))
