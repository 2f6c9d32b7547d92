"""Judging heating cycles, from a run's record or from anybody's log."""

from procedures.cycles.analysis import CycleAnalysis, analyse_cycles
from procedures.cycles.log_file import read_cycle_log
from procedures.cycles.printout import cycles_summary
from procedures.cycles.readings import Readings
from procedures.cycles.results import CYCLES_NAME, CycleResults, read_cycles

__all__ = [
    "CYCLES_NAME",
    "CycleAnalysis",
    "CycleResults",
    "Readings",
    "analyse_cycles",
    "cycles_summary",
    "read_cycle_log",
    "read_cycles",
]
