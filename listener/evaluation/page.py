"""One HTML file with tables and plots. It needs no network and runs no script."""

from base64 import b64encode
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import jinja2
from matplotlib.figure import Figure

from listener.evaluation.plots import as_svg
from listener.evaluation.tables import Table


def as_html(title: str, paragraphs: Sequence[str], tables: Iterable[Table], figures: Mapping[str, Figure]) -> str:
    source = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    template: jinja2.Template = jinja2.Template(source, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    images = {caption: b64encode(as_svg(figure)).decode() for caption, figure in figures.items()}
    return template.render(title=title, paragraphs=paragraphs, tables=tables, images=images)
