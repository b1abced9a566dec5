import re
import shutil
from importlib.metadata import version
from pathlib import Path

import pytest
import typer
from markdown_it import MarkdownIt
from playwright.sync_api import sync_playwright
from typer.testing import CliRunner

import listener
from api.cli import build
from listener.config.configuration import Configuration
from tests.api.console.conftest import FLAGS

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
OTHER_PAGES = [ROOT / "CHANGELOG.md", ROOT / "audio_fixtures" / "README.md"]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
PRINT_STYLE = """
body { font: 11pt/1.3 sans-serif; margin: 0 }
h1 { font-size: 18pt; margin: 0 }
table { border-collapse: collapse }
td, th { border: 1px solid; padding: 3pt 6pt }
"""


def prose(page):
    return re.sub(r"(?s)```.*?```", "", page.read_text(encoding="utf-8"))


def anchors(page):
    """As GitHub makes them."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    return [link for link in re.findall(r"\]\(([^)\s]+)\)", prose(page)) if "://" not in link]


@pytest.mark.parametrize("page", PAGES + OTHER_PAGES, ids=lambda page: str(page.relative_to(ROOT)))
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


def test_the_dispatchers_page_prints_on_one_sheet():
    html = MarkdownIt().enable("table").render((ROOT / "docs" / "dispatcher.md").read_text(encoding="utf-8"))
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS).new_page()
        page.set_content(f"<!doctype html><style>{PRINT_STYLE}</style>{html}")
        pdf = page.pdf(format="Letter", margin=dict.fromkeys(("top", "right", "bottom", "left"), "0.5in"))
    assert len(re.findall(rb"/Type /Page\b", pdf)) == 1


def test_the_example_configuration_names_every_setting():
    """The manual has no other reference for them."""
    example = (ROOT / "listener" / "config" / "example.toml").read_text(encoding="utf-8")
    schema = Configuration.model_json_schema()
    keys = {key for table in (schema, *schema["$defs"].values()) for key in table.get("properties", ())}
    keys.remove("relative_to")  # filled in as the file is loaded
    assert keys - set(re.findall(r"\w+", example)) == set()


def test_the_python_example_runs_and_the_page_lists_the_whole_interface(capsys, tmp_path):
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    exec(re.search(r"(?s)```python\n(.*?)```", page)[1], {})
    assert "mayday.unacknowledged" in capsys.readouterr().out
    assert sorted(re.findall(r"(?m)^\| `(\w+)", page)) == sorted(listener.__all__)
    (tmp_path / "log.txt").write_text("0\t2\tMayday, Mayday, Engine 9")
    assert "mayday.declared" in [event.type for event in listener.replay(tmp_path / "log.txt")]


def test_the_version_is_the_packages():
    assert CliRunner().invoke(build(), ["--version"]).stdout == f"watchdesk {version('watchdesk')}\n"
