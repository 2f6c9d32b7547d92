"""An analysis with made-up numbers, so that each test knows what the report must print."""

import io
from datetime import UTC, datetime
from types import SimpleNamespace

import numpy as np
import openpyxl
import pypdf
import pytest

from cable.places import SENSORS, Layer, Place, place_of
from cable.words import Text
from inversion.log import Log
from procedures.files import read_sample
from procedures.report import render_report, render_workbook
from procedures.results.schema import Results

RISE = {"conductor": 67, "left": 66.5, "right": 67.3, "insulation": 40, "sheath": 26, "surface": 22, "ambient": 0}
USED = {place: [name for name in SENSORS if place_of(name) is place] for place in Place}


def figure(value, u95=None):
    if u95 is None:
        return {"value": value}
    parts = {"ac_resistance": 0.8 * u95, "sensors": 0.6 * u95}
    return {"value": value, "u95": u95, "contributions": parts, "dominant": "ac_resistance"}


def rating(quantity, standard, refined, unsafe, **given):
    answers = {"standard": standard, "refined": refined, "standard_unsafe": unsafe}
    return {"quantity": quantity, "ambient_c": 23, "energised": False, "limit_c": 90, **answers, **given}


STANDARD = {
    "resistivity_k_m_per_w": {"insulation": 3.611, "buffer": 8.51, "oversheath": None},
    "equivalent_t_k_m_per_w": 0.7012,
    "equivalent_c_j_per_k_m": 6543.2,
    "rms_error_k": 1.234,
    "total_resistance_k_m_per_w": 0.7512,
    "surface_resistance_k_m_per_w": 0.35,
    "window_s": (19800, 21600),
    "window_current_a": 1300.0,
    "window_temperature_c": {place: 23 + rise for place, rise in RISE.items()},
    "outer_place": "surface",
    "sensors": USED,
    "exponential": None,
    "two_points": {"t_k_m_per_w": 0.4321, "c_j_per_k_m": 5111, "times_s": (600, 3000), "ill_conditioned": True},
    "least_squares": {"t_k_m_per_w": 0.6789, "c_j_per_k_m": 6222, "rms_error_k": 1.5},
}
REFINED = {
    "resistivity_k_m_per_w": {"insulation": 3.50234, "buffer": 9.0123, "oversheath": None},
    "resistivity_u95_k_m_per_w": {"insulation": 0.07123, "buffer": 0.25, "oversheath": None},
    "rms_error_k": 0.031,
    "rms_error_by_place_k": {"conductor": 0.031, "surface": 0.022},
    "resistivity_budget_k_m_per_w": {
        "insulation": figure(3.50234, 0.07123),
        "buffer": figure(9.0123, 0.25),
        "oversheath": {},
    },
    "total_resistance_k_m_per_w": figure(0.7534, 0.015),
    "heat_capacity_j_per_k_m3": {"insulation": figure(2.1e6, 1.2e5), "buffer": {}, "oversheath": {}},
    "capacity_growth_pct": figure(48, 11),
    "surface_coefficient_w_per_m2_k": figure(9.8, 0.3),
    "convection_factor": {},
    "emissivity": {},
    "hottest_c": 90.1,
    "sensors": USED | {Place.SHEATH: ["sheath_1", "sheath_3"]},
    "offsets_k": {"conductor_1": 0.05},
    "budget": [{"input": "current", "stated": Text("0.5 % at 95 %", "0.5 %（95 %）")}],
    "model": {
        "resistivity_k_m_per_w": dict.fromkeys(Layer, 7.777),
        "heat_capacity_j_per_k_m3": dict.fromkeys(Layer, 7.777e6),
        "capacity_growth": 0.5,
        "capacity_bend": 0,
        "conductor_capacity": 1,
        "sheath_capacity": 1,
        "convection": 1,
        "emissivity": 0.9,
        "influences": [],
    },
}
RATINGS = {
    "ampacity": [rating("current_a", figure(1301.4), figure(1299.2, 9.3), False)],
    "emergency_time": [
        rating("duration_s", {"unlimited": True}, figure(9000, 600), True, preload_a=650, current_a=1560),
        rating("duration_s", figure(3000), figure(1800, 72), True, preload_a=650, current_a=2600),
    ],
    "emergency_current": [rating("current_a", figure(2400), figure(2390, 25), False, preload_a=650, duration_s=3600)],
}
RUN = {
    "started_utc": datetime(2026, 3, 2, 8, tzinfo=UTC),
    "operator": "Night shift",
    "instruments": [{"role": "logger", "identity": "Keysight,34970A,0,13-2-2"}],
}


@pytest.fixture(scope="session")
def check():
    def make(name, verdict):
        texts = {"condition": Text(name, name), "required": Text("4 h", "4 h"), "measured": Text("1.25 h", "1.25 h")}
        return {"key": name, "verdict": verdict, **texts}

    return make


@pytest.fixture(scope="session")
def made_up(examples, check):
    """`made_up(**changes)` is an analysis; each change replaces a part of its results, and `run` adds to its run."""
    sample = read_sample(examples / "heat-run" / "110kv-630.toml")

    def make(name="Sample A", rows=40, run=(), **changes):
        time = np.arange(rows) * 540.0
        sensors = {each: 23 + RISE[place_of(each)] * (1 - np.exp(-time / 3000)) for each in SENSORS}
        sensors["sheath_2"][3] = np.nan
        log = Log(time, np.full(rows, 1300.0), sensors)
        results = Results.model_validate(
            {
                "format_version": 1,
                "software_version": "9.8.7",
                "source": {"name": "log.csv", "sha256": "0123456789abcdef" * 4, "rows": rows, "duration_s": time[-1]},
                "sample": sample.model_copy(update={"name": name}),
                "run": None if run is None else RUN | dict(run),
                "ac_resistance": {"origin": "IEC 60287-1-1", "at_90c_ohm_per_km": 0.03862},
                "standard": STANDARD,
                "refined": REFINED,
                "compliance": {"passed": True, "checks": [check("Hold", "met")]},
                "ratings": RATINGS,
                **changes,
            }
        )
        measured = {place: log.mean(place) for place in Place}
        fitted = [Place.CONDUCTOR, Place.SURFACE] if results.refined else []
        curves = SimpleNamespace(
            time=time,
            current=log.current,
            measured=measured,
            standard=measured[Place.CONDUCTOR] + np.sin(time / 3000),
            refined_time=time if fitted else np.empty(0),
            refined={place: measured[place] for place in fitted},
            refined_residual={place: 0.03 * np.cos(time) for place in fitted},
        )
        return SimpleNamespace(results=results, log=log, curves=curves)

    return make


@pytest.fixture(scope="session")
def printed():
    """`printed(analysis, ...)` is the PDF, with each page's text in `.pages` and all of it in `.text`."""

    def read(*arguments):
        reader = pypdf.PdfReader(io.BytesIO(render_report(*arguments)))
        pages = [" ".join(page.extract_text().split()) for page in reader.pages]
        return SimpleNamespace(reader=reader, pages=pages, text=" ".join(pages))

    return read


@pytest.fixture(scope="session")
def opened():
    """`opened(analysis, ...)` is the workbook as openpyxl reads it."""
    return lambda *arguments: openpyxl.load_workbook(io.BytesIO(render_workbook(*arguments)))
