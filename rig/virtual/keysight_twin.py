"""A Keysight 34970A, 34972A, DAQ970A or 34980A, or a Rigol M300, with a card in each of its first two slots."""

from typing import ClassVar

from rig.virtual.scpi_twin import (
    OVERLOAD,
    STALE_DATA,
    TEMPERATURE,
    THERMOCOUPLES,
    UNDEFINED_HEADER,
    Inputs,
    ScpiError,
    ScpiTwin,
    choose,
    number,
    switch,
)

IDENTITIES = {
    "34970A": "HEWLETT-PACKARD,34970A,0,simulated",
    "34972A": "Keysight Technologies,34972A,SIMULATED,1.01-1.00-01-0002",
    "34980A": "Agilent Technologies,34980A,SIMULATED,2.51-2.43-2.07-1.05",
    "DAQ970A": "Keysight Technologies,DAQ970A,SIMULATED,A.02.04-00.16-11.29-00.02-02-01",
    "DAQ973A": "Keysight Technologies,DAQ973A,SIMULATED,A.02.04-00.16-11.29-00.02-02-01",
    "M300": "RIGOL TECHNOLOGIES,M300,SIMULATED,04.02.00.08.00",
}


class KeysightTwin(ScpiTwin):
    COMMANDS: ClassVar[dict[str, str]] = {
        "CONFigure:TEMPerature": "configure",
        "CONFigure:TEMPerature:FRTD": "configure_four_wire",
        "CONFigure:TEMPerature:RTD": "configure_two_wire",
        "CONFigure:TEMPerature:TCouple": "configure_thermocouple",
        "CONFigure:VOLTage[:DC]": "dc_volts",
        "CONFigure:VOLTage:AC": "ac_volts",
        "CONFigure:CURRent[:DC]": "dc_amps",
        "CONFigure:CURRent:AC": "ac_amps",
        "[SENSe:]TEMPerature:TRANsducer:[F]RTD:RESistance[:REFerence]": "reference",
        "[SENSe:]TEMPerature:TRANsducer:[F]RTD:OCOMpensated": "compensate",
        "[SENSe:]TEMPerature:TRANsducer:TCouple:RJUNction:TYPE": "junction",
        "[SENSe:]TEMPerature:TRANsducer:TCouple:CHECk": "check",
        "[SENSe:]TEMPerature:NPLC": "integrate",
        "UNIT:TEMPerature": "unit",
        "ROUTe:SCAN": "route",
        "ROUTe:SCAN?": "routed",
        "FORMat:READing:CHANnel": "label",
        "FORMat:READing:UNIT": "leave_out",
        "FORMat:READing:TIME": "leave_out",
        "FORMat:READing:ALARm": "leave_out",
        "INITiate": "initiate",
        "FETCh?": "fetch",
        "READ?": "read",
    }

    def __init__(self, model: str, inputs: Inputs) -> None:
        self._model = model
        if model == "34980A":
            self.SLOT_SIZE, self.CARD_SIZE = 1000, 40  # a 34921A
        super().__init__(IDENTITIES[model], inputs, 10 if model == "34970A" else 20)

    def reset(self, *_: object) -> None:
        super().reset()
        self._labelled = False
        self._units: dict[int, str] = {}
        self._memory: list[tuple[float, int]] = []

    def no_such_channel(self) -> tuple[int, str]:
        return 112, "Channel list: channel number out of range"

    def conflict(self) -> tuple[int, str]:
        return 306, "Part of a 4-wire pair"

    def configure(self, values: list[str], channels: list[int]) -> None:
        self._spelt(newer=False)
        probe = choose(values, "FRTD", "RTD", "TCouple")
        if values[2:]:
            number(values[2:], 1, 1)
        if probe == "TC":
            self._configure(probe, channels, choose(values[1:], *THERMOCOUPLES))
        else:
            choose(values[1:], "85", "91", "DEFault")
            self._configure(probe, channels)

    def configure_four_wire(self, values: list[str], channels: list[int]) -> None:
        self._spelt(newer=True)
        number(values, 49, 2100)
        self._configure("FRTD", channels)

    def configure_two_wire(self, values: list[str], channels: list[int]) -> None:
        self._spelt(newer=True)
        number(values, 49, 2100)
        self._configure("RTD", channels)

    def configure_thermocouple(self, values: list[str], channels: list[int]) -> None:
        self._spelt(newer=True)
        self._configure("TC", channels, choose(values, *THERMOCOUPLES))

    def dc_volts(self, _: list[str], channels: list[int]) -> None:
        self._configure("VOLT:DC", channels)

    def ac_volts(self, _: list[str], channels: list[int]) -> None:
        self._configure("VOLT:AC", channels)

    def dc_amps(self, _: list[str], channels: list[int]) -> None:
        self._configure("CURR:DC", channels)

    def ac_amps(self, _: list[str], channels: list[int]) -> None:
        self._configure("CURR:AC", channels)

    def _spelt(self, newer: bool) -> None:
        """No source shows that a DAQ970A still takes the older spelling."""
        if newer != self._model.startswith("DAQ"):
            raise ScpiError(*UNDEFINED_HEADER)

    def _configure(self, function: str, channels: list[int], letter: str = "J") -> None:
        # The 34980A's reference junction is fixed, at 0 °C, until it is told otherwise.
        self.assign(function, channels, type=letter, internal_junction=self._model != "34980A")
        if self._model != "34980A":
            self.route([], channels)
        self._units = {channel: unit for channel, unit in self._units.items() if channel not in channels}
        self._labelled = False

    def reference(self, values: list[str], channels: list[int]) -> None:
        number(values, 49, 2100)
        self.adjust(channels, "FRTD", "RTD")

    def compensate(self, values: list[str], channels: list[int]) -> None:
        switch(values)
        self.adjust(channels, "FRTD", "RTD")

    def junction(self, values: list[str], channels: list[int]) -> None:
        self.adjust(channels, "TC", internal_junction=choose(values, "INTernal", "FIXed") == "INT")

    def check(self, values: list[str], channels: list[int]) -> None:
        self.adjust(channels, "TC", open_detection=switch(values))

    def integrate(self, values: list[str], channels: list[int]) -> None:
        number(values, 0.02, 200)
        self.adjust(channels, *TEMPERATURE)

    def unit(self, values: list[str], channels: list[int]) -> None:
        self.adjust(channels, *TEMPERATURE)
        self._units |= dict.fromkeys(channels, choose(values, "C", "F", "K"))

    def route(self, _: list[str], channels: list[int]) -> None:
        if any(map(self.senses, channels)):
            raise ScpiError(*self.conflict())
        self.scan_list = sorted(set(channels))

    def routed(self, *_: object) -> str:
        listed = f"(@{','.join(map(str, self.scan_list))})"
        return f"#{len(str(len(listed)))}{len(listed)}{listed}"

    def label(self, values: list[str], _: list[int]) -> None:
        self._labelled = switch(values)

    def leave_out(self, values: list[str], _: list[int]) -> None:
        choose(values, "OFF", "0")

    def initiate(self, *_: object) -> None:
        if not self.scan_list:
            raise ScpiError(113, "Channel list: empty scan list")
        self._memory = [(self._in_its_unit(value, channel), channel) for value, channel in self.sweep()]

    def fetch(self, *_: object) -> str:
        if not self._memory:
            raise ScpiError(*STALE_DATA)
        return ",".join(f"{v:+.8E},{channel}" if self._labelled else f"{v:+.8E}" for v, channel in self._memory)

    def read(self, _: list[str], channels: list[int]) -> str:
        if channels and self._model == "34970A":
            raise ScpiError(-108, "Parameter not allowed")
        if channels:
            self.route([], channels)
        self.initiate()
        return self.fetch()

    def _in_its_unit(self, value: float, channel: int) -> float:
        unit = self._units.get(channel) if value != OVERLOAD else ""
        return value * 1.8 + 32 if unit == "F" else value + 273.15 if unit == "K" else value
