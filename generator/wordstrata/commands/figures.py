"""The command `wordstrata figures`, which saves a study's charts and captions for a paper."""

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
    """Write figures to `output` as PDF, SVG, PNG, Vega spec and LaTeX, and the tables as LaTeX.

    `only` lists parts of figures' names, such as a word or "layer 4". If it is empty, all figures
    are written. Return the folder and the number of figures.
    """
    folder = FolderOutput(output, "wordstrata figures", inputs_of(config))
    sections = chosen_sections(config)
    if address_limit():
        svg_of({"marks": []})  # Report a limit that is too low before the models run.
    with (
        run_for(config, sections) as run,
        scratch_folder() as unpublished,
        folder.publishing() as stage,
    ):
        site = write_sections(sections, run, unpublished)
        figures = _chosen(site.figures, only)
        if not figures:
            raise _no_figures(config, site.figures, only)
        # Keep the figures of earlier runs with another --only, which a paper may include.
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
    """Return the figures whose names have all the parts in `only`, in any case.

    Two parts that no name has together, such as two words, are alternatives.
    """
    names = [{part.lower() for part in figure.name} for figure in figures]
    wanted = {*map(str.lower, only)}
    if not all(any(part in name for name in names) for part in wanted):
        return []
    alternatives = [
        {part, *(other for other in wanted if not any({part, other} <= name for name in names))}
        for part in wanted
    ]
    fits = (all(name & some for some in alternatives) for name in names)
    return list(compress(figures, fits))


def file_stem(figure: Figure) -> str:
    """Return a figure's file name without its ending: its name in ASCII, and a unique hash."""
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
        return UserError(
            f"{config.file}: none of its sections has a figure. Add a section that has figures, "
            'such as "matrices", to sections.'
        )
    parts = ", ".join(dict.fromkeys(part for figure in figures for part in figure.name))
    return UserError(f"--only: no figure's name has {' and '.join(only)}. Choose among: {parts}.")
