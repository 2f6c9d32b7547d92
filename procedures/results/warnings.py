"""Reasons to doubt a result that a reader might otherwise take at face value."""

from collections.abc import Iterator

from cable.places import LAYER_NAMES, PLACE_NAMES, Layer, Place
from cable.words import Text
from inversion.screening.findings import Fault
from procedures.results.schema import Results

_POOR_FIT_K = 0.3
_POOR_BALANCE_K = 0.5


def warnings_on(results: Results) -> Iterator[Text]:
    failed = {check.key for check in results.compliance.checks if check.verdict == "not met"}
    standard, refined = results.standard, results.refined
    if "scope" in failed:
        yield Text(
            "The cable is outside the standard's scope, which is single-core XLPE a.c. cable of 66 kV and above.",
            "该电缆不在标准适用范围（66 kV 及以上单芯交联聚乙烯交流电缆）内。",
        )
    if "hold" in failed:
        yield Text(
            "There was no full hold, so the cable may not have been steady where eq. A.1 was applied.",
            "没有完整的恒温保持，应用式(A.1)时电缆可能未达稳态。",
        )
    if standard.outer_place is not Place.SURFACE:
        place = PLACE_NAMES[standard.outer_place]
        yield Text(
            f"With no surface sensor, T and C reach from the conductor to the {place.en.lower()} sensor.",
            f"没有表面测点，T 和 C 为导体至{place.zh}测点之间的值。",
        )
    if standard.two_points.t_k_m_per_w and standard.two_points.ill_conditioned:
        yield Text("The two-point solution for T and C is ill-conditioned.", "两点法求解 T 和 C 的方程组病态。")
    if refined and not refined.offsets_k:
        yield Text(
            "The log has no balanced rest before the heating, so the sensors could not be zeroed.",
            "加热前没有热平衡的静置记录，传感器未能校零。",
        )
    if any(len(names) == 1 for place, names in standard.sensors.items() if place is not Place.AMBIENT):
        yield Text(
            "Where a place has one sensor, no partner would show that it is loose or drifting.",
            "仅有一个测点的位置，无法由同层测点发现其松动或漂移。",
        )
    yield from doubts_on(results)


def doubts_on(results: Results) -> Iterator[Text]:
    """The warnings that the uncertainty may not cover, and which therefore go with everything computed from a test."""
    refined = results.refined
    if _edited(results):
        yield Text(
            "The results seem to have been edited: their figures no longer agree with each other. Refined ratings "
            "ignore an edited resistivity, and go wrong with an edited sample. Analyse the log again.",
            "结果文件似经改动，各数值已不一致。精细法核算不采用改动后的热阻率，改动试样参数则会使核算出错。请重新分析。",
        )
    yield from _implausible(results)
    if any(found.fault == Fault.WARMED for found in results.screening):
        yield Text(
            "The room sensor warmed with the cable. Unless the whole room did, it hangs too near, "
            "and the ratings in air are too high.",
            "环境测点随电缆升温。除非整个试验室确实同步升温，否则该测点距电缆过近，空气中的核算值偏高。",
        )
    if any(found.fault == Fault.DISAGREEING for found in results.screening):
        yield Text(
            "Sensors at one place disagree, and all were used. The uncertainty is widened, but check them.",
            "同一位置的测点彼此不一致，但均已采用。不确定度已相应加大，仍请检查这些测点。",
        )
    if refined is None:
        yield Text(
            "The layered model could not be fitted: the readings are too few, or this sample cannot have given them. "
            "Check the sample file, the unit of time, the current and the channels.",
            "分层模型无法拟合：读数过少，或记录与该试样不符。请核对试样文件、时间单位、电流和通道。",
        )
        return
    if refined.rms_error_k > _POOR_FIT_K:
        yield Text(
            f"The layered model fits the log poorly ({refined.rms_error_k:.2f} K rms at the conductor). "
            "Check the sample file, the current and the channels before you use the refined figures.",
            f"分层模型与记录吻合较差（导体处均方根误差 {refined.rms_error_k:.2f} K）。"
            "使用前请核对试样文件、电流和通道。",
        )
    elif not refined.converged:
        yield Text(
            "The layered fit did not settle, so the refined figures may be less sure than they say.",
            "分层拟合未收敛，精细法结果的不确定度可能偏小。",
        )
    if Place.AMBIENT in refined.sensors and refined.rms_error_by_place_k.get(Place.SURFACE, 0) > _POOR_BALANCE_K:
        yield Text(
            "The surface did not cool as in still air. "
            "A draught, or a faulty room sensor, may spoil the ratings in air.",
            "表面散热与静止空气不符。气流或环境测点故障可能影响空气中的核算结果。",
        )
    if Place.LEFT not in refined.sensors and Place.RIGHT not in refined.sensors:
        yield Text(
            "The ends were not measured. They are taken to have followed the middle; "
            "colder ends would make the ratings too high.",
            "未测量端部温度，按端部与中间等温处理；若端部实际偏冷，核算值将偏高。",
        )
    # The metal's heat capacity is known, so it shows an error of I²R that the residuals cannot.
    if not 0.9 < (ratio := refined.model.conductor_capacity) < 1.12:
        yield Text(
            f"The conductor warms as if it held {ratio:.2f} times the heat that its area gives. "
            "I²R may be wrong by that factor, and every resistivity with it. "
            "Check the current and the a.c. resistance.",
            f"导体的温升相当于其热容为按截面计算值的 {ratio:.2f} 倍。I²R 可能有同等误差，各热阻率随之有误。"
            "请核对电流和交流电阻。",
        )


def _edited(results: Results) -> bool:
    """Whether the stated figures are no longer those of the sample and the model that ratings compute with."""
    pairs: list[tuple[float | None, float]] = [
        (results.ac_resistance.at_90c_ohm_per_km, 1e3 * results.sample.cable.ac_resistance(90.0))
    ]
    if results.refined and (fitted := results.fitted()):
        stated, model = results.refined, fitted.model
        pairs.append((stated.total_resistance_k_m_per_w.value, model.total_resistance))
        pairs += [(stated.resistivity_k_m_per_w.get(layer), value) for layer, value in model.resistivity.items()]
    return any(value is not None and abs(value / used - 1) > 0.002 for value, used in pairs)


def _implausible(results: Results) -> Iterator[Text]:
    """A wrong current or diameter scales the results, and the fit stays perfect. Known properties betray it."""
    for shell in results.sample.cable.shells:
        fitted = results.refined.resistivity_budget_k_m_per_w[shell.layer] if results.refined else None
        value = fitted.value if fitted else results.standard.resistivity_k_m_per_w[shell.layer]
        nominal, margin = shell.material.thermal_resistivity, (fitted and fitted.u95) or 0.0
        if shell.layer is not Layer.BUFFER and value and not 0.6 * nominal - margin < value < 1.7 * nominal + margin:
            name = LAYER_NAMES[shell.layer]
            yield Text(
                f"The {name.en.lower()}'s resistivity, {value:.3g} K·m/W, is far from the usual {nominal:g}. "
                "Check the diameters, the resistance, the current and the channels.",
                f"{name.zh}热阻率 {value:.3g} K·m/W 与常见值 {nominal:g} 相差很大。请核对直径、电阻、电流和通道。",
            )
