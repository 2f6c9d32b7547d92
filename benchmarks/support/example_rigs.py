"""Whole tests on a virtual rig whose source, meters and heaters are those of an example rig file."""

from pathlib import Path

from benchmarks.support.virtual_tests import Trial, try_test
from cable.sample import Sample
from procedures.files import read_settings
from procedures.run import Simulation, TestSettings
from rig.drivers.source_settings import UNATTENDED_WORDS
from rig.rig_file import RigFile
from rig.virtual.bench import VirtualRig
from rig.virtual.plant import Plant, Truth

FOLDER = Path(__file__).parents[2] / "examples" / "rigs"
EXAMPLES = ("scanner", "transformer", "small-plc", "siemens", "regulator", "manual", "manual-meter")


def try_example(
    folder: Path, name: str, sample: Sample, test: TestSettings | None = None, truth: Truth | None = None
) -> Trial:
    like = read_settings(FOLDER / f"{name}.toml", RigFile)
    if like.source.needs_attendance:  # nobody is here to say that they are
        like = like.model_copy(update={"source": like.source.model_copy(update={"unattended": UNATTENDED_WORDS[0]})})

    class LikeTheExample(Simulation):
        def rig(self, sample: Sample, test: TestSettings | None = None, plant: Plant | None = None) -> VirtualRig:
            return VirtualRig(sample.cable, test=test, plant=plant, calibrated=True, like=like)

    return try_test(folder, sample, LikeTheExample(), test, truth)
