"""Turns plain text and tables into LaTeX, for the captions, tables and references of a paper."""

from collections.abc import Iterable, Sequence

_ESCAPES = {
    **{character: f"\\{character}" for character in "#$%&_"},
    # BibTeX counts even escaped braces.
    "{": r"\textbraceleft{}",
    "}": r"\textbraceright{}",
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "−": "$-$",
    "|": r"\textbar{}",
    # These would form ligatures, or are shorthands under babel.
    "`": r"\textasciigrave{}",
    '"': r"{\char34}",
}


def latex_text(text: str) -> str:
    """Escape text for LaTeX, on one line. Letters beyond ASCII stay as they are, in UTF-8."""
    printable = "".join(filter(str.isprintable, " ".join(text.split())))
    return printable.translate(str.maketrans(_ESCAPES)).replace("--", "-{}-")


def latex_table(
    headings: Sequence[str],
    rows: Iterable[Sequence[str]],
    widths: Sequence[float],
    caption: str,
    label: str,
    environment: str = "table",
) -> str:
    """Return a LaTeX table of plain-text cells, which needs no extra package.

    `widths` gives each column's share of the line width. The table's label is `tab:` and `label`.
    """
    # After a line's end, LaTeX would read a leading [ or * as an argument.
    head, *body = (
        "    {}" + " & ".join(map(latex_text, row)) + " \\\\" for row in (headings, *rows)
    )
    columns = "".join(f"p{{{width}\\linewidth}}" for width in widths)
    lines = [
        rf"\begin{{{environment}}}",
        r"  \centering\footnotesize",
        rf"  \begin{{tabular}}{{@{{}}{columns}@{{}}}}",
        *(r"    \hline", head, r"    \hline", *body, r"    \hline"),
        r"  \end{tabular}",
        rf"  \caption{{{latex_text(caption)}}}",
        rf"  \label{{tab:{label}}}",
        rf"\end{{{environment}}}",
    ]
    return "\n".join(lines) + "\n"
