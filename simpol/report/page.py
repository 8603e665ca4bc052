"""Join the executed notebooks into one page that needs no network and no script.

Maths becomes MathML, which browsers set themselves.
"""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, StrictUndefined
from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

Block = dict[str, Any]


def _mathml(tex: str, options: dict[str, Any]) -> str:
    markup = convert(tex, display="block" if options["display_mode"] else "inline")
    return markup.replace(' xmlns="http://www.w3.org/1998/Math/MathML"', "")


_MARKDOWN = MarkdownIt("commonmark", {"html": False}).use(dollarmath_plugin, renderer=_mathml)


def render(notebooks: list[Any], tables: list[Block], **context: Any) -> str:
    """The config's tables go first, and then cells tagged ``lead``, whichever notebook has them."""
    cells = [cell for notebook in notebooks for cell in notebook["cells"]]
    cells.sort(key=lambda cell: "lead" not in cell["metadata"].get("tags", ()))
    blocks: list[Block] = [{"kind": "heading", "text": "Your tables"}, *tables] if tables else []
    blocks += [block for cell in cells for block in _blocks(cell)]
    counters = {kind: itertools.count(1) for kind in ("heading", "table", "figure")}
    for block in blocks:
        if block["kind"] in counters:
            block["number"] = next(counters[block["kind"]])
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters["url"] = quote
    environment.globals["runs_of"] = itertools.groupby
    template = environment.from_string(Path(__file__).with_suffix(".html").read_text("utf-8"))
    runs = [(kind, list(run)) for kind, run in itertools.groupby(blocks, lambda one: one["kind"])]
    return template.render(blocks=blocks, runs=runs, **context)


def _blocks(cell: Any) -> Iterator[Block]:
    if cell["cell_type"] == "markdown":
        text = "".join(cell["source"])
        if text.startswith("## "):
            heading, _, text = text.partition("\n")
            yield {"kind": "heading", "text": heading.removeprefix("## ")}
        yield {"kind": "prose", "html": _MARKDOWN.render(text)}
    for output in cell.get("outputs", ()):
        if "simpol" in output.get("metadata", {}):
            yield dict(output["metadata"]["simpol"])
