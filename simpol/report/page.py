"""Join the executed notebooks into one page that needs no network and no script.

Maths becomes MathML, which browsers set themselves.
"""

import itertools
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, StrictUndefined
from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from simpol.config.subject import SECTIONS
from simpol.report.dollars import pieces_of

Block = dict[str, Any]
MOST_OPEN = 3  # sections of one kind; any more are all folded


@dataclass
class Section:
    heading: str
    kind: str = ""  # such as "scenario", where a config may have many
    blocks: list[Block] = field(default_factory=list)
    number: int = 0
    is_folded: bool = False

    @property
    def in_the_contents(self) -> str:
        """The heading as the table of contents shows it, where it stands under its kind's name."""
        return self.heading.removeprefix(f"{self.kind.capitalize()} ")


def _mathml(tex: str, options: dict[str, Any]) -> str:
    markup = convert(tex, display="block" if options["display_mode"] else "inline")
    return markup.replace(' xmlns="http://www.w3.org/1998/Math/MathML"', "")


_MARKDOWN = MarkdownIt("commonmark", {"html": False}).use(dollarmath_plugin, renderer=_mathml)


def render(notebooks: Mapping[str, Any], own_blocks: list[Block], **context: Any) -> str:
    """Return the report's page as HTML.

    The config's tables and figures go first, and then the notebooks, which are named KIND-NAME or
    NAME.
    """
    sections = [
        Section(f"Your {kind}s", blocks=list(blocks))
        for kind, blocks in itertools.groupby(own_blocks, lambda block: block["kind"])
    ]
    for kind, block in _in_order(notebooks):
        if block["kind"] == "heading":
            sections.append(Section(block["text"], kind))
        else:
            sections[-1].blocks.append(block)
    counts = Counter(section.kind for section in sections if section.kind)
    counters = {kind: itertools.count(1) for kind in ("table", "figure")}
    for number, section in enumerate(sections, start=1):
        section.number, section.is_folded = number, counts[section.kind] > MOST_OPEN
        for block in (block for block in section.blocks if block["kind"] in counters):
            block["number"] = next(counters[block["kind"]])

    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters["url"] = quote
    environment.filters["pieces"] = lambda title: pieces_of(str(title))
    environment.filters["inline"] = lambda tex: _mathml(tex, {"display_mode": False})
    environment.filters["plural"] = SECTIONS.get
    environment.filters["mathml"] = lambda tex: _mathml(
        rf"\displaystyle {tex}", {"display_mode": False}
    )
    environment.globals["runs_of"] = itertools.groupby
    environment.globals["kind_of"] = lambda item: environment.getattr(item, "kind")
    template = environment.from_string(Path(__file__).with_suffix(".html").read_text("utf-8"))
    return template.render(sections=sections, **context)


def _in_order(notebooks: Mapping[str, Any]) -> Iterator[tuple[str, Block]]:
    """Each with its notebook's kind. Cells tagged ``lead`` go first, and ``appendix`` last."""

    def place(cell: Any) -> int:
        tags = cell["metadata"].get("tags", ())
        return 0 if "lead" in tags else 2 if "appendix" in tags else 1

    cells = [(name, cell) for name, notebook in notebooks.items() for cell in notebook["cells"]]
    for name, cell in sorted(cells, key=lambda pair: place(pair[1])):
        kind, dash, _ = name.partition("-")
        for block in _blocks(cell):
            yield kind if dash else "", block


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
