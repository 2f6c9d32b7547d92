"""What a virtual rig has beside its loggers, and the `[source]` table that describes it."""

from typing import Any, Literal

from cable.errors import InputError
from cable.settings import Settings
from cable.words import msg
from rig.clock import LOOPBACK
from rig.drivers.source_settings import UNATTENDED_WORDS, Heaters, SourceKind, SourceLink

MeterKind = Literal["source", "modbus", "logger", "typed"]
CheckMeterKind = Literal["none", "modbus", "logger"]
TestLoop = Literal["none", "series", "own-source"]
Wiring = Literal["registers", "coils"]

_LIVE_ZERO = {"scale": 0.25, "offset": -1000.0}  # 4–20 mA in microamperes, for 0 to 4000 A


class Equipment(Settings):
    meter: MeterKind | None = None  # else the source's own, or typed beside a source that is set by hand
    check_meter: CheckMeterKind = "none"
    heaters: Heaters | None = None  # else power, or none beside a source that is set by hand
    wiring: Wiring = "registers"  # coils brings function 6, active-low flags and 4–20 mA too
    watchdog: bool = True
    unattended: bool = False
    test_loop: TestLoop = "none"  # a rig with one is made for heating cycles, and has no sensors inside the cable

    def table(self, kind: SourceKind, link: SourceLink, heater_power: float, taps: float | None) -> dict[str, Any]:
        """The `[source]` table. Every device is on this machine, at a port that is yet to be found."""
        manual = kind == "manual"
        meter, heaters = (
            self.meter or ("typed" if manual else "source"),
            self.heaters or ("none" if manual else "power"),
        )
        if meter == ("source" if manual else "typed") or (manual and (heaters == "power" or taps)):
            raise InputError(
                msg("a source of the kind '{kind}' cannot have this equipment", kind=kind),
                msg("Only a manual source has a typed current, and it has no meter, heater outputs or taps of its own"),
            )
        table: dict[str, Any] = {"name": "Simulated operator", "kind": kind}
        if not manual:
            table = self._driven(source_table(kind, heater_power, taps) | {"host": LOOPBACK}, link)
            if meter != "source":
                del table["registers"]["current_a"]
            if heaters != "power":
                del table["heater_power_w"], table["registers"]["left_heater_percent"]
                del table["registers"]["right_heater_percent"]
        for key, chosen in (("meter", meter), ("check_meter", self.check_meter)):
            if chosen == "modbus":
                register = {"address": 6, "type": "float32", "function": 4}
                table[key] = {"name": "Simulated meter", "host": LOOPBACK, "current_a": register}
            elif chosen == "logger":  # 4–20 mA through 250 Ω
                table[key] = {"name": "Simulated transducer", "signal": key, "scale": 1000.0, "offset": -1000.0}
        if heaters == "controllers":
            setpoint = {"address": 2, "type": "int16", "scale": 0.1}
            controller = {"name": "Simulated controller", "host": LOOPBACK, "write_function": 6, "setpoint_c": setpoint}
            table |= {"left_controller": controller, "right_controller": controller}
        for unit, key in enumerate(("meter", "check_meter", "left_controller", "right_controller"), 2):
            if "host" in table.get(key, ()):  # until they have their ports, only this tells them apart
                table[key] = table[key] | {"unit": unit}
        return table

    def _driven(self, table: dict[str, Any], link: SourceLink) -> dict[str, Any]:
        registers = table["registers"]
        if self.wiring == "coils":
            del registers["control"], registers["status"]
            registers |= {name: {"address": 2} | _LIVE_ZERO for name in registers.keys() & {"setpoint_a"}}
            registers |= {name: {"address": 2} for name in registers.keys() & {"pulse_ms"}}
            registers["current_a"] = {"address": 12, "function": 4} | _LIVE_ZERO
            controls = ("enable", "reset", "motor_raise", "motor_lower")
            statuses = ("enabled", "emergency_stop", "watchdog_tripped", "fault", "running_down")
            table["write_function"] = 6
            table["control_bits"] = {name: {"coil": number} for number, name in enumerate(controls)}
            table["status_bits"] = {
                name: {"discrete_input": number, "active_low": name in ("emergency_stop", "fault")}
                for number, name in enumerate(statuses)
            }
        if not self.watchdog:
            del registers["heartbeat"], registers["heartbeat_echo"]
            table["watchdog"] = False
        if self.unattended:
            table["unattended"] = UNATTENDED_WORDS[0]
        if link == "s7":
            table |= {"link": link, "data_block": 10}
            table["registers"] = {name: entry | {"address": 2 * entry["address"]} for name, entry in registers.items()}
        return table


def source_table(kind: SourceKind, heater_power: float, taps: float | None) -> dict[str, Any]:
    """The `[source]` table of a PLC, all but its link. The map is the one that docs/plc.md proposes."""
    drive: dict[str, Any] = {"setpoint_a": {"address": 2, "type": "float32"}}
    table: dict[str, Any] = {"name": "Simulated PLC", "kind": kind, "heater_power_w": heater_power}
    if kind == "raise-lower":
        drive = {"pulse_ms": {"address": 2, "type": "uint32"}}
        table["motor_a_per_s"] = 40.0
    elif kind == "voltage":
        drive = {"setpoint_percent": {"address": 2, "scale": 0.01}}
        table["full_voltage_a"] = 4000.0
    table["registers"] = drive | {
        "control": {"address": 0},
        "heartbeat": {"address": 1},
        "left_heater_percent": {"address": 4, "scale": 0.01},
        "right_heater_percent": {"address": 5, "scale": 0.01},
        "status": {"address": 10},
        "heartbeat_echo": {"address": 11},
        "current_a": {"address": 12, "type": "float32"},
        "test_value": {"address": 14, "type": "float32"},
    }
    if taps:
        table["voltage_taps_m"] = taps
        table["registers"] |= {
            "voltage_v": {"address": 16, "type": "float32"},
            "phase_deg": {"address": 18, "type": "float32"},
        }
    return table
