"""Keep the manual's translations up to date.

python tools/manual.py                 lists the pages that lag, and shows what changed in the English
python tools/manual.py docs/zh/X.md    marks that page as up to date, once you have changed it
"""

import re
import subprocess
import sys
from collections import Counter
from difflib import unified_diff
from pathlib import Path

from heatrun.manual.pages import Page, read_page, version_of
from heatrun.shipped import DOCS


def translations(docs: Path = DOCS) -> list[Page]:
    return [read_page(path.stem, path.parent.name, docs) for path in sorted(docs.glob("*/*.md"))]


def _facts(markdown: str) -> dict[str, Counter[str]]:
    """What a translation must share with its English."""
    prose = re.sub(r"(?ms)^ *```.*?^ *```", "", markdown)
    code = "".join(re.findall(r"(?ms)^ *```.*?^ *```|^ {4}[^\n]*\n", markdown))
    links = re.findall(r"\]\((?:\.\./)*([^)\s]+)\)", prose)
    words = re.sub(r"\]\([^)\s]+\)|`[^`]+`|(?m:^\d+\. )", "", prose)
    return {
        "headings": Counter(re.findall(r"(?m)^#+ ", prose)),
        "table rows": Counter(re.findall(r"(?m)^\|", prose)),
        "names": Counter({" ".join(name.split()) for name in re.findall(r"`([^`]+)`", prose)}),
        "commands": Counter(re.findall(r"(?m)^ *(heatrun [a-z-]+ [-\w].*?)(?: +#.*)?$", code)),
        "links": Counter(set(links)),
        "numbers": Counter(set(re.findall(r"\d+(?:\.\d+)?", re.sub(r"(?<=\d)[, ](?=\d{3}\b)", "", words)))),
    }


def differences(page: Page) -> list[str]:
    """What the English has and the translation lacks, and the reverse. A translation may write a word as a number."""
    english, own = _facts(page.english), _facts(page.markdown)
    found = []
    for kind in english:
        if lacking := english[kind] - own[kind]:
            found.append(f"lacks the {kind} {list(lacking.elements())}")
        if kind != "numbers" and (extra := own[kind] - english[kind]):
            found.append(f"has the extra {kind} {list(extra.elements())}")
    return found


def changes_since(page: Page) -> str:
    command = ["git", "cat-file", "blob", page.translated_from or "none"]
    then = subprocess.run(command, cwd=DOCS, capture_output=True, encoding="utf-8", check=False)
    if then.returncode:
        return "git does not have the English that was translated. Compare the two pages whole.\n"
    return "".join(unified_diff(then.stdout.splitlines(True), page.english.splitlines(True), "then", "now", n=1))


def mark(path: Path) -> list[str]:
    """Mark a translation as up to date, unless it plainly is not."""
    page = read_page(path.stem, path.parent.name, path.parent.parent)
    if not (found := differences(page)):
        stamp = f"<!-- Translated from English version {version_of(page.english)} -->\n"
        path.write_text(stamp + page.markdown, encoding="utf-8", newline="\n")
    return found


def main(paths: list[str]) -> int:
    faults = [f"{path} {fault}" for path in paths for fault in mark(Path(path).resolve())]
    if not paths:
        lagging = (page for page in translations() if page.lags)
        faults = [f"docs/{page.language}/{page.name}.md lags:\n{changes_since(page)}" for page in lagging]
    print("\n".join(faults) or "Up to date.")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
