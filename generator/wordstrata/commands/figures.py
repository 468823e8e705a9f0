"""`wordstrata figures`: every section's charts as files for a paper, drawn with no browser."""

import json
import re
import shutil
import unicodedata
from collections.abc import Sequence
from itertools import compress
from pathlib import Path

from wordstrata.commands.steps import inputs_of, run_for, write_sections
from wordstrata.compute.scratch import scratch_folder
from wordstrata.config.registry import chosen_sections
from wordstrata.core.address_space import address_limit
from wordstrata.core.errors import UserError
from wordstrata.core.progress import step
from wordstrata.core.records import file_key
from wordstrata.settings import Config
from wordstrata.site.findings import findings_latex
from wordstrata.site.folder_output import FolderOutput
from wordstrata.site.latex import latex_text
from wordstrata.site.name_search import files_in, refuse_names
from wordstrata.site.renderer import pdf_of, png_of, svg_of
from wordstrata.site.writer import Figure

CAPTIONS = "figures.tex"
FINDINGS = "findings.tex"
_TABLE = "-table.tex"
_PNG_SCALE = 3


def write_figures(config: Config, output: Path, only: Sequence[str] = ()) -> tuple[Path, int]:
    """Draw the figures that `only` names, or all, and return the folder and their number."""
    folder = FolderOutput(output, "wordstrata figures", inputs_of(config))
    sections = chosen_sections(config)
    if address_limit():
        svg_of({"marks": []})  # A limit that is too low must not wait for the models.
    with (
        run_for(config, sections) as run,
        scratch_folder() as unpublished,
        folder.publishing() as stage,
    ):
        site = write_sections(sections, run, unpublished)
        figures = _chosen(site.figures, only)
        if not figures:
            raise _no_figures(config, site.figures, only)
        # A paper may already include what another choice drew.
        for name in folder.files() if only else ():
            if (folder.path / name).is_file():
                shutil.copyfile(folder.path / name, stage / name)
        for name in (CAPTIONS, FINDINGS):
            (stage / name).unlink(missing_ok=True)
        with step("Drawing figures", len(figures)) as advance:
            for figure in figures:
                _draw(figure, stage)
                advance(1)
        captions = [
            file.read_bytes()
            for file in sorted(stage.glob("*.tex"))
            if not file.match(f"*{_TABLE}")
        ]
        for section, table in site.tables.items():
            (stage / f"{section}{_TABLE}").write_bytes(table.encode())
        (stage / CAPTIONS).write_bytes(b"\n".join(captions))
        if site.findings:
            (stage / FINDINGS).write_bytes(findings_latex(site.findings).encode())
        refuse_names(run, files_in(stage))
        folder.write_manifest(stage)
    return folder.path, len(figures)


def _chosen(figures: Sequence[Figure], only: Sequence[str]) -> list[Figure]:
    """Filter by name. Two parts that no name has together, such as two words, are alternatives."""
    names, wanted = (
        [{part.lower() for part in figure.name} for figure in figures],
        {*map(str.lower, only)},
    )
    if not all(any(part in name for name in names) for part in wanted):
        return []
    alternatives = [
        {part, *(other for other in wanted if not any({part, other} <= name for name in names))}
        for part in wanted
    ]
    fits = (all(name & some for some in alternatives) for name in names)
    return list(compress(figures, fits))


def file_stem(figure: Figure) -> str:
    """Name a figure's files readably, with a hash to keep apart names that ASCII cannot."""
    plain = (unicodedata.normalize("NFKD", part).encode("ascii", "ignore") for part in figure.name)
    parts = (re.sub(r"[^a-z0-9]+", "-", part.decode().lower())[:24].strip("-") for part in plain)
    return "-".join([*filter(None, parts), file_key(*figure.name)[:6]])


def _draw(figure: Figure, folder: Path) -> None:
    spec = {"background": "white", **figure.spec()}
    svg = svg_of(spec)
    files = {
        "svg": svg.encode(),
        "pdf": pdf_of(svg),
        "png": png_of(svg, scale=_PNG_SCALE),
        "tex": _latex(figure).encode(),
        "json": json.dumps(spec).encode(),
    }
    for ending, content in files.items():
        (folder / f"{file_stem(figure)}.{ending}").write_bytes(content)


def _latex(figure: Figure) -> str:
    return (
        "\\begin{figure}\n"
        "  \\centering\n"
        f"  \\includegraphics[width=\\linewidth]{{{file_stem(figure)}.pdf}}\n"
        f"  \\caption{{{latex_text(figure.caption)}}}\n"
        f"  \\label{{fig:{file_stem(figure)}}}\n"
        "\\end{figure}\n"
    )


def _no_figures(config: Config, figures: Sequence[Figure], only: Sequence[str]) -> UserError:
    if not figures:
        return UserError(f"{config.file}: its sections have no figures. Add one to sections.")
    parts = ", ".join(dict.fromkeys(part for figure in figures for part in figure.name))
    return UserError(f"--only: no figure's name has {' and '.join(only)}. Choose among: {parts}.")
