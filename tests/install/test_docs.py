import re
from importlib.metadata import version
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

import listener
from api.cli import build

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def prose(page):
    return re.sub(r"(?s)```.*?```", "", page.read_text(encoding="utf-8"))


def anchors(page):
    """As GitHub makes them."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    return [link for link in re.findall(r"\]\(([^)\s]+)\)", prose(page)) if "://" not in link]


@each_page
def test_every_relative_link_and_anchor_resolves(page):
    def resolves(link):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        return target.exists() and (not anchor or anchor in anchors(target))

    assert [link for link in links(page) if not resolves(link)] == []


def test_the_readme_leads_to_every_page():
    assert {f"docs/{page.name}" for page in PAGES[1:]} <= set(links(PAGES[0]))


@each_page
def test_every_command_and_flag_shown_exists(page):
    top, unknown = typer.main.get_command(build()), []
    for line in re.findall(r"(?m)(?:^ *|`|\| |-Hu watchdesk )watchdesk ([a-z][^`#|\n]*)", page.read_text("utf-8")):
        command, words = top, line.split()
        while words and hasattr(command, "commands"):
            command = command.commands.get(words.pop(0))
        flags = {flag for parameter in getattr(command, "params", ()) for flag in parameter.opts}
        if command is None or not {word for word in words if word.startswith("--")} <= flags | {"--help"}:
            unknown.append(line)
    assert unknown == []


def test_the_python_example_runs_and_the_page_lists_the_whole_interface(capsys, tmp_path):
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    exec(re.search(r"(?s)```python\n(.*?)```", page)[1], {})
    assert "mayday.unacknowledged" in capsys.readouterr().out
    assert sorted(re.findall(r"(?m)^\| `(\w+)", page)) == sorted(listener.__all__)
    (tmp_path / "log.txt").write_text("0\t2\tMayday, Mayday, Engine 9")
    assert "mayday.declared" in [event.type for event in listener.replay(tmp_path / "log.txt")]


def test_the_version_is_the_packages():
    assert CliRunner().invoke(build(), ["--version"]).stdout == f"watchdesk {version('watchdesk')}\n"
