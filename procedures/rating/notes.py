"""What must be said beside a rating."""

from cable.parameters import Estimate
from cable.places import Place
from cable.sample import Sample
from cable.units import Celsius
from cable.words import Text
from procedures.results.estimates import show, surroundings
from procedures.results.schema import Figure, Rating, Results
from procedures.results.warnings import doubts_on
from ratings.duty import HOTTEST, Duty

_BONDING = {"single-point": "单点接地", "cross": "交叉互联", "both-ends": "两端接地"}
_FORMATION = {"trefoil": "三角形排列", "flat": "平行排列"}

ENDS_WARMING = Text(
    "The profile stops at its last row, with the conductor still to warm, so the peak may be higher. "
    "Add a row for the time at which that current ends.",
    "负荷曲线止于最后一行，此时导体仍将升温，实际峰值可能更高。请补一行，给出该电流结束的时间。",
)


def on_figures(rating: Rating, results: Results, ampacity: Estimate | None) -> list[Text]:
    notes = []
    if rating.standard_unsafe:
        notes.append(_unsafe(rating))
    if _missing(rating.standard) or _missing(rating.refined):
        notes.append(why_not_determined(results, rating.duty))
    if rating.preload_a is None:
        return notes
    if _missing(rating.refined) and not _missing(rating.standard):
        notes.append(
            Text(
                "The standard's eq. 7 can overstate an emergency rating by half or more, "
                "and no refined figure checks it here.",
                "标准式(7)可能高估应急负荷能力一半以上，此处没有精细法结果可供校核。",
            )
        )
    if rating.refined.value == 0:
        notes.append(Text("The preload alone takes the conductor to its limit.", "仅初始负荷已使导体达到允许温度。"))
    elif rating.refined.value and (rating.refined.u95 or 0) > rating.refined.value / 2:
        notes.append(
            Text(
                "This figure is only a rough guide: a load near the ampacity leaves it very uncertain.",
                "该结果仅供粗略参考：负荷接近载流量时，其不确定度很大。",
            )
        )
    elif rating.refined.unlimited and ampacity and (rating.current_a or 0) > ampacity.value - ampacity.u95:
        notes.append(
            Text(
                "The current is within the uncertainty of the ampacity, so the time may be long rather than unlimited.",
                "该电流处于载流量的不确定度范围内，允许时间可能很长但并非不受限。",
            )
        )
    return notes


def _missing(figure: Figure) -> bool:
    return figure.value is None and not figure.unlimited


def _unsafe(rating: Rating) -> Text:
    unit = "A" if rating.quantity == "current_a" else "s"
    standard, refined = rating.standard, rating.refined
    excess = f"{100 * (standard.value / refined.value - 1):.0f} %" if standard.value and refined.value else ""
    return Text(
        f"The standard's figure ({show(standard, unit)}) is on the unsafe side: it overstates the refined one "
        f"({show(refined, unit)}) by {excess and excess + ', '}more than its uncertainty. Use the refined figure.",
        f"标准法的结果（{show(standard, unit, 'zh')}）偏于不安全：比精细法结果（{show(refined, unit, 'zh')}）"
        f"高{excess and ' ' + excess}，超出不确定度。请采用精细法结果。",
    )


def why_not_determined(results: Results, duty: Duty) -> Text:
    sensors = results.standard.sensors
    if duty.in_air and Place.AMBIENT not in sensors:
        return Text(
            "Not determined: the test had no room sensor, so it does not show how the surface cools. "
            "Rate at a surface temperature.",
            "未能确定：试验没有环境温度测点，无法得知表面散热情况。请按表面温度核算。",
        )
    if Place.SURFACE not in sensors:
        return Text("Not determined: the test had no sound surface sensor.", "未能确定：试验没有正常的表面温度测点。")
    return Text(
        "Not determined: the test was too short, or had too few sensors, to fix this figure.",
        "未能确定：试验时间过短或测点过少。",
    )


def on_assumptions(
    results: Results, other: Sample | None, duty: Duty, sheath_factor: float, hottest: Celsius
) -> list[Text]:
    notes = list(doubts_on(results))
    if not results.compliance.passed:
        notes.append(Text("The test did not meet the standard's conditions.", "试验不满足标准规定的条件。"))
    if results.source.simulated:
        notes.append(Text("The parameters come from a simulated test.", "参数来自仿真试验。"))
    if duty.energised:
        notes.append(_service(other or results.sample, duty, sheath_factor))
    if other:
        notes.append(
            Text(
                f"Rated for {other.name}. "
                "The resistivities carry over only to a cable of the same maker, specification and age.",
                f"按 {other.name} 核算。热阻率仅适用于同一厂家、相同制造规格和运行年限的电缆。",
            )
        )
    tested = (
        results.refined.hottest_c if results.refined else results.standard.window_temperature_c.get(Place.CONDUCTOR)
    )
    if tested is not None and tested + 5 < hottest <= HOTTEST:
        notes.append(
            Text(
                f"The test reached {tested:.0f} °C. Up to {hottest:.0f} °C the properties are extrapolated, "
                "which the uncertainty covers only in part.",
                f"试验最高温度为 {tested:.0f} °C，至 {hottest:.0f} °C 的物性为外推值，不确定度未能完全涵盖。",
            )
        )
    return notes


def _service(sample: Sample, duty: Duty, sheath_factor: float) -> Text:
    service, loss = sample.service, sample.cable.dielectric_loss
    calculated = service.sheath_loss_factor is None and sample.sheath is not None
    laid = Text(
        f" ({service.formation}, {service.bonding} bonding)",
        f"（{_FORMATION[service.formation]}，{_BONDING[service.bonding]}）",
    )
    where = surroundings(duty)
    return Text(
        f"Energised, {where.en}: dielectric loss {loss:.2g} W/m and λ1 = {sheath_factor:.3f}{laid.en * calculated}, "
        "both taken as exact. R is that of the cable alone, with no proximity effect.",
        f"带电运行，{where.zh}：介质损耗 {loss:.2g} W/m，λ1 = {sheath_factor:.3f}{laid.zh * calculated}，"
        "二者均未计不确定度。交流电阻取单根电缆值，未计邻近效应。",
    )


def destroyed(runaway: bool) -> Text:
    return Text(
        f"The conductor passes {HOTTEST:g} °C{' and runs away' * runaway}. No temperature is given from there on.",
        f"导体温度超过 {HOTTEST:g} °C{'并发生热失控' * runaway}，此后不再给出温度。",
    )
