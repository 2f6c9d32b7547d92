"""Results that are not usable, and how that reaches everything made from them."""

import json
from functools import cache
from io import BytesIO

import numpy as np
import pytest
from pypdf import PdfReader

from benchmarks.support.heat_run_simulator import SAMPLES
from inversion import Log
from procedures import analyse, read_results
from procedures.report import render_report
from tests.simulated_runs import RESULTS_1, USUAL, log_of, results_of


@cache
def with_current(factor):
    log = log_of()
    return analyse(Log(log.time, factor * log.current, log.sensors), SAMPLES[USUAL], with_ratings=False)


def blocking(results):
    assert not (results.usable or results.compliance.passed)
    return {doubt.code for doubt in results.doubts if doubt.blocking}


@pytest.mark.parametrize("factor", [0.88, 1.25])
def test_a_wrong_current_is_not_usable_and_its_factor_is_named(factor):
    results = with_current(factor).results
    assert blocking(results) == {"heat_balance"}
    named = float(results.doubts[0].text.en.split("true current were ")[1].split()[0])
    assert named == pytest.approx(1 / factor, abs=0.02)


def test_a_current_that_is_a_few_per_cent_wrong_is_doubted():
    results = with_current(1.06).results
    assert [(doubt.code, doubt.blocking) for doubt in results.doubts] == [("heat_balance", False)]


def test_a_sample_file_with_another_insulation_is_not_usable():
    table = SAMPLES[USUAL].model_dump()
    for layer in ("insulation", "sheath", "oversheath"):
        table[layer]["outer_diameter_mm"] += 22
    assert "sample" in blocking(analyse(log_of(), type(SAMPLES[USUAL])(**table), with_ratings=False).results)


@pytest.mark.parametrize("places", [("conductor", "left", "right"), ("sheath",)])
def test_sensors_that_freeze_together_are_not_usable(places):
    log = log_of()
    hung = {
        name: np.where(log.time > 15000, row[1000], row) for name, row in log.sensors.items() if name.startswith(places)
    }
    results = results_of(Log(log.time, log.current, {**log.sensors, **hung}))
    assert "frozen" in blocking(results)
    assert [set(found.sensors) for found in results.screening if found.fault == "frozen"] == [set(hung)]


def test_the_first_page_says_so_before_all_else():
    page = PdfReader(BytesIO(render_report(with_current(0.88), "en", None))).pages[0].extract_text()
    assert page.index("NOT USABLE") < page.index("Date of issue")
    assert "Compliant with" not in page


def test_every_rating_says_so_first(heatrun, tmp_path, examples):
    path = tmp_path / "results.json"
    path.write_text(with_current(0.88).results.to_json(), encoding="utf-8")
    for command in (
        ("ampacity", path, "--surface-c", 45),
        ("emergency", path, "--surface-c", 45, "--preload-a", 500, "--current-a", 2000),
        ("profile", path, examples / "heat-run" / "daily-load.csv", "--ambient-c", 20),
        ("compare", RESULTS_1, path),
        ("installed", examples / "installed" / "110kv-flat-cross-bonded.toml", "--results", path),
    ):
        assert heatrun(*command).out.startswith("NOT USABLE"), command
    assert heatrun("ampacity", path, "--surface-c", 45, "--json").json["usable"] is False


def test_format_1_is_judged_by_the_evidence_that_it_holds(tmp_path):
    assert read_results(RESULTS_1).usable
    data = json.loads(RESULTS_1.read_bytes())
    data["refined"]["model"]["conductor_capacity"] = 0.64  # as a current logged 20 % low gave
    (tmp_path / "results.json").write_text(json.dumps(data), encoding="utf-8")
    assert not read_results(tmp_path).usable
