"""The test loop of heating cycles: a long piece of the same cable, with sensors on its surface alone."""

from dataclasses import replace

from cable.places import OtherLoop
from cable.units import Celsius, Kelvin
from rig.virtual.plant import Plant
from rig.virtual.sensors import Sensors

TEST_SENSORS = {f"{OtherLoop.SURFACE}_{n}": f"surface_{n}" for n in (1, 2, 3)}
_LENGTH = 20.0
_SHELTER = 0.92  # it lies elsewhere in the hall, where less air moves


def beside(reference: Plant, seed: int) -> Plant:
    """In the same room as the reference."""
    truth = replace(reference.truth, convection_factor=_SHELTER * reference.truth.convection_factor)
    return Plant(replace(reference.cable, length=_LENGTH), truth, seed)


class SensorsOfBoth(Sensors):
    def __init__(self, reference: Plant, test: Plant, seed: int) -> None:
        super().__init__(reference, seed)
        self.test = Sensors(test, seed + 1)
        self.offsets |= {name: self.test.offsets[own] for name, own in TEST_SENSORS.items()}

    def read(self) -> dict[str, Celsius]:
        theirs = self.test.read()
        return super().read() | {name: theirs[own] for name, own in TEST_SENSORS.items()}

    def correction(self, name: str, error: Kelvin) -> dict[str, object]:
        return (
            self.test.correction(TEST_SENSORS[name], error) if name in TEST_SENSORS else super().correction(name, error)
        )
