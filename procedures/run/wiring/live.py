"""The part of the wiring check that switches the source on: read-back, each heater, and the watchdog."""

import math
from collections.abc import Callable, Iterator
from statistics import median

from cable.errors import InputError
from cable.places import Place, place_of
from cable.units import Ampere, Celsius, Kelvin, Second
from cable.words import Text
from procedures.run.wiring.findings import Finding, Verdict
from rig.connection import Rig
from rig.control.interlocks import LEAST_CURRENT
from rig.control.sensors import CONDUCTOR_PLACES
from rig.instruments import Clock, Command, RigError, SourceState
from rig.rig_file import RigFile

LIVE_WARNING = Text(
    "This switches the source on at a small current, and warms each end by a few kelvin. Nobody may be at the loop. "
    "The sample must rest again before a test.",
    "此项检查将接通电源、输出小电流，并使两端各升温几度。回路附近不得有人。试验前试样须重新静置。",
)

_USUAL_CURRENT, _LEAST_CURRENT, _MOST_CURRENT = 200.0, 50.0, 1000.0
_STEP: Second = 2.0
_WARMEST_START: Celsius = 50.0
_MOST_RISE: Kelvin = 15.0
_TELLING_RISE: Kelvin = 1.0
_HEATER_POWER = 100.0  # W, or half of a smaller heater
_QUIET_TIME, _HEATER_TIME, _WATCHDOG_SLACK, _LATCH_TIME = 60.0, 600.0, 5.0, 10.0  # s
_ENDS = {Place.LEFT: Text("left", "左"), Place.RIGHT: Text("right", "右")}
_RESISTANCE = (1e-6, 2e-3)  # Ω/m of any cable from 10 mm² up


def trial_current(rig_file: RigFile, asked: Ampere | None) -> Ampere:
    most = min(_MOST_CURRENT, rig_file.source.max_current_a, rig_file.test.max_current_a)
    if asked is not None and not _LEAST_CURRENT <= asked <= most:
        span = f"{_LEAST_CURRENT:g}–{most:g} A"
        problem = Text(f"{asked:g} A is no current for a check", f"{asked:g} A 不适合用于检查")
        raise InputError(problem, Text(f"Give one within {span}", f"请在 {span} 范围内给定"), place="--current-a")
    return asked or min(_USUAL_CURRENT, most)


class LiveCheck:
    def __init__(
        self,
        rig_file: RigFile,
        rig: Rig,
        clock: Clock,
        current: Ampere,
        progress: Callable[[Text], object],
        cancelled: Callable[[], bool],
    ) -> None:
        self._rig_file, self._rig, self._clock, self._current = rig_file, rig, clock, current
        self._progress, self._cancelled = progress, cancelled
        self._start: dict[str, Celsius] = {}
        self._readings: dict[str, Celsius] = {}
        self.switched_on = False

    def run(self) -> Iterator[Finding]:
        """A failure ends the check, and every way out goes through the switch-off."""
        try:
            for finding in self._trials():
                yield finding
                if finding.verdict == "fail":
                    break
        except RigError as error:
            yield Finding("live", Text("Live check", "通电检查"), "fail", error.text)
        yield Finding("switch_off", Text("Switch-off", "断电"), *self._switch_off())

    def _trials(self) -> Iterator[Finding]:
        self._start = self._readings = self._scan()
        if (warmest := max(self._start.values())) > _WARMEST_START:
            shown = f"{warmest:.0f} °C"
            raise RigError(Text(f"The conductor is at {shown}; let it cool", f"导体温度为 {shown}，请待其冷却"))
        self._rig.source.reset()
        self._progress(Text(f"Passing {self._current:g} A", f"正在输出 {self._current:g} A"))
        self.switched_on = True
        state = self._pass_current(_QUIET_TIME)
        yield Finding("read_back", Text("Current read-back", "电流回读"), *self._read_back(state))
        if taps := self._rig_file.source.voltage_taps_m:
            yield Finding("voltage_taps", Text("Voltage taps", "电压测点"), *_taps(state, taps))
        yield Finding("heaters_off", Text("Heaters at rest", "加热器未加热时"), *self._heaters_off())
        for end, name in _ENDS.items():
            self._progress(Text(f"Warming the {name.en} end", f"正在加热{name.zh}端"))
            label = Text(f"{name.en.capitalize()} heater", f"{name.zh}端加热器")
            yield Finding(f"{end}_heater", label, *self._heater(end))
        self._progress(Text("Stopping the heartbeat", "正在停止心跳"))
        yield Finding("watchdog", Text("Watchdog", "看门狗"), *self._watchdog())

    def _scan(self) -> dict[str, Celsius]:
        scan = self._rig.logger.scan()
        return {sensor: value for sensor, value in scan.items() if place_of(sensor) in CONDUCTOR_PLACES}

    def _hold(self, command: Command | None, longest: Second, may_drop: bool = False) -> Iterator[SourceState]:
        """Repeat a command, or with None send no heartbeat, and keep watch as a test would."""
        deadline = self._clock.monotonic() + longest
        while self._clock.monotonic() < deadline:
            if self._cancelled():
                raise RigError(Text("Cancelled", "已取消"))
            if command:
                self._rig.source.apply(command)
            self._clock.sleep(_STEP)
            self._readings, state = self._scan(), self._rig.source.read()
            self._guard(state, may_drop)
            yield state

    def _guard(self, state: SourceState, may_drop: bool) -> None:
        if state.emergency_stop:
            raise RigError(Text("The emergency stop was pressed", "急停按钮被按下"))
        if state.fault:
            raise RigError(
                Text("The source reports a fault, or does not echo the heartbeat", "电源报告故障，或未回传心跳")
            )
        if not (state.enabled or may_drop):
            raise RigError(Text("The PLC does not report its output as on", "PLC 未报告输出已接通"))
        if state.current > 1.5 * self._current + 100:
            seen, asked = f"{state.current:.0f} A", f"{self._current:g} A"
            raise RigError(
                Text(f"The current reads {seen} for a command of {asked}", f"指令为 {asked}，读数却为 {seen}")
            )
        for sensor, value in self._readings.items():
            if not value - self._start[sensor] <= _MOST_RISE:
                raise RigError(
                    Text(
                        f"{sensor} has lost its reading, or risen by over {_MOST_RISE:g} K",
                        f"{sensor} 无读数，或温升超过 {_MOST_RISE:g} K",
                    )
                )

    def _pass_current(self, least: Second) -> SourceState:
        settling = self._current / self._rig_file.source.rise_rate + 5 * self._rig_file.test.source_lag_s + 10
        *_, state = self._hold(Command(True, self._current), max(settling, least))
        return state

    def _read_back(self, state: SourceState) -> tuple[Verdict, Text]:
        margin = self._current * self._rig_file.test.current_tolerance_percent / 100
        seen, asked = f"{state.current:.1f} A", f"{self._current:g} A"
        if abs(state.current - self._current) <= margin + self._rig_file.source.resolution_a:
            return "pass", Text(f"{seen} for a command of {asked}", f"指令 {asked}，读数 {seen}")
        return "fail", Text(
            f"{seen} for a command of {asked}; check the loop, and the scales in [source.registers]",
            f"指令 {asked}，读数 {seen}；请检查回路及 [source.registers] 中的比例",
        )

    def _rise(self, end: Place, since: dict[str, Celsius]) -> Kelvin:
        return median([self._readings[s] - since[s] for s in since if place_of(s) is end] or [0.0])

    def _heaters_off(self) -> tuple[Verdict, Text]:
        for end, name in _ENDS.items():
            if (rise := self._rise(end, self._start) - self._rise(Place.CONDUCTOR, self._start)) > _TELLING_RISE:
                return "fail", Text(
                    f"The {name.en} end rose by {rise:.1f} K unasked; its heater is stuck on, or its clamp is loose",
                    f"{name.zh}端自行升温 {rise:.1f} K；加热器无法断开，或线夹松动",
                )
        return "pass", Text("Neither end warms by itself", "两端均未自行升温")

    def _heater(self, end: Place) -> tuple[Verdict, Text]:
        before, name, began = self._readings, _ENDS[end], self._clock.monotonic()
        if not any(place_of(sensor) is end for sensor in before):
            return "warning", Text("Not tried: that end has no sensor", "未检查：该端没有传感器")
        other = Place.RIGHT if end is Place.LEFT else Place.LEFT
        share = min(_HEATER_POWER / self._rig_file.source.heater_power_w, 0.5)
        for _ in self._hold(
            Command(True, 0.0, share * (end is Place.LEFT), share * (end is Place.RIGHT)), _HEATER_TIME
        ):
            if self._rise(other, before) > _TELLING_RISE:
                return "fail", Text(
                    f"It warms the {_ENDS[other].en} end; swap the heaters' registers, or the ends' channels",
                    f"升温的是{_ENDS[other].zh}端；请对调两个加热器的寄存器，或两端的通道",
                )
            if (rise := self._rise(end, before)) > _TELLING_RISE:
                break
        else:
            minutes = f"{_HEATER_TIME / 60:g} min"
            return "fail", Text(f"The {name.en} end did not warm in {minutes}", f"{name.zh}端在 {minutes} 内未升温")
        took = self._clock.monotonic() - began
        # A sensor that is on the wrong channel stands out: it warms elsewhere, or stays cold here.
        if strays := [s for s in before if (self._readings[s] - before[s] > rise / 2) != (place_of(s) is end)]:
            return "fail", Text(
                f"Loose, or on the wrong channel: {', '.join(strays)}", f"松脱或通道有误：{'、'.join(strays)}"
            )
        self._let_settle(end)
        return "pass", Text(
            f"The {name.en} end rose by {rise:.1f} K in {took:.0f} s", f"{name.zh}端在 {took:.0f} s 内升温 {rise:.1f} K"
        )

    def _let_settle(self, end: Place) -> None:
        """A heater goes on warming its end after it is off, which must not be put down to the other one."""
        before, peak = self._readings, 0.0
        for _ in self._hold(Command(True), _HEATER_TIME):
            peak = max(peak, rise := self._rise(end, before))
            if rise < peak - 0.15:
                return

    def _watchdog(self) -> tuple[Verdict, Text]:
        """Reading goes on meanwhile, so a PLC that watches its link and not the heartbeat fails."""
        limit = self._rig_file.source.watchdog_s
        self._pass_current(0.0)
        self._rig.source.apply(Command(True, self._current))
        began = self._clock.monotonic()
        if all(_is_live(state) for state in self._hold(None, limit + _WATCHDOG_SLACK, may_drop=True)):
            return "fail", Text(
                f"The source stayed on for over {limit:g} s with no heartbeat. Run no test until the PLC drops it",
                f"心跳停止超过 {limit:g} s 后电源仍未断开。PLC 能自行断电之前，切勿进行试验",
            )
        took = self._clock.monotonic() - began
        after = [*self._hold(Command(True, self._current), _LATCH_TIME, may_drop=True)]
        if any(state.enabled for state in after) or _is_live(after[-1]):
            return "fail", Text(
                "The source came on again with the heartbeat; the watchdog must latch until it is reset",
                "心跳恢复后电源自行接通；看门狗动作后必须锁定，直至复位",
            )
        if not after[-1].watchdog_tripped:
            return "fail", Text("It dropped the source, but did not set its status bit", "电源已断开，但状态位未置位")
        self._rig.source.reset()
        if took < limit - _WATCHDOG_SLACK:
            return "warning", Text(
                f"It dropped the source after {took:.0f} s, but watchdog_s is {limit:g}; make them agree",
                f"{took:.0f} s 后断电，而 watchdog_s 为 {limit:g}；请改为一致",
            )
        return "pass", Text(f"It dropped the source after {took:.0f} s, and latched", f"{took:.0f} s 后断电并锁定")

    def _switch_off(self) -> tuple[Verdict, Text]:
        try:
            self._rig.source.switch_off()
            for _ in range(10):
                if not _is_live(self._rig.source.read()):
                    return "pass", Text("The PLC confirms it", "PLC 已确认")
                self._clock.sleep(_STEP)
        except RigError:
            pass
        return "fail", Text("Not confirmed. Press the emergency stop", "未得到确认。请按下急停按钮")


def _is_live(state: SourceState) -> bool:
    return state.enabled or state.current >= LEAST_CURRENT


def _taps(state: SourceState, length: float) -> tuple[Verdict, Text]:
    """T/GDWCA 0137, eq. 9. At so small a current it shows only that the taps are wired, and the right way round."""
    resistance = (state.voltage or 0.0) * math.cos(state.phase or 0.0) / (state.current * length)
    shown = f"{1000 * resistance:.4g} Ω/km"
    if _RESISTANCE[0] <= resistance <= _RESISTANCE[1]:
        return "pass", Text(f"They give {shown}", f"测得 {shown}")
    return "warning", Text(
        f"They give {shown}; check their leads, polarity and scales", f"测得 {shown}；请检查引线、极性和比例"
    )
