"""A current source that heatrun drives, and its two end heaters, behind a PLC or a Modbus port of its own."""

import math
from collections.abc import Collection, Mapping

from cable.units import Ampere, Second
from cable.words import Text, msg
from rig.drivers.accessories import Accessories
from rig.drivers.heartbeat import Heartbeat
from rig.drivers.meters import doubt_of, settled
from rig.drivers.modbus import Wire
from rig.drivers.motor import Motor
from rig.drivers.registers import LAYOUTS, decode, layout_remedy
from rig.drivers.source_io import SourceIo
from rig.drivers.source_settings import LONGEST_PULSE_S, TEST_VALUE, SourceSettings
from rig.drivers.steering import LARGEST_STEP, Regulator
from rig.instruments import CURRENT_LIMIT, Clock, Command, RigBusy, RigError, SourceState

_LONGEST_SCAN_INTERVAL = 15  # s
_RESET_TIME: Second = 3.0
_MOTOR_HEADROOM = 0.99  # a transformer's current moves with the mains, so it aims below the limit


class Plc:
    """A `Source`. `interval` is the time between commands, `lag` that of the measured current, `limit` the test's."""

    def __init__(
        self,
        settings: SourceSettings,
        clock: Clock,
        interval: Second = 10,
        lag: Second = 2,
        wire: Wire | None = None,
        accessories: Accessories | None = None,
        limit: Ampere = CURRENT_LIMIT,
    ) -> None:
        self._settings, self._clock, self._interval = settings, clock, interval
        self._io, self._inputs = SourceIo(settings, clock, wire), settings.registers.inputs
        self._accessories = accessories or Accessories()
        self._limit, limit = min(settings.max_current_a, CURRENT_LIMIT), min(settings.max_current_a, limit)
        self._steering: Motor | Regulator | None = None
        if settings.kind == "raise-lower":
            pulses = settings.shortest_pulse_s, min(0.8 * interval, LONGEST_PULSE_S)
            self._steering = Motor(
                settings.motor_a_per_s or 0.0, *pulses, lag, limit, settings.max_travel_s or math.inf
            )
        elif settings.kind == "voltage":
            self._steering = Regulator(settings.full_voltage_a or 0.0, lag, limit, settings.max_percent)
        self._largest_step = LARGEST_STEP * limit if self._steering else math.inf
        if self._steering:
            self._limit *= _MOTOR_HEADROOM
        self._current, self._sent_at = 0.0, -math.inf
        self._heartbeat = Heartbeat()
        self._reports_enabled, self._enabled = "enabled" in settings.statuses, False

    @property
    def reopened(self) -> int:
        return self._io.link.reopened

    def identity(self) -> str:
        self.read()
        settings = self._settings
        link = f"Modbus {settings.link} {settings.address}, unit {settings.unit}"
        if settings.link == "s7":
            link = f"S7 {settings.address}, DB{settings.data_block}"
        return "; ".join([f"{settings.name}, {settings.kind}, {link}", *self._accessories.identities()])

    def take_over(self) -> None:
        """Prove the register map, and refuse a live source whose heartbeat comes from another PC."""
        values, flags = self._proved()
        echo = values.get("heartbeat_echo", 0)
        for _ in range(_LONGEST_SCAN_INTERVAL + 2 if "enabled" in flags and "heartbeat_echo" in values else 0):
            self._clock.sleep(1.0)
            if self._io.read()[0]["heartbeat_echo"] != echo:
                raise RigBusy.at(self._settings.address)
        self._heartbeat = Heartbeat(found=int(echo))

    def read(self) -> SourceState:
        values, flags = self._proved()
        phase, echo, steering = values.get("phase_deg", math.nan), values.get("heartbeat_echo"), self._steering
        taps = math.isfinite(phase) and math.isfinite(values["voltage_v"])
        echoed = echo is None or self._heartbeat.is_echoed(int(echo), self._clock.monotonic())
        state = SourceState(
            current=self._measure(values),
            enabled="enabled" in flags if self._reports_enabled else self._enabled,
            emergency_stop="emergency_stop" in flags,
            watchdog_tripped="watchdog_tripped" in flags,
            fault=not echoed or "fault" in flags,
            voltage=values["voltage_v"] if taps else None,
            phase=math.radians(phase) if taps else None,
            reckoned=steering.reckoned if steering else None,
            unresponsive=bool(steering and steering.unresponsive),
        )
        return self._accessories.complete(state)

    def apply(self, command: Command) -> Command:
        if not command.enabled:
            self._off()
            return Command()
        if not all(map(math.isfinite, (command.current, command.left_heater, command.right_heater))):
            self.switch_off()
            raise RigError(msg("A command is not a number: {command}", command=command))
        measured = self._measure(self._proved()[0]) if self._steering else math.nan
        now, powered = self._clock.monotonic(), self._settings.heaters == "power"
        left, right = (min(max(share, 0.0), powered) for share in (command.left_heater, command.right_heater))
        current, flags = self._ramp(command.current, now), ["enable"]
        values = {"left_heater_percent": 100 * left, "right_heater_percent": 100 * right}
        if self._steering is None:
            values["setpoint_a"] = current
        elif isinstance(self._steering, Regulator):
            values["setpoint_percent"] = self._steering.percent(current, measured, now)
        elif pulse := self._steering.pulse(current, measured, now):
            values["pulse_ms"] = 1000 * abs(pulse)
            flags.append("motor_raise" if pulse > 0 else "motor_lower")
        self._send(values, flags)
        self._current, self._sent_at = current, now
        sent = Command(True, current, float(left), float(right), command.left_setpoint, command.right_setpoint)
        return self._accessories.heat(sent)

    def reset(self) -> None:
        self._proved()  # write nothing to a PLC whose map has not been proved
        self._stand_down()
        self._send({}, ["reset"])
        cleared = self._wait_until_clear({"watchdog_tripped", "fault"}, _RESET_TIME)
        self._send({})
        if not cleared:
            raise RigError(
                msg("The PLC's watchdog or fault did not clear. Remove the cause at the source, then start again.")
            )
        motor = self._steering if isinstance(self._steering, Motor) else None
        if motor and not self._wait_until_clear({"running_down"}, 3 * CURRENT_LIMIT / motor.rate):
            raise RigError(msg("The transformer did not return to zero. Check its motor and its limit switch."))

    def switch_off(self) -> None:
        self._io.drop_enable()  # if that fails, what follows is a second try on a fresh link
        self._off()

    def close(self) -> None:
        self._io.link.close()
        self._accessories.close()

    def _off(self) -> None:
        self._stand_down()
        try:
            self._send({})
        finally:
            self._accessories.heat(Command())

    def _stand_down(self) -> None:
        self._current, self._sent_at = 0.0, -math.inf
        if self._steering:
            self._steering.forget()

    def _ramp(self, wanted: float, now: Second) -> float:
        # A pause, such as a lost link, earns no larger step than one interval does.
        elapsed = min(now - self._sent_at, self._interval)
        fall = self._settings.fall_rate
        lowest = 0.0 if math.isinf(fall) else max(self._current - fall * elapsed, 0.0)
        highest = self._current + min(self._settings.rise_rate * elapsed, self._largest_step)
        return min(max(wanted, lowest), highest, self._limit)

    def _send(self, values: Mapping[str, float], flags: Collection[str] = ()) -> None:
        """Write every output, as zero unless it is given, with a new heartbeat."""
        self._enabled |= "enable" in flags  # a write that fails may still have arrived
        try:
            self._io.write({**values, "heartbeat": self._heartbeat.next()}, flags)
        except RigError:
            if self._steering:
                self._steering.undelivered()
            raise
        self._enabled = "enable" in flags
        self._heartbeat.delivered(self._clock.monotonic())

    def _proved(self) -> tuple[dict[str, float], set[str]]:
        """The inputs and the raised flags of a device that is the PLC, and is read in the right order."""
        values, flags = self._io.read()
        if not _is_test_value(shown := values.get("test_value", TEST_VALUE)):
            raise RigError(self._misread(shown))
        if "current_a" in values and (doubt := doubt_of(values["current_a"], self._inputs["current_a"].offset)):
            raise self._io.link.failure(doubt)
        return values, flags

    def _measure(self, values: Mapping[str, float]) -> Ampere:
        meter = self._accessories.meter
        return meter.read() if meter else settled(values["current_a"])

    def _misread(self, shown: float) -> Text:
        """Say which order of words and bytes would have given the test value, if any."""
        settings, register, words = self._settings, self._inputs["test_value"], self._io.words("test_value")
        remedy = msg("Check the addresses in [source.registers]")
        for layout in LAYOUTS if settings.link != "s7" else ():
            if _is_test_value(register.scale * decode(words, register.type, *layout) + register.offset):
                remedy = layout_remedy(layout)
                break
        return msg(
            "The test value of the PLC at {address} reads {reading:.4g}, not {test_value}. {remedy}.",
            address=settings.address,
            reading=shown,
            test_value=TEST_VALUE,
            remedy=remedy,
        )

    def _wait_until_clear(self, flags: set[str], longest: Second) -> bool:
        deadline = self._clock.monotonic() + longest
        while self._io.read()[1] & flags:
            if self._clock.monotonic() >= deadline:
                return False
            self._clock.sleep(min(longest / 30, 1.0))
        return True


def _is_test_value(value: float) -> bool:
    return abs(value - TEST_VALUE) < 0.051
