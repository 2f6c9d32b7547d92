import re
import time
from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path

import pytest
from PIL import Image

from cable.words import Text
from procedures.report import Change, IssueMark, ReportDetails, read_details
from procedures.report.fonts import DOUBTFUL, font_files

NAME = '<script>#read("x") =1+1 电缆'
DETAILS = read_details(Path(__file__).parent / "fixtures" / "details-1.toml")


def event(time, kind, text):
    return {"time_s": time, "utc": datetime(2026, 3, 2, 9, tzinfo=UTC), "kind": kind, "text": Text(text, text)}


@pytest.fixture(scope="module")
def english(made_up, printed):
    return printed(made_up(NAME, run={"simulated": True}), "en", DETAILS)


@pytest.fixture(scope="module")
def chinese(made_up, printed):
    return printed(made_up(NAME, source={"simulated": True}), "zh")


def test_a_name_that_looks_like_code_is_printed_as_it_is(english, chinese):
    assert NAME in english.pages[0]
    assert NAME in chinese.pages[0]


def test_every_page_is_numbered_traceable_and_marked_as_simulated(english, chinese):
    for number, page in enumerate(english.pages, 1):
        for text in (f"Page {number} of {len(english.pages)}", "SIMULATED: not a", "heatrun 9.8.7", "HR-0001"):
            assert text in page
        assert "0123456789abcdef" * 4 in page
    for number, page in enumerate(chinese.pages, 1):
        assert f"第 {number} 页，共 {len(chinese.pages)} 页" in page
        assert "非实测" in page


@pytest.mark.parametrize(
    "text",
    [
        "示例实验室",
        "Customer, Customer's address",
        "Operator Day shift",
        "Compliant with the test conditions",
        "A calibration was overdue",
        "Insulation resistivity K·m/W 3.611 3.502 0.071",
        "Oversheath resistivity K·m/W not determined not determined",
        "In 2 of the 3 emergency cases",
        "50.0 min by the standard, against 30.0 ± 1.2 min",
        "Approver A name",
    ],
)
def test_the_first_page_gives_the_verdict_and_the_headlines(english, text):
    assert text in english.pages[0]


@pytest.mark.parametrize(
    "text",
    [
        "Buffer Tape and air gap 7.00 82.00",
        "Keysight,34970A,0,13-2-2",
        "Logger Serial 1 CAL-1 2026-03-01 OVERDUE",
        "2026-03-02 in date",
        "Hold 4 h 1.25 h met",
        "The sample rested 20 h.",
        "Sheath sheath_1, sheath_2, sheath_3 sheath_1, sheath_3",
        "by more than its uncertainty: Buffer resistivity.",
        "Calculated by IEC 60287-1-1 0.03862",
        "Two points (eq. 17) 0.4321 5111 36.8 not determined ill-conditioned",
        "Least squares (eq. B.8) 0.6789 6222",
        "Closest curve (annex B) 0.7012 6543",
        "A.c. resistance 1.63 2.22",  # 0.8 of 0.07123 / 3.50234 and of 0.25 / 9.0123
        "1301 1299 9 +0.2 A.c. resistance",
        "650 1560 unlimited 150 10 – unsafe",
        "650 2600 50.0 30.0 1.2 +66.7 unsafe",
        "650 60 2400 2390 25 +0.4 A.c. resistance",
    ],
)
def test_the_chapters_hold_the_results(english, text):
    assert text in english.text


def test_a_starting_value_of_the_fit_is_never_quoted(english):
    assert "7.777" not in english.text


def test_the_first_page_points_to_the_right_section(english):
    assert "Section 4 lists the deviations (1) and warnings (1)" in english.pages[0]
    assert "4 Deviations and warnings" in english.text
    assert "5 Sensors" in english.text


def test_the_chinese_report_uses_the_standards_terms_and_no_english_sentence(chinese):
    for term in ("动态热参数", "电缆载流量", "应急负荷时间", "等效热阻", "等效热容", "缓冲层热阻率", "绝缘介质损耗"):
        assert term in chinese.text
    assert "金属套外侧 1、3" in chinese.text
    assert not re.findall(r"\b(?:the|of|and|not)\b", chinese.text)


def test_only_the_bundled_fonts_are_used_and_all_are_embedded(chinese):
    for page in chinese.reader.pages:
        for font in page["/Resources"]["/Font"].values():
            descriptor = font["/DescendantFonts"][0]["/FontDescriptor"]
            assert re.search("NotoSansSC|DejaVuSans", descriptor["/FontName"])
            assert {"/FontFile2", "/FontFile3"} & set(descriptor)


def test_a_tripped_run_says_what_went_wrong(made_up, printed, check):
    run = {
        "outcome": "tripped",
        "events": [event(60, "note", "Door *opened* $x$ @a\x00b"), event(3725, "trip", "Too hot")],
        "interruptions": [{"time_s": 1800, "duration_s": 90, "hold_restarted": True}],
        "certificates": [{"sensor": "left_1", "certificate": "C-7", "due": "2025-01-01", "overdue": True}],
        "dropped_sensors": ["right_2"],
    }
    compliance = {"passed": False, "checks": [check("Hold", "not met"), check("Rest", "not known")]}
    finding = {"sensors": ["sheath_2"], "fault": "stuck", "left_out": True, "text": Text("sheath_2 is stuck", "")}
    report = printed(made_up(run=run, compliance=compliance, screening=[finding], warnings=[Text("Mind this", "")]))
    for text in ("Not compliant", "Not met: Hold.", "Not known from the data: Rest.", "The rig tripped"):
        assert text in report.pages[0]
    for text in (
        "Hold 4 h 1.25 h NOT MET",
        "Trip at 1:02:05: Too hot",
        "Interrupted at 0:30:00 for 0:01:30; the hold was started again.",
        "C-7 2025-01-01 OVERDUE",
        "stopped trusting right_2",
        "sheath_2 is stuck",
        "Mind this",
        "note Door *opened* $x$ @a b",
    ):
        assert text in report.text
    assert "simulated" not in report.text.lower()


def test_without_a_refined_fit_the_standards_emergency_figure_carries_a_warning(made_up, printed, check):
    case = made_up().results.ratings.emergency_time[1].model_dump() | {"refined": {}, "standard_unsafe": False}
    compliance = {"passed": True, "checks": [check("Rest", "not known")]}
    report = printed(made_up(run=None, refined=None, ratings={"emergency_time": [case]}, compliance=compliance))
    for text in ("as far as the data show", "3.611 not determined", "Eq. 7 can overstate the time"):
        assert text in report.pages[0]
    assert "650 2600 50.0 not determined" in report.text
    assert "unsafe side" not in report.text


def test_a_long_record_is_abridged_openly_and_keeps_its_trip(made_up, printed):
    events = [event(n, "trip" if n == 305 else "note", f"Entry {n}.") for n in range(610)]
    text = printed(made_up(run={"events": events})).text
    assert "10 rows are left out here" in text
    assert {int(n) for n in re.findall(r"Entry (\d+)\.", text)} == {*range(300), 305, *range(310, 610)}


def test_a_long_name_is_printed_whole(made_up, printed):
    report = printed(made_up("W" * 200), "en", ReportDetails(customer="Q" * 300))
    assert "W" * 200 in report.pages[0].replace(" ", "")
    assert "Q" * 300 in report.pages[0].replace(" ", "")


def test_the_logo_is_printed_and_a_broken_one_costs_only_a_warning(made_up, printed, tmp_path):
    details = ReportDetails(logo=tmp_path / "logo.png")
    Image.new("RGB", (600, 200), "navy").save(details.logo)
    assert [each.image.size for each in printed(made_up(), "en", details).reader.pages[0].images] == [(600, 200)]
    details.logo.write_bytes(b"not a picture")
    assert "The logo is left out: logo.png is not a picture" in printed(made_up(), "en", details).text


def test_a_report_is_a_draft_on_every_page_until_it_is_issued(english):
    assert all("DRAFT: not issued" in page for page in english.pages)


def test_a_crowded_revision_keeps_its_summary_on_one_page(made_up, printed):
    at = datetime(2026, 3, 9, 14, 5, tzinfo=timezone(timedelta(hours=8)))
    issue = IssueMark(
        *(False, "HR-9", 2, "Wang", at, "HR-9, revision 1", "A diameter was wrong", "The customer asked"),
        changes=[Change("d2", "68.0", "68.4", "Li", at, "Typing error")],
        hashes=[("seal.json", "ab" * 32)],
    )
    doubts = [{"code": "x", "blocking": n < 2, "text": Text(f"Doubt {n} " + "is long " * 30, "")} for n in range(6)]
    details = DETAILS.model_copy(update={"maker": "𠮷田"})
    report = printed(
        made_up(run={"simulated": True, "by_hand": True}, usable=False, doubts=doubts), "en", details, issue
    )
    for text in ("NOT USABLE", "The customer asked", "Doubt 5", "2026-03-09 14:05 +08:00", "Approver A name"):
        assert text in report.pages[0]
    assert "1 Sample" in report.pages[1]
    assert all("HR-9, revision 2" in page and "ab" * 32 in page and "DRAFT" not in page for page in report.pages)
    assert "d2 68.0 68.4 Li" in report.text
    assert "[U+20BB7]田" in report.pages[0] and "fonts lack some characters" in report.pages[0]


def test_the_fonts_have_every_character_that_is_not_looked_up():
    from matplotlib.ft2font import FT2Font

    present = {code for path in font_files() for code in FT2Font(str(path)).get_charmap()}
    assert {code for code in range(32, 0x10000) if not DOUBTFUL.match(chr(code))} <= present


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="the time zone cannot be set here")
def test_times_are_local_and_carry_their_offset(made_up, opened, monkeypatch):
    try:
        with monkeypatch.context() as patch:
            patch.setenv("TZ", "CST-8")
            time.tzset()
            book = opened(made_up(run={"events": [event(60, "note", "Seen")]}))
    finally:
        time.tzset()
    cells = {cell for sheet in book for row in sheet.values for cell in row}
    assert {"2026-03-02 16:00 +08:00", "2026-03-02 17:00:00 +08:00"} <= cells
