"""Mathematics between dollar signs is set in all three forms, and all else stays text."""

import html
import re

import pytest
from matplotlib.mathtext import MathTextParser

from simpol.report import dollars
from simpol.report.chart import Chart, canvas, name_the_rows
from simpol.report.dollars import as_latex, for_matplotlib, pieces_of, words_in
from simpol.report.latex import escape
from simpol.report.page import render
from simpol.report.table import Label, Table
from tests.latex import compile_tables, needs_latex
from tests.report.test_page import CONTEXT

COMMANDS = [
    *(rf"$a\{name} b$" for name in sorted(dollars.SYMBOLS)),
    *(rf"$\{name}{'{A}' * count}$" for name, count in dollars.ARGUMENTS.items()),
    *(f"$a{sign} {{b}}$" for sign in dollars.OTHER_SPELLINGS),
    *("$^*$", "$V''_t$", "$a<b>c$", "$[0,1)|x|/2:3;4!$", r"$\hat\tau^{\bar{x}_1}$", "$τ_ℓ ≤ ε$"),
]
TEXT = [
    *(r"$\input{secret}$", r"$\def\x{1}$", "$^^5cinput$", r"$\mathcal{a}$", r"$\sqrt[3]{x}$"),
    *("$5 and $10", "$5-$10", "US$ or CA$", "$", "$$x$$", r"\$x$", "$x^a^b$", "${x$", r"$\frac1$"),
    *("$10%$", "$a & b$", "$a#$", "a_b & 5% of τ", "<script>alert(1)</script>", "_first"),
]


def cells_on_the_page(titles):
    table = Table("", {"a": "A"}, [[Label(title, title)] for title in titles])
    block = {"kind": "table", "stem": "t", "caption": ""} | table.shown()
    return re.findall("<td>(.*?)</td>", render({}, [block], **CONTEXT))


@pytest.mark.parametrize(
    ("title", "latex"),
    [
        (r"Tax $\tau_\ell$ & 5%", r"Tax $\tau _{\ell }$ \& 5\%"),
        ("$τ ≤ 1$", r"$\tau \leq 1$"),
        ("$V''$", r"$V^{{\prime \prime }}$"),
        (r"$g_\text{no tax}$", r"$g_{\mathrm{{no\ tax}}}$"),
        (r"$500 ($\rho$)", r"\$500 ($\rho $)"),
        (r"$\input$ or $x$", r"\$\textbackslash{}input\$ or $x$"),
    ],
)
def test_the_latex_is_written_afresh(title, latex):
    assert as_latex(title) == latex


@pytest.mark.parametrize("title", TEXT)
def test_all_else_is_text(title):
    assert list(pieces_of(title)) == [(title, False)]
    assert as_latex(title) == escape(title)


def test_a_line_never_breaks_inside_mathematics_or_a_setting():
    assert words_in("Tax $a + b$ at γ = 2") == ["Tax", "$a + b$", "at", "γ = 2"]


def test_the_page_sets_every_command_and_escapes_all_text():
    for title, cell in zip(COMMANDS, cells_on_the_page(COMMANDS), strict=True):
        assert re.fullmatch(r"<math[^\\$]*</math>", cell), title  # no command is left as its name
        assert "<" not in re.sub(r"</?m[a-z]+( [^<>]*)?>", "", cell), title
    cells = cells_on_the_page(TEXT)
    assert [*map(html.unescape, cells)] == TEXT
    assert "<" not in "".join(cells)
    (cell,) = cells_on_the_page([r"<b> $\tau$"])
    assert re.sub("<.*?>", "", cell) == "&lt;b&gt; &#x003C4;"


def test_matplotlib_sets_every_command_and_keeps_the_text_beside_it():
    def drawn(title):
        glyphs = MathTextParser("path").parse(for_matplotlib(title)).glyphs
        return "".join(chr(glyph[2]) for glyph in glyphs)

    canvas()
    for title in COMMANDS:
        assert dollars.has_maths(title), title
    assert not {"$", "\\", "¤"} & set(drawn(" ".join(COMMANDS)))  # the last is a missing glyph
    assert drawn(r"$5 & 10% a_b \input $2^3$") == r"$5 & 10% a_b \input 23"


def test_a_figure_parses_only_the_titles_that_have_mathematics(tmp_path):
    figure, axes = canvas()
    axes.set(title=r"$5 at $\tau$", xlabel=r"$\input$ costs $5")
    name_the_rows(axes, [r"$5 at $\tau$", r"$\input$"])
    Chart(figure, "").save(tmp_path / "chart")
    texts = [axes.title, axes.xaxis.label, *axes.get_yticklabels()]
    assert [(text.get_text(), text.get_parse_math()) for text in texts] == [
        (r"\$5 at $\tau $", True),
        (r"$\input$ costs $5", False),
        (r"\$5 at $\tau $", True),
        (r"$\input$", False),
    ]


@needs_latex
def test_latex_sets_every_command_and_prints_all_text(tmp_path):
    paths = [tmp_path / f"{k}.tex" for k in range(4)]
    for path, titles in zip(paths, (TEXT, *(COMMANDS[k::3] for k in range(3))), strict=True):
        Table("", {"a": "A"}, [[Label(title, title)] for title in titles]).write_latex(path)
    compile_tables(paths, tmp_path)
    assert "Missing character" not in (tmp_path / "all.log").read_text(errors="replace")
    assert not any(r"\$" in path.read_text() for path in paths[1:])
