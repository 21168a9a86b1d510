import re
from pathlib import Path

import pytest

from transit_designer.cli.main import main
from transit_designer.core.commands.options import COMMANDS
from transit_designer.scripts.settings_page import PAGE, page

ROOT = Path(__file__).resolve().parents[2]
README = ROOT / "README.md"
PAGES = [README, *(ROOT / "docs").rglob("*.md")]


def test_the_settings_page_says_what_the_settings_do():
    assert PAGE.read_text(encoding="utf-8") == page(), "run `make settings-page`"


def test_the_command_line_page_has_every_option_and_no_other(capsys):
    for command in COMMANDS:
        with pytest.raises(SystemExit):
            main([command, "--help"])
    text = (ROOT / "docs" / "reference" / "command-line.md").read_text(encoding="utf-8")
    offered, documented = (
        set(re.findall(r"--\w[\w-]+", t)) for t in (capsys.readouterr().out, text)
    )
    assert documented == offered


def anchors(path):
    """A page's headings, as GitHub names them in links."""
    prose = re.sub(r"```.*?```", "", path.read_text(encoding="utf-8"), flags=re.S)
    headings = re.findall(r"^#+ (.*)", prose, re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links():
    """Each link within the manual, as its page, the file that it leads to, and its anchor."""
    return [
        (source, (source.parent / target).resolve() if target else source, anchor)
        for source in PAGES
        for target, anchor in re.findall(r"]\(([^):#]*)#?([^):]*)\)", source.read_text("utf-8"))
    ]


def test_links_lead_to_a_file_and_a_heading():
    broken = [
        f"{source.name}: {target.name}#{anchor}"
        for source, target, anchor in links()
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_the_readme_links_to_every_page():
    assert set(PAGES) - {target for source, target, _ in links() if source == README} == {README}


def test_the_pages_that_the_source_names_exist():
    sources = [ROOT / "Makefile", *ROOT.glob("*.py")]
    for folder in "benchmarks", "cli", "core", "scripts", "ui":
        sources += (ROOT / folder).rglob("*.py")
    named = {x for path in sources for x in re.findall(r"docs/\S+\.md", path.read_text("utf-8"))}
    assert named
    assert [name for name in named if not (ROOT / name).exists()] == []
