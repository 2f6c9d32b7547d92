"""A planned test in words, for the operator to read before the start."""

from cable.words import Text, msg
from procedures.programmes import title
from procedures.run.launch import expectation
from rig.control.course import HOUR
from rig.control.forecast import nominal_current, plan_programme
from rig.control.plan import Plan
from rig.programme import STANDARD

_SHORT_REFERENCE = 5.0  # m


def outline(plan: Plan) -> list[Text]:
    """Nothing for `standard`, whose one sentence is the caller's."""
    if plan.programme == STANDARD:
        return []
    lines = [msg("Programme {title}", title=title(plan.programme))]
    lines += [msg("{number}. {stage}", number=n + 1, stage=_stage(plan, n)) for n in range(len(plan.steps))]
    hours = plan.duration / HOUR
    long = msg("About {days:.1f} days in all.", days=hours / 24)
    lines.append(long if hours > 72 else msg("About {hours:.1f} h in all.", hours=hours))
    return [*lines, *_uncertainty(plan), *_cautions(plan)]


def designed_outline(plan: Plan) -> list[Text]:
    """The same for a plan that is yet to be designed, in words that can pass from one process to another."""
    expected = expectation(plan)
    plan = plan_programme(
        plan.cable, plan.programme, plan.settings, plan.hardware, expected.design if expected else None
    )
    return [Text(line.en, line.zh) for line in outline(plan)]


def _stage(plan: Plan, index: int) -> Text:
    step, hours = plan.steps[index], plan.lengths[index] / HOUR
    stage, target = step.stage, step.target
    match stage.do:
        case "rest":
            return msg("Checking that the sample is at rest")
        case "heat":
            return msg("Heat to {target:g} °C in about {hours:.1f} h", target=target, hours=hours)
        case "hold" if stage.until_uncertainty_ratio:
            return msg("Hold for {hours:.1f} h, and then until the uncertainty is small enough", hours=hours)
        case "hold":
            return msg("Hold for {hours:.1f} h at about {current:.0f} A", hours=hours, current=plan.ampacity_at(target))
        case "current" if stage.until_c is not None:
            return msg(
                "Carry about {current:.0f} A until the conductor reaches {target:g} °C",
                current=nominal_current(plan, step),
                target=target,
            )
        case "current":
            return msg(
                "Carry about {current:.0f} A for {hours:.1f} h", current=nominal_current(plan, step), hours=hours
            )
        case "cool":
            return msg("Cool for about {hours:.1f} h", hours=hours)
        case "predict":
            return msg("Write both methods' predictions into the record")
    return msg("Repeat from stage {first}, for {count} cycles in all", first=stage.from_stage, count=plan.cycles)


def _uncertainty(plan: Plan) -> list[Text]:
    if (expected := expectation(plan)) is None:
        return []
    from procedures.run.design import in_percent

    longest = plan.duration - plan.design.hold + plan.longest_short_hold(plan.heat_time, plan.design.cool)
    words = msg(
        "At most {longest:.1f} h. Expected uncertainty of the resistivities: {short}. "
        "The standard's test would take {hours:.1f} h and give {standard}. A real sample's unevenness adds to both.",
        longest=(plan.duration - plan.design.hold + plan.steps[2].length if plan.steps[2].stage.for_h else longest)
        / HOUR,
        short=in_percent(expected.short),
        hours=expected.standard_time / HOUR,
        standard=in_percent(expected.standard),
    )
    return [words]


def _cautions(plan: Plan) -> list[Text]:
    if plan.programme.cycles is None:
        return [] if plan.programme.has_standard_course else [msg("This is not the test of T/GDWCA 0137.")]
    lines = [
        msg(
            "Check the programme's figures against your own copy of the standard. "
            "heatrun does not control the high voltage."
        )
    ]
    if (plan.cable.length or _SHORT_REFERENCE) < _SHORT_REFERENCE and not plan.hardware.heats_ends:
        lines.append(
            msg(
                "The reference loop is shorter than 5 m. "
                "Its ends cool its middle, so the test loop will run hotter than it."
            )
        )
    if not plan.test_sensors:
        lines.append(msg("The rig has no test_surface sensor, so a test loop is neither watched nor estimated."))
    return lines
