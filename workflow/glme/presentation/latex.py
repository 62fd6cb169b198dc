"""Plain text and tables as LaTeX that needs no package but booktabs."""

import re
import unicodedata
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from glme.presentation.tables import Table

_SYMBOLS = {
    **{character: "\\" + character for character in "#$%&_{}"},
    # After a row's end, these would be read as its arguments.
    **{character: f"{{{character}}}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    "\N{MINUS SIGN}": "$-$",
    "\N{EN DASH}": r"\textendash{}",
    "\N{EM DASH}": r"\textemdash{}",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    "\N{MULTIPLICATION SIGN}": r"$\times$",
    "\N{GREEK SMALL LETTER ALPHA}": r"$\alpha$",
    "\N{GREEK SMALL LETTER SIGMA}": r"$\sigma$",
    "μ": r"$\mu$",
    "ξ": r"$\xi$",
    "τ": r"$\tau$",
    "∞": r"$\infty$",
    "†": r"\dag{}",
    "‡": r"\ddag{}",
    "±": r"$\pm$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
}
# pdfLaTeX reads these from UTF-8 with its default fonts.
_NATIVE = "°²³µ·ßæÆøØœŒłŁåÅçÇ"
_ACCENTS = {
    "\u0300": "`",
    "\u0301": "'",
    "\u0302": "^",
    "\u0303": "~",
    "\u0308": '"',
    "\u030c": "v",
}
_PLAIN_DIGITS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")

# Tables with more columns are set smaller, to fit the page.
_MOST_ROOMY_COLUMNS = 10


def escape(text: str) -> str:
    r"""Text that LaTeX prints as it is, and never runs.

    >>> print(escape(r"50% of \input{r₁₀}"))
    50\% of \textbackslash{}input\{r\textsubscript{10}\}
    """
    one_line = " ".join(unicodedata.normalize("NFC", text).split())
    return "".join(map(_escape_piece, re.findall(r"[₀-₉]+|-{2,}|.", one_line)))


def _escape_piece(piece: str) -> str:
    if piece in _SYMBOLS:
        return _SYMBOLS[piece]
    if piece.startswith("-"):
        return "{}".join(piece)
    if (digits := piece.translate(_PLAIN_DIGITS)) != piece:
        return rf"\textsubscript{{{digits}}}"
    if unicodedata.category(piece).startswith("C"):
        return ""
    if piece.isascii() or piece in _NATIVE:
        return piece
    letter, *marks = list(unicodedata.normalize("NFD", piece))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    # pdfLaTeX stops at other scripts, so it gets the code point; XeTeX and LuaTeX get the letter.
    return (
        rf"\ifdefined\Umathcode {piece}\else\textless{{}}U+{ord(piece):04X}\textgreater{{}}\fi{{}}"
    )


def to_latex(table: "Table") -> str:
    """A booktabs tabular over its notes, as one unbreakable block with no float or caption."""
    width = len(table.cells.columns)
    columns = "l" * table.text_columns + "r" * (width - table.text_columns)
    lines = [r"\noindent\begin{minipage}{\linewidth}\centering"]
    if width > _MOST_ROOMY_COLUMNS:
        lines.append(r"\footnotesize\setlength{\tabcolsep}{3pt}")
    if table.title:
        lines.append(rf"{escape(table.title)}\par\smallskip")
    lines += [rf"\begin{{tabular}}{{{columns}}}", r"\toprule"]
    if table.groups:
        lines += _group_heading(table.groups)
    lines += [_row(list(table.cells.columns)), r"\midrule"]
    for position, cells in enumerate(table.cells.to_numpy().tolist()):
        if position in table.breaks:
            lines.append(r"\addlinespace")
        lines.append(_row(cells))
    lines += [r"\bottomrule", r"\end{tabular}"]
    if table.notes:
        notes = " ".join(map(escape, table.notes))
        lines.append(rf"\par\smallskip{{\footnotesize\raggedright {notes}\par}}")
    return "\n".join([*lines, r"\end{minipage}", ""])


def _row(cells: list[str]) -> str:
    return " & ".join(escape(str(cell)) for cell in cells) + r" \\"


def _group_heading(groups: tuple[tuple[str, int], ...]) -> list[str]:
    labels, rules, last = [], [], 0
    for label, span in groups:
        labels.append(rf"\multicolumn{{{span}}}{{c}}{{{escape(label)}}}")
        if label:
            rules.append(rf"\cmidrule(lr){{{last + 1}-{last + span}}}")
        last += span
    return [" & ".join(labels) + r" \\", "".join(rules)]
