"""A Keithley 2700, 2701 or 2750 and a DAQ6510, each with two 7700 cards."""

from typing import ClassVar

from rig.virtual.scpi_twin import (
    ILLEGAL_VALUE,
    OUT_OF_RANGE,
    SETTINGS_CONFLICT,
    TEMPERATURE,
    THERMOCOUPLES,
    Inputs,
    ScpiError,
    ScpiTwin,
    choose,
    number,
    signal_function,
    switch,
)

_UNITS = {"RES": "OHM", "VOLT:DC": "VDC", "VOLT:AC": "VAC", "CURR:DC": "ADC", "CURR:AC": "AAC"}


class _Keithley(ScpiTwin):
    NO_ERROR: ClassVar[str] = '0,"No error"'
    LONGEST_NPLC: ClassVar[float]
    TRANSDUCERS: ClassVar[tuple[str, ...]]

    def function(self, values: list[str], channels: list[int]) -> None:
        if values[:1] in (["TEMP"], ["TEMPERATURE"]):
            self.assign("TC", channels, type="K")
        else:
            self.assign("RES" if values[:1] in (["RES"], ["RESISTANCE"]) else signal_function(values), channels)

    def transducer(self, values: list[str], channels: list[int]) -> None:
        self.adjust(channels, *TEMPERATURE)
        self.assign(choose(values, *self.TRANSDUCERS), channels, type="K")
        self.scan_list = [channel for channel in self.scan_list if not self.senses(channel)]

    def rtd_type(self, values: list[str], channels: list[int]) -> None:
        self.adjust(channels, *TEMPERATURE)
        choose(values, "PT100", "D100", "F100", "PT385", "PT3916", "USER")

    def thermocouple_type(self, values: list[str], channels: list[int]) -> None:
        self.adjust(channels, *TEMPERATURE, type=choose(values, *THERMOCOUPLES))

    def junction(self, values: list[str], channels: list[int]) -> None:
        self.adjust(channels, *TEMPERATURE, internal_junction=choose(values, "INTernal", "SIMulated") == "INT")

    def integrate(self, values: list[str], channels: list[int]) -> None:
        self.adjust(channels, *TEMPERATURE)
        number(values, 0.01, self.LONGEST_NPLC)

    def route(self, _: list[str], channels: list[int]) -> None:
        if any(map(self.senses, channels)):
            raise ScpiError(*SETTINGS_CONFLICT)
        self.scan_list = channels


class Keithley2700Twin(_Keithley):
    LONGEST_NPLC = 50
    TRANSDUCERS = ("FRTD", "TCouple")
    COMMANDS: ClassVar[dict[str, str]] = {
        "[SENSe:]FUNCtion": "function",
        "[SENSe:]TEMPerature:TRANsducer": "transducer",
        "[SENSe:]TEMPerature:FRTD:TYPE": "rtd_type",
        "[SENSe:]TEMPerature:TCouple[:TYPE]": "thermocouple_type",
        "[SENSe:]TEMPerature:[TCouple:]RJUNction:RSELect": "junction",
        "[SENSe:]TEMPerature:TCouple:ODETect": "detect",
        "[SENSe:]RESistance:NPLCycles": "integrate_ohms",
        "[SENSe:]RESistance:RANGe:AUTO": "range_ohms",
        "[SENSe:]TEMPerature:NPLCycles": "integrate",
        "UNIT:TEMPerature": "unit",
        "FORMat:ELEMents": "elements",
        "INITiate:CONTinuous": "continuous",
        "TRIGger:SOURce": "immediate",
        "TRIGger:COUNt": "once",
        "SAMPle:COUNt": "samples",
        "ROUTe:SCAN[:INTernal]": "route",
        "ROUTe:SCAN:TSOurce": "immediate",
        "ROUTe:SCAN:LSELect": "select",
        "TRACe:CLEar": "clear",
        "READ?": "read",
    }

    def __init__(self, inputs: Inputs, model: str = "2700") -> None:
        super().__init__(f"KEITHLEY INSTRUMENTS INC.,MODEL {model},SIMULATED,B09  /A02  ", inputs)

    def reset(self, *_: object) -> None:
        super().reset()
        self._elements, self._samples = {"READ", "UNIT", "TST", "RNUM"}, 1
        self._scanning = self._continuous = self._stored = False

    def unit(self, values: list[str], _: list[int]) -> None:
        choose(values, "C", "CEL")

    def detect(self, values: list[str], channels: list[int]) -> None:
        """This one is the whole instrument's."""
        if channels:
            raise ScpiError(-108, "Parameter not allowed")
        couples = [channel for channel, setting in self.settings.items() if setting.function == "TC"]
        self.adjust(couples, "TC", open_detection=switch(values))

    def integrate_ohms(self, values: list[str], channels: list[int]) -> None:
        self.adjust(channels, "RES")
        number(values, 0.01, self.LONGEST_NPLC)

    def range_ohms(self, values: list[str], channels: list[int]) -> None:
        self.adjust(channels, "RES")
        switch(values)

    def elements(self, values: list[str], _: list[int]) -> None:
        self._elements = {choose([v], "READing", "CHANnel", "UNITs", "RNUMber", "TSTamp") for v in values}

    def continuous(self, values: list[str], _: list[int]) -> None:
        self._continuous = switch(values)

    def immediate(self, values: list[str], _: list[int]) -> None:
        choose(values, "IMMediate")

    def once(self, values: list[str], _: list[int]) -> None:
        number(values, 1, 1)

    def samples(self, values: list[str], _: list[int]) -> None:
        self._samples = int(number(values, 1, 55000))

    def route(self, values: list[str], channels: list[int]) -> None:
        if len(channels) < 2:
            raise ScpiError(*SETTINGS_CONFLICT)
        super().route(values, channels)

    def select(self, values: list[str], _: list[int]) -> None:
        scanning = choose(values, "INTernal", "NONE") == "INT"
        if scanning and not self.scan_list:
            raise ScpiError(*SETTINGS_CONFLICT)
        self._scanning = scanning

    def clear(self, *_: object) -> None:
        self._stored = False

    def read(self, *_: object) -> str:
        if self._continuous:
            raise ScpiError(-213, "Init ignored")
        if self._samples > 1 and self._stored:
            raise ScpiError(-225, "Out of memory")
        self._stored = self._samples > 1
        sweep = self.sweep() if self._scanning else [(1.2e-6, 0)]
        return ",".join(self._fields(n, *sweep[n % len(sweep)]) for n in range(self._samples))

    def _fields(self, index: int, value: float, channel: int) -> str:
        unit = _UNITS.get(self.setting(channel).function, "C")
        fields = [
            ("READ", f"{value:+.8E}", unit),
            ("TST", f"{0.05 * index:+.3f}", "SECS"),
            ("RNUM", f"{index:+06d}", "RDNG#"),
            ("CHAN", f"{channel:03d}", ""),
        ]
        return ",".join(text + suffix * ("UNIT" in self._elements) for n, text, suffix in fields if n in self._elements)


class Daq6510Twin(_Keithley):
    NO_ERROR: ClassVar[str] = '0,"No error;0;0 0"'
    LONGEST_NPLC = 12
    TRANSDUCERS = ("FRTD", "TRTD", "RTD", "TCouple")
    COMMANDS: ClassVar[dict[str, str]] = {
        "[SENSe:]FUNCtion": "function",
        "[SENSe:]TEMPerature:TRANsducer": "transducer",
        "[SENSe:]TEMPerature:RTD:FOUR": "rtd_type",
        "[SENSe:]TEMPerature:RTD:THRee": "rtd_type",
        "[SENSe:]TEMPerature:RTD:TWO": "rtd_type",
        "[SENSe:]TEMPerature:TCouple:TYPE": "thermocouple_type",
        "[SENSe:]TEMPerature:TCouple:RJUNction:RSELect": "junction",
        "[SENSe:]TEMPerature:UNIT": "unit",
        "[SENSe:]TEMPerature:NPLCycles": "integrate",
        "[SENSe:]TEMPerature:ODETector": "detect",
        "[SENSe:]TEMPerature:OCOMpensated": "option",
        "[SENSe:]TEMPerature:AZERo[:STATe]": "option",
        "[SENSe:]TEMPerature:LINE:SYNC": "option",
        "ROUTe:SCAN[:CREate]": "route",
        "ROUTe:SCAN:COUNt:SCAN": "once",
        "TRACe:CLEar": "clear",
        "INITiate[:IMMediate]": "initiate",
        "TRACe:ACTual?": "count",
        "TRACe:DATA?": "data",
    }

    def __init__(self, inputs: Inputs) -> None:
        super().__init__("KEITHLEY INSTRUMENTS,MODEL DAQ6510,SIMULATED,1.7.12b", inputs)

    def reset(self, *_: object) -> None:
        super().reset()
        self._buffer: list[tuple[float, int]] = []

    def unit(self, values: list[str], channels: list[int]) -> None:
        self.adjust(channels, *TEMPERATURE)
        choose(values, "CELSius")

    def detect(self, values: list[str], channels: list[int]) -> None:
        self.adjust(channels, *TEMPERATURE, open_detection=switch(values))

    def option(self, values: list[str], channels: list[int]) -> None:
        self.adjust(channels, *TEMPERATURE)
        switch(values)

    def once(self, values: list[str], _: list[int]) -> None:
        number(values, 1, 1)

    def clear(self, *_: object) -> None:
        self._buffer = []

    def initiate(self, *_: object) -> None:
        self._buffer += self.sweep()

    def count(self, *_: object) -> str:
        return str(len(self._buffer))

    def data(self, values: list[str], _: list[int]) -> str:
        first, last = (int(number(values[n:], 1, len(self._buffer))) for n in (0, 1))
        if last < first:
            raise ScpiError(*OUT_OF_RANGE)
        if values[2:3] not in ([], ["DEFBUFFER1"]):
            raise ScpiError(*ILLEGAL_VALUE)
        elements = [choose([value], "READing", "CHANnel") for value in values[3:]] or ["READ"]
        chosen = self._buffer[first - 1 : last]
        return ",".join(f"{value:.6E}" if e == "READ" else str(channel) for value, channel in chosen for e in elements)
