"""A Hioki LR8450, whose channels were set on its own panel."""

import math
import re
from collections.abc import Mapping
from typing import ClassVar

from rig.virtual.scpi_twin import ILLEGAL_VALUE, Inputs, ScpiError, ScpiTwin, switch


class HiokiTwin(ScpiTwin):
    """`inputs` are as the logger shows them. A value is that of the last GETReal, however old."""

    ENDING = "\r\n"
    COMMANDS: ClassVar[dict[str, str]] = {"HEADer": "header", "MEMory:GETReal": "capture", "MEMory:VREAl?": "value"}

    def __init__(self, model: str, inputs: Inputs) -> None:
        super().__init__(f"HIOKI,{model},SIMULATED,V2.10", inputs)

    def reset(self, *_: object) -> None:
        super().reset()
        self._header = True
        self._held: Mapping[int, float] = {}

    def header(self, values: list[str], _: list[int]) -> None:
        self._header = switch(values)

    def capture(self, *_: object) -> None:
        self._held = self._inputs()

    def value(self, values: list[str], _: list[int]) -> str:
        if not (found := re.fullmatch(r"CH([1-4])_(\d\d?)", "".join(values))):
            raise ScpiError(*ILLEGAL_VALUE)
        value = self._held.get(100 * int(found[1]) + int(found[2]), math.nan)
        return ":MEMORY:VREAL " * self._header + ("9.99999E+99" if math.isnan(value) else f"{value:+.5E}")
