import re
import shutil
import subprocess

import pytest

from heatrun.manual.pages import Page, contents, page_names, read_page, version_of
from heatrun.manual.rendering import render
from heatrun.manual.search import search
from heatrun.shipped import DOCS, linked_files
from tools.manual import differences, mark, translations

FOR_A_TECHNICIAN = """getting-started install console sample rig commissioning running programmes manual-rig safety
notifications logs analysis ratings report issuing self-check cycles"""


def test_what_a_technician_needs_is_in_chinese():
    assert [name for name in FOR_A_TECHNICIAN.split() if read_page(name, "zh").language != "zh"] == []


@pytest.mark.parametrize("page", translations(), ids=lambda page: f"{page.language}/{page.name}")
def test_no_translation_lags_its_english(page):
    assert not page.lags, "`python tools/manual.py` shows what changed; docs/translating.md has the steps"
    assert differences(page) == []


def test_a_change_of_the_english_is_noticed_and_cannot_be_marked_away(tmp_path):
    (tmp_path / "zh").mkdir()
    english, chinese = tmp_path / "hold.md", tmp_path / "zh" / "hold.md"
    english.write_text("# Hold\n\nIt lasts 4 h.\n", encoding="utf-8")
    chinese.write_text("# 保温\n\n持续 4 h。\n", encoding="utf-8")
    assert read_page("hold", "zh", tmp_path).lags
    assert mark(chinese) == []
    assert not read_page("hold", "zh", tmp_path).lags
    english.write_text("# Hold\n\nIt lasts 6 h, or `hold_h`.\n", encoding="utf-8")
    assert mark(chinese) == ["lacks the names ['hold_h']", "lacks the numbers ['6']"]
    assert read_page("hold", "zh", tmp_path).lags


@pytest.mark.skipif(not shutil.which("git"), reason="git is absent")
def test_a_version_is_gits_name_for_the_text():
    named = subprocess.run(["git", "hash-object", "--stdin"], input="90 °C\n".encode(), capture_output=True, check=True)
    assert version_of("90 °C\n") == named.stdout.decode().strip()


def test_the_chinese_pages_keep_to_the_glossary():
    glossary = read_page("translating", "en").markdown.partition("## Chinese glossary")[2]
    rows = [line.split("|") for line in glossary.splitlines() if line.startswith("| ")][1:]
    refused = [word.strip() for row in rows for word in row[3].split(",") if word.strip()]
    assert "热阻系数" in refused
    assert [(page.name, word) for page in translations() for word in refused if word in page.markdown] == []


@pytest.mark.parametrize("language", ["en", "zh"])
def test_every_link_leads_somewhere_in_the_console(language):
    pages = {page.name: page for part in contents(language).values() for page in part}
    assert sorted(pages) == page_names()
    places = {f"/manual/{name}" for name in pages} | {f"/manual/files/{name}" for name in linked_files()}
    places |= {f"/manual/{name}#{each.anchor}" for name, page in pages.items() for each in render(page).sections}
    links = [
        (name, link)
        for name, page in pages.items()
        for link in re.findall(r'(?:href|src)="(?!http)([^"]+)', render(page).html)
    ]
    assert [(name, link) for name, link in links if re.sub("^#", f"/manual/{name}#", link) not in places] == []
    assert [name for name, page in pages.items() if "**" in re.sub(r"(?s)<code.*?</code>", "", render(page).html)] == []


def test_every_link_of_a_translation_also_works_among_the_files():
    for page in translations():
        for link in re.findall(r"\]\((?!http)([^)#\s]+)", page.markdown):
            assert (DOCS / page.language / link).exists(), (page.name, link)


def test_markup_in_a_page_stays_text_and_chinese_lines_join():
    html = render(Page("x", "zh", "# 题\n\n<script>导体\n温度\n", "# Title\n")).html
    assert html == '<h1 id="title">题</h1>\n<p>&lt;script&gt;导体温度</p>\n'


@pytest.mark.parametrize(
    ("query", "language", "place"),
    [
        ("传感器故障", "zh", "analysis#faulty-sensors"),  # the page has these words only in another order
        ("线夹", "zh", "commissioning#the-clamps"),
        ("西门子Ｓ７", "zh", "rig#siemens-s7"),
        ("离线安装", "zh", "install#with-no-internet"),
        ("--date-order", "zh", "logs#when-a-file-leaves-a-doubt"),
        ("Faulty SENSOR", "en", "analysis#faulty-sensors"),
        ("shortcut", "en", "install#a-shortcut-that-starts-the-console"),
    ],
)
def test_the_search_finds_the_section(query, language, place):
    assert place in [f"{hit.page.name}#{hit.section.anchor}" for hit in search(query, language)[:2]]


@pytest.mark.parametrize("query", ["", " ", "(*[", "熊猫竹子", "ampacity zzzz"])
def test_the_search_may_find_nothing(query):
    assert search(query, "zh") == []
