import json

import numpy as np
import pypdf
import pytest

from procedures.self_check import checks, exact_cable


def test_every_reference_case_passes_and_is_recorded(heatrun, tmp_path):
    said = heatrun("self-check", "--out", tmp_path, "--by", "李娜", "--lang", "zh", "--json").json
    assert said["passed"]
    assert json.loads((tmp_path / "self-check.json").read_bytes())["checks"] == said["checks"]
    text = "".join(page.extract_text() for page in pypdf.PdfReader(tmp_path / "self-check.pdf").pages)
    assert all(words in text for words in ("李娜", "821.776", "CIGRE TB 880", said["program_sha256"]))
    assert "exists already" in heatrun("self-check", "--out", tmp_path).err


def test_a_wrong_figure_and_a_crash_fail_and_are_recorded(heatrun, tmp_path, monkeypatch):
    monkeypatch.setattr(checks, "reference_cases", lambda: [checks._first_order(), checks._joint()])
    monkeypatch.setattr(exact_cable, "R20", 1.01 * exact_cable.R20)
    monkeypatch.setattr(checks, "assess_joint", lambda _: 1 / 0)
    outcome = heatrun("self-check", "--out", tmp_path)
    assert (outcome.code, "FAILED: 3 of 3" in outcome.out) == (4, True)
    assert "ZeroDivisionError" in (tmp_path / "self-check.json").read_text(encoding="utf-8")


def test_the_exact_cable_starts_as_on_a_half_space_and_ends_in_the_steady_state():
    early, late = exact_cable.step_response(np.array([1.0, 1e7]), surface_held=True)[0]
    capacity = 3.45e6 * 630e-6
    into_a_half_space = 4 / (3 * np.sqrt(np.pi)) * 2 * np.pi * 0.015 * np.sqrt(2.4e6 / 3.8) / capacity
    assert early == pytest.approx((1 - into_a_half_space) / capacity, rel=0.002)
    assert late == pytest.approx(exact_cable.TOTAL, rel=1e-6)
