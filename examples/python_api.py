"""Analyse the simulated example and rate its cable:  python examples/python_api.py [OUTPUT_FOLDER]"""

import sys
from pathlib import Path

from procedures import analyse_import, rate_ampacity, rate_emergency_time, read_sample
from procedures.logs import read_log
from procedures.publish import publish
from ratings import Duty

here = Path(__file__).parent / "heat-run"
sample = read_sample(here / "110kv-630.toml")
analysis = analyse_import(read_log(here / "110kv-630-simulated.csv"), sample, simulated=True)

duty = Duty(surface=45, energised=False)
ampacity = rate_ampacity(analysis.results, duty).refined
print(f"Ampacity: {ampacity.value:.0f} ± {ampacity.u95:.0f} A")

time = rate_emergency_time(analysis.results, duty, preload=700, current=2300)
print(f"Time at 2300 A: {time.refined.value:.0f} ± {time.refined.u95:.0f} s; the standard: {time.standard.value:.0f} s")

if len(sys.argv) > 1:
    publish(analysis, sys.argv[1])  # results.json, report.pdf, report.docx and results.xlsx
