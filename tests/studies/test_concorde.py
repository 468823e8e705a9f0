"""The adapter, against a stand-in for pyconcorde that solves the TSPLIB file exhaustively."""

import sys

import numpy as np
import pytest

from wordstrata.analysis.distances import signature_distances
from wordstrata.analysis.ordering.path import shortest_path
from wordstrata.core.errors import UserError
from wordstrata.studies.concorde import concorde_path, require_concorde

STAND_IN = """
import os
from functools import cache
from pathlib import Path
from types import SimpleNamespace

class TSPSolver:
    @classmethod
    def from_tspfile(cls, name):
        assert isinstance(name, str)
        header, body = Path(name).read_text().split("EDGE_WEIGHT_SECTION\\n")
        fields = dict(line.split(": ") for line in header.splitlines())
        assert (fields["TYPE"], fields["EDGE_WEIGHT_TYPE"]) == ("TSP", "EXPLICIT")
        assert fields["EDGE_WEIGHT_FORMAT"] == "FULL_MATRIX"
        solver = cls()
        rows = body.removesuffix("EOF\\n").splitlines()
        solver.weights = [[int(weight) for weight in row.split()] for row in rows]
        assert len(rows) == int(fields["DIMENSION"]) > 4
        assert sum(map(max, solver.weights)) < 2**31
        return solver

    def solve(self, time_bound=-1, verbose=True, random_seed=0):
        assert random_seed == 0
        print("chatter")
        Path("scratch.sol").touch()

        @cache
        def finish(at, left):
            if not left:
                return self.weights[at][3], (at,)
            ways = ((self.weights[at][to], *finish(to, left - {to})) for to in left)
            return min((step + rest, (at, *path)) for step, rest, path in ways)

        tour = finish(3, frozenset(range(len(self.weights))) - {3})[1]
        result = SimpleNamespace(tour=tour, success=True, found_tour=True, hit_timebound=False)
        FAULT
        return result
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    def install(fault="pass"):
        package = tmp_path / "packages" / "concorde"
        package.mkdir(parents=True)
        (package / "__init__.py").touch()
        (package / "tsp.py").write_text(STAND_IN.replace("FAULT", fault))
        monkeypatch.syspath_prepend(package.parent)
        monkeypatch.setenv("PYTHONPATH", str(package.parent))
        monkeypatch.chdir(tmp_path)

    return install


def distances_of(size):
    return signature_distances(np.random.default_rng(size).normal(size=(size, 5)))


@pytest.mark.parametrize("scale", [1e-4, 2])
def test_finds_the_shortest_path_quietly_and_admits_the_rounding(install, scale, tmp_path, capfd):
    install()
    distances = scale * distances_of(11)
    ordering, shortest = concorde_path(distances), shortest_path(distances)
    assert list(ordering.order) == list(shortest.order)
    assert 0 < ordering.gap < 1e-6
    assert not ordering.optimal
    assert capfd.readouterr() == ("", "")
    assert [path.name for path in tmp_path.iterdir()] == ["packages"]


@pytest.mark.parametrize("distances", [*map(distances_of, (1, 2, 3, 9)), np.zeros((20, 20))])
def test_trivial_inputs_never_reach_concorde(install, distances):
    install("os._exit(1)")
    assert concorde_path(distances).optimal


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("os._exit(139)", "exit status 139"),
        ("raise MemoryError('no room')", "no room"),
        ("result.success = False", "without an optimal tour"),
        ("result.tour = [0] * len(tour)", "every use once"),
    ],
)
def test_a_failure_is_one_plain_message(install, fault, message):
    install(fault)
    with pytest.raises(UserError, match=message):
        concorde_path(distances_of(10))


def test_says_how_to_install_pyconcorde(monkeypatch):
    monkeypatch.setitem(sys.modules, "concorde", None)
    with pytest.raises(UserError, match=r"pip install.*pyconcorde"):
        require_concorde()
