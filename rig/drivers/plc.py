"""The current source and its two end heaters, behind a PLC that speaks Modbus."""

import math
from collections.abc import Mapping
from contextlib import suppress

from cable.units import Second
from cable.words import Text, msg
from rig.drivers.heartbeat import Heartbeat
from rig.drivers.modbus import ModbusLink, Wire
from rig.drivers.motor import Motor
from rig.drivers.registers import LAYOUTS, blocks, decode, encode, layout_remedy
from rig.drivers.source_settings import LONGEST_PULSE_S, TEST_VALUE, SourceSettings
from rig.instruments import CURRENT_LIMIT, Clock, Command, LinkError, RigBusy, RigError, SourceState

_LONGEST_SCAN_INTERVAL = 15  # s
_RESET_TIME: Second = 3.0
_MOTOR_HEADROOM = 0.99  # a transformer's current moves with the mains, so it aims below the limit


class Plc:
    """A `Source`. `interval` is the time between commands, and `lag` that of the measured current."""

    def __init__(
        self, settings: SourceSettings, clock: Clock, interval: Second = 10, lag: Second = 2, wire: Wire | None = None
    ) -> None:
        self._settings, self._clock, self._interval = settings, clock, interval
        self._inputs, self._outputs = settings.registers.inputs, settings.registers.outputs
        reads: dict[int, list[range]] = {
            function: blocks((r.address, len(r.span)) for r in self._inputs.values() if r.function == function)
            for function in {register.function for register in self._inputs.values()}
        }
        self._link = ModbusLink(settings, reads, clock, wire)
        # The PLC acts on a new heartbeat, so it goes last, after the enable, which goes after the values.
        control, heartbeat = settings.registers.control.address, settings.registers.heartbeat.address
        writes = blocks((register.address, len(register.span)) for register in self._outputs.values())
        self._writes = sorted(writes, key=lambda block: (heartbeat in block, control in block))
        self._limit = min(settings.max_current_a, CURRENT_LIMIT)
        self._motor = None
        if settings.kind == "raise-lower":
            longest = min(0.8 * interval, LONGEST_PULSE_S)
            self._motor = Motor(settings.motor_a_per_s or 0.0, settings.shortest_pulse_s, longest, lag)
            self._limit *= _MOTOR_HEADROOM
        self._current, self._sent_at = 0.0, -math.inf
        self._heartbeat = Heartbeat()

    def identity(self) -> str:
        self.read()
        settings = self._settings
        return f"{settings.name}, {settings.kind}, Modbus {settings.link} {settings.address}, unit {settings.unit}"

    def take_over(self) -> None:
        """Prove the register map, and refuse a live source whose heartbeat comes from another PC."""
        on, echo = self.read().enabled, self._values().get("heartbeat_echo", 0)
        for _ in range(_LONGEST_SCAN_INTERVAL + 2 if on and "heartbeat_echo" in self._inputs else 0):
            self._clock.sleep(1.0)
            if self._values()["heartbeat_echo"] != echo:
                raise RigBusy.at(self._settings.address)
        self._heartbeat = Heartbeat(found=int(echo))

    def read(self) -> SourceState:
        values, bits = self._values(), self._settings.status_bits
        self._judge(values)
        status, phase = int(values["status"]), values.get("phase_deg", math.nan)
        taps = math.isfinite(phase) and math.isfinite(values["voltage_v"])
        echo = values.get("heartbeat_echo")
        echoed = echo is None or self._heartbeat.is_echoed(int(echo), self._clock.monotonic())
        return SourceState(
            current=values["current_a"],
            enabled=bool(status >> bits.enabled & 1),
            emergency_stop=bool(status >> bits.emergency_stop & 1),
            watchdog_tripped=bool(status >> bits.watchdog_tripped & 1),
            fault=not echoed or bool(status >> bits.fault & 1),
            voltage=values["voltage_v"] if taps else None,
            phase=math.radians(phase) if taps else None,
        )

    def apply(self, command: Command) -> Command:
        if not command.enabled:
            self._stand_down()
            self._send({})
            return Command()
        if not all(map(math.isfinite, (command.current, command.left_heater, command.right_heater))):
            self.switch_off()
            raise RigError(msg("A command is not a number: {command}", command=command))
        now, bits = self._clock.monotonic(), self._settings.control_bits
        heaters = (min(max(share, 0.0), 1.0) for share in (command.left_heater, command.right_heater))
        sent = Command(True, self._ramp(command.current, now), *heaters)
        control = 1 << bits.enable
        values = {"left_heater_percent": 100 * sent.left_heater, "right_heater_percent": 100 * sent.right_heater}
        if self._motor is None:
            values["setpoint_a"] = sent.current
        elif pulse := self._motor.pulse(sent.current, self.read().current, now):
            values["pulse_ms"] = 1000 * abs(pulse)
            control |= 1 << (bits.motor_raise if pulse > 0 else bits.motor_lower)
        self._send(values | {"control": control})
        self._current, self._sent_at = sent.current, now
        return sent

    def reset(self) -> None:
        self.read()  # write nothing to a PLC whose map has not been proved
        self._stand_down()
        self._send({"control": 1 << self._settings.control_bits.reset})
        cleared = self._wait_until_clear(("watchdog_tripped", "fault"), _RESET_TIME)
        self._send({})
        if not cleared:
            raise RigError(
                msg("The PLC's watchdog or fault did not clear. Remove the cause at the source, then start again.")
            )
        if self._motor and not self._wait_until_clear(("running_down",), 3 * CURRENT_LIMIT / self._motor.rate):
            raise RigError(msg("The transformer did not return to zero. Check its motor and its limit switch."))

    def switch_off(self) -> None:
        self._stand_down()
        # The enable goes first and alone. If that fails, the write below is a second try on a fresh link.
        with suppress(LinkError):
            self._link.write(self._outputs["control"].address, [0], urgent=True)
        self._send({})

    def close(self) -> None:
        self._link.close()

    def _stand_down(self) -> None:
        self._current, self._sent_at = 0.0, -math.inf
        if self._motor:
            self._motor.forget()

    def _ramp(self, wanted: float, now: Second) -> float:
        # A pause, such as a lost link, earns no larger step than one interval does.
        elapsed = min(now - self._sent_at, self._interval)
        fall = self._settings.fall_rate
        lowest = 0.0 if math.isinf(fall) else max(self._current - fall * elapsed, 0.0)
        return min(max(wanted, lowest), self._current + self._settings.rise_rate * elapsed, self._limit)

    def _send(self, values: Mapping[str, float]) -> None:
        """Write every output, as zero unless it is given, with a new heartbeat."""
        settings = self._settings
        words: dict[int, int] = {}
        beat = self._heartbeat.next()
        for name, register in self._outputs.items():
            value = beat if name == "heartbeat" else values.get(name, 0.0) / register.scale
            kind = "uint16" if name == "control" else register.type
            words.update(zip(register.span, encode(value, kind, settings.word_order, settings.swap_bytes), strict=True))
        for block in self._writes:
            self._link.write(block.start, [words[address] for address in block])
        self._heartbeat.delivered(self._clock.monotonic())

    def _values(self) -> dict[str, float]:
        """Every input of the register map, scaled but not judged."""
        words, order, swap = self._link.read(), self._settings.word_order, self._settings.swap_bytes
        return {
            name: register.scale
            * decode([words[register.function][a] for a in register.span], register.type, order, swap)
            for name, register in self._inputs.items()
        }

    def _judge(self, values: Mapping[str, float]) -> None:
        if not _is_test_value(shown := values.get("test_value", TEST_VALUE)):
            raise RigError(self._misread(shown))
        if not -100 < (current := values["current_a"]) < 10 * CURRENT_LIMIT:
            raise self._link.failure(
                msg(
                    "gives a current of {current:.4g} A; check word_order and the type and scale of current_a",
                    current=current,
                )
            )

    def _misread(self, shown: float) -> Text:
        """Say which order of words and bytes would have given the test value, if any."""
        settings, register = self._settings, self._inputs["test_value"]
        table = self._link.read()[register.function]
        remedy = msg("Check the addresses in [source.registers]")
        for layout in LAYOUTS:
            if _is_test_value(register.scale * decode([table[a] for a in register.span], register.type, *layout)):
                remedy = layout_remedy(layout)
                break
        return msg(
            "The test value of the PLC at {address} reads {reading:.4g}, not {test_value}. {remedy}.",
            address=settings.address,
            reading=shown,
            test_value=TEST_VALUE,
            remedy=remedy,
        )

    def _wait_until_clear(self, flags: tuple[str, ...], longest: Second) -> bool:
        mask = sum(1 << getattr(self._settings.status_bits, flag) for flag in flags)
        deadline = self._clock.monotonic() + longest
        while int(self._values()["status"]) & mask:
            if self._clock.monotonic() >= deadline:
                return False
            self._clock.sleep(min(longest / 30, 1.0))
        return True


def _is_test_value(value: float) -> bool:
    return abs(value - TEST_VALUE) < 0.051
