"""Cold builds, a change of title and a large matrix, beside those of release 0.2.0."""

import io
import subprocess
import sys
import tarfile
from pathlib import Path

import numpy as np
from measuring import (
    BERT,
    GPT2,
    build,
    python,
    report,
    report_estimates,
    served_seconds,
    write_config,
)
from speed_pages import answer_seconds, first_paint_of

ROOT = Path(__file__).parents[1]
RELEASE = "66d80e8"
SECTIONS = "--set=sections=[matrices,review,flows,radar,neighbors,map]"


def unpacked_release(folder: Path) -> list[str]:
    """Lay the release out as its wheel does, and return the arguments that run it."""
    archive = subprocess.check_output(["git", "-C", ROOT, "archive", RELEASE])
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder / "release", filter="data")
    package = folder / "release" / "generator" / "wordstrata"
    for name in ("templates", "site_config"):
        (folder / "release" / name).rename(package / name)
    python(["-m", "compileall", "-q", package])
    start = f"import sys, runpy; sys.path.insert(0, {str(package.parent)!r}); "
    old = ["-c", start + "runpy.run_module('wordstrata', run_name='__main__')"]
    # Both sides are timed with numba's code compiled, as it is from the second build on.
    small = ["words=cell", "layers=[1,2]", "sections=[matrices,flows]", "corpus.max_instances=60"]
    for name, side in {"old": old, "new": ["-m", "wordstrata"]}.items():
        keys = [f"--set={key}" for key in (*small, "models=sentence-transformers/all-MiniLM-L6-v2")]
        python([*side, "demo", "-o", folder / f"warm-{name}", *keys], folder / "warm")
    return old


def side_by_side(work: str, old: list[str], arguments: list[object], folder: Path) -> None:
    seconds, sizes = {}, {}
    for name, side in {"old": old, "new": ["-m", "wordstrata"]}.items():
        measured = python([*side, *arguments, "-o", folder / name], folder / f"cache-{name}")
        seconds[name] = measured.seconds
        sizes[name] = sum(file.stat().st_size for file in (folder / name).rglob("*")) / 1e6
    size = (
        f"{sizes['new']:.0f} MB against {sizes['old']:.0f}, {measured.megabytes:.0f} MB of memory"
    )
    share = f"{seconds['new'] / seconds['old']:.0%}; {size}"
    report(work, f"{seconds['new']:.0f} s", f"0.2.0, {seconds['old']:.0f} s", share)
    print(measured.messages.splitlines()[-2], file=sys.stderr)


def demo(folder: Path) -> None:
    old = unpacked_release(folder)
    side_by_side("The demo", old, ["demo", SECTIONS], folder)
    again = [*old, "demo", SECTIONS, "--set=title=New", "-o", folder / "old"]
    rebuild = python(again, folder / "cache-old").seconds
    for work, seconds in _edits_under_serve(folder).items():
        report(f"`serve`, {work}", f"{seconds:.1f} s", f"0.2.0's rebuild, {rebuild:.1f} s", "")


def _edits_under_serve(folder: Path) -> dict[str, float]:
    text = (ROOT / "site_config" / "demo.toml").read_text("utf-8")
    text = text.replace('"demo/', f'"{(ROOT / "site_config").as_posix()}/demo/')
    (config := folder / "served.toml").write_text(text, "utf-8")
    edits = {"a new title": text.replace('title = "', 'title = "New: ')}
    edits["a new note"] = text + '[[notes]]\nword = "cell"\ntext = "New."\n'
    _, *seconds = served_seconds(config, edits.values(), folder / "cache-new", SECTIONS)
    return dict(zip(edits, seconds, strict=True))


def semcor(folder: Path) -> None:
    """Build the default SemCor site, in the sections that both have, and then build it again."""
    sections = ["matrices", "review", "flows", "radar", "neighbors"]
    config = write_config(
        folder, words=["state", "work", "cell"], models=[BERT, GPT2], sections=sections
    )
    old = [*unpacked_release(folder), "build", config, "-o", folder / "old"]
    theirs, ours = python(old, folder / "cache-old").seconds, build(config)
    result = f"{ours.seconds / theirs:.0%}; {ours.megabytes:.0f} MB of memory"
    report("The default SemCor site", f"{ours.seconds:.0f} s", f"0.2.0, {theirs:.0f} s", result)
    print(ours.messages.splitlines()[-2], file=sys.stderr)
    again = build(config).seconds
    report("The same with nothing changed", f"{again:.1f} s", "", f"{again / ours.seconds:.1%}")
    report_estimates(config, ours.seconds)
    write_config(folder, words=["state", "work", "cell"], models=[BERT, GPT2])
    build(config, "--zip")
    zipped = (folder / "site/site.zip").stat().st_size / 1e6
    report("Its zip, with every default section", f"{zipped:.1f} MB", "", "")


def large_matrix(folder: Path) -> None:
    """Time the page of 5,000 made-up vectors in ten groups, as the median of three visits."""
    random, old = np.random.default_rng(0), unpacked_release(folder)
    groups = random.integers(10, size=5000)
    np.save(
        folder / "v.npy",
        random.normal(size=(10, 7, 12))[groups] + random.normal(size=(5000, 7, 12)),
    )
    rows = (f"The cell was number {at}.,{group}" for at, group in enumerate(groups))
    (folder / "c.csv").write_text("\n".join(["text,sense", *rows]))
    (config := folder / "c.toml").write_text(
        'words = ["cell"]\nmodels = ["v.npy"]\nlayers = [3, 6]\nsections = ["matrices"]\n'
        'corpus = { path = "c.csv", max_instances = 5000 }'
    )
    seconds = []
    for name, side in {"new": ["-m", "wordstrata"], "old": old}.items():
        python([*side, "build", config, "-o", folder / name], folder / f"cache-{name}")
        page, change = next(folder.glob(f"{name}/matrices-*.html")), {"": ("#layer", "0")}
        visits = [(first_paint_of(page)[1], answer_seconds(page, change)[""]) for _ in range(3)]
        seconds.append(np.median(visits, axis=0))
    for work, ours, theirs in zip(("is live", "changes layer"), *seconds, strict=True):
        report(
            f"A matrix of 5,000 {work}",
            f"{ours:.1f} s",
            f"0.2.0, {theirs:.1f} s",
            f"{ours / theirs:.0%}",
        )
