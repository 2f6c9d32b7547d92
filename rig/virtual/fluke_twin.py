"""A Fluke 2638A or 1586A with two input modules. It sends no channel numbers, and a sweep takes a moment."""

from typing import ClassVar

from rig.virtual.scpi_twin import (
    SETTINGS_CONFLICT,
    THERMOCOUPLES,
    Inputs,
    ScpiError,
    ScpiTwin,
    choose,
    number,
    signal_function,
)


class FlukeTwin(ScpiTwin):
    ENDING = "\r\n"
    COMMANDS: ClassVar[dict[str, str]] = {
        "[SENSe:]FUNCtion": "function",
        "[SENSe:]TEMPerature:FRTD:TYPE": "four_wire",
        "[SENSe:]TEMPerature:RTD:TYPE": "two_wire",
        "[SENSe:]TEMPerature:TCouple:TYPE": "thermocouple",
        "ROUTe:SCAN": "route",
        "TRIGger:COUNt": "count",
        "INITiate": "initiate",
        "DATA:CLEar": "clear",
        "DATA:POINts?": "points",
        "DATA:READ?": "read",
    }

    def __init__(self, model: str, inputs: Inputs) -> None:
        super().__init__(f"FLUKE,{model},SIMULATED,1.00", inputs)

    def reset(self, *_: object) -> None:
        super().reset()
        self._memory: list[list[tuple[float, int]]] = []
        self._looks_to_go = 0  # before the sweep under way is in the memory

    def function(self, values: list[str], channels: list[int]) -> None:
        self.assign(signal_function(values), channels)

    def four_wire(self, values: list[str], channels: list[int]) -> None:
        choose(values, "A385")
        self.assign("FRTD", channels)

    def two_wire(self, values: list[str], channels: list[int]) -> None:
        choose(values, "A385")
        self.assign("RTD", channels)

    def thermocouple(self, values: list[str], channels: list[int]) -> None:
        self.assign("TC", channels, type=choose(values, *THERMOCOUPLES), internal_junction=True, open_detection=True)

    def route(self, _: list[str], channels: list[int]) -> None:
        if any(map(self.senses, channels)):
            raise ScpiError(*SETTINGS_CONFLICT)
        self.scan_list = sorted(set(channels))

    def count(self, values: list[str], _: list[int]) -> None:
        number(values, 1, 1)

    def initiate(self, *_: object) -> None:
        if not self.scan_list:
            raise ScpiError(*SETTINGS_CONFLICT)
        self._looks_to_go = 2

    def clear(self, *_: object) -> None:
        self._memory = []

    def points(self, *_: object) -> str:
        if self._looks_to_go == 1:
            self._memory.append(self.sweep())
        self._looks_to_go = max(self._looks_to_go - 1, 0)
        return str(len(self._memory))

    def read(self, *_: object) -> str:
        """The oldest sweep, which is then forgotten."""
        return ",".join(f"{value:.6e}" for value, _ in self._memory.pop(0)) if self._memory else "9.910000e+37"
