import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text(page):
    return page.read_text(encoding="utf-8")


def anchors(page):
    headings = re.findall(r"^#+ (.+)", text(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_and_example_exists(page):
    for link in re.findall(r"\]\((?!http)([^)\s]+)\)", text(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
    for name in re.findall(r"examples/[\w/.-]+\.\w+", text(page)):
        assert (ROOT / name).exists(), name
    for name in re.findall(r"-m benchmarks\.([a-z_]+)", text(page)):
        assert (ROOT / "benchmarks" / f"{name}.py").exists(), name


def test_the_architecture_names_only_files_that_exist():
    named = re.findall(r"`(\w+/[\w/.]*[\w])`", text(ROOT / "docs" / "architecture.md"))
    assert named
    assert [name for name in named if not (ROOT / name).exists()] == []


def test_the_readme_lists_every_page_and_ci_runs_its_test_command():
    readme = text(PAGES[0])
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
    (command,) = re.findall(r"^ {4}(.* && pytest.*)", readme, re.MULTILINE)
    assert command in text(ROOT / ".ci" / "run").splitlines()


@pytest.mark.parametrize("page", [PAGES[0], ROOT / "docs" / "getting-started.md"], ids=lambda page: page.name)
def test_the_first_analysis_runs_in_an_empty_folder(heatrun, page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = re.findall(r"^(?: {4})?(cd .*|heatrun (?:init|analyse|ampacity|emergency) .*)", text(page), re.MULTILINE)
    outcomes = []
    for program, *arguments in map(shlex.split, lines):
        if program == "cd":
            monkeypatch.chdir(*arguments)
        else:
            outcomes.append(heatrun(*arguments))
    assert [outcome.code for outcome in outcomes] == [0, 0, 0, 0]
    assert "unsafe side" in outcomes[-1].out
