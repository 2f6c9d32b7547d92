"""From nothing to revision 2, in Chinese, with the program that `.ci/installed` has installed from a wheel."""

import io
import os
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import docx
import pypdf
import pytest
from playwright.sync_api import expect

VARIABLE = "HEATRUN_INSTALLED"
CUSTOMER = '<b>南方电网</b> #read("x")'
THIN = {  # it reaches 90 °C in under an hour
    "name": "66 kV 1×240",
    "rated_voltage_kv": 66,
    "conductor.area_mm2": 240,
    "conductor.diameter_mm": 18.4,
    "conductor.dc_resistance_20c_ohm_per_km": 0.0754,
    "insulation.outer_diameter_mm": 45.4,
    "sheath.outer_diameter_mm": 58.5,
    "oversheath.outer_diameter_mm": 66.3,
}


@pytest.fixture
def python():
    if not (path := os.environ.get(VARIABLE)):
        pytest.skip(f"{VARIABLE} does not name the Python of an installed heatrun")
    return str(Path(path).absolute())


def packed(text):
    return "".join(text.split())


def pdf_text(data):
    return packed("".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(data)).pages))


def issue(screen, button, **typed):
    for key, text in typed.items():
        screen.page.locator(f'.issuing .field[data-key="{key}"] input').fill(text)
    screen.press(button)
    screen.press("签发")


def test_from_an_empty_folder_to_revision_2(python, serve, visit, tmp_path):
    def heatrun(*arguments):
        command = [python, "-m", "heatrun", *map(str, arguments), "--lang=zh"]
        environment = os.environ | {"PYTHONUTF8": "1"}
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8")

    with serve(tmp_path / "runs", python=python) as console:
        screen = visit(console, "/rigs", "zh-CN")
        screen.sees("文件没有错误")
        screen.fill(rig_name="一号台")
        screen.press("保存装置文件")
        screen.sees("已保存为")

        screen.open("/setup")
        screen.choose(screen.page.locator(".q-select", has_text="一号台.toml"), "虚拟试验装置")
        screen.fill(**THIN, hold_h=0.5, cool_h=0.1, speed=10000, operator="张伟", rest_h=26, customer=CUSTOMER)
        for line in screen.page.locator(".checklist .q-checkbox").all():
            line.click()
        screen.press("开始试验")
        screen.ready("**/runs/*")
        assert "草稿" in pdf_text(screen.download("报告（PDF）"))
        screen.press("查看结果")
        screen.ready("**/results")
        screen.sees("草稿尚未签发")
        issue(screen, "签发报告", report_number="检字-17", by="李娜")
        screen.sees("报告 检字-17 第 1 版", ".revision")
        screen.ready()
        (run,) = console.runs.glob("2*")
        first = (run / "issued" / "revision-1" / "report.pdf").read_bytes()

        screen.page.get_by_text("更正试样并重新分析").click()
        correction = screen.page.locator(".fold", has_text="更正试样并重新分析")
        screen.fill(**{"oversheath.outer_diameter_mm": 66.45})
        screen.press("重新分析")
        expect(correction.get_by_role("alert")).to_contain_text("更改人")
        screen.is_sound()
        for key, text in (("by", "张伟"), ("reason", "复测外径")):
            correction.locator(f'.field[data-key="{key}"] input').fill(text)
        screen.press("重新分析")
        screen.sees("草稿尚未签发")
        screen.ready()
        issue(screen, "签发新版次", by="李娜", reason="外径录入有误")
        screen.sees("报告 检字-17 第 2 版", ".revision")
        screen.ready()
        screen.page.get_by_text("更改历史").click()
        assert screen.cells("试样 › 外护套", ".changes")[:3] == ["66.3", "66.45", "张伟"]
        screen.is_sound()

        files = [
            screen.page.request.get(link.get_attribute("href")).body()
            for link in screen.page.locator(".revision a").all()
        ]
        assert files[3] == first
        in_word = packed("".join(docx.Document(io.BytesIO(files[1])).element.itertext()))
        for text in (pdf_text(files[0]), in_word):
            assert "草稿" not in text
            for words in ("报告 检字-17 第 1 版", "外径录入有误", "复测外径", "66.45", "仿真", CUSTOMER):
                assert packed(words) in text
        screen.press("核验")
        screen.sees("完好", ".issuing")
        assert heatrun("verify", run).returncode == 0

        shortened = shutil.copytree(run, tmp_path / "shortened")
        for folder, edit in ((run, "UPDATE scans SET surface_1 = surface_1 + 0.01"), (shortened, "DELETE FROM scans")):
            with closing(sqlite3.connect(folder / "record.sqlite")) as record, record:
                record.execute(f"{edit} WHERE id = 100")
            said = heatrun("verify", folder)
            assert said.returncode == 4
            assert "`scans` 表第 100" in said.stdout
        screen.press("核验")
        screen.sees("已被改动", ".issuing")
