from wordstrata.core import progress


def test_a_log_ends_a_step_that_it_has_reported_on(monkeypatch, capsys):
    now = 0
    monkeypatch.setattr(progress.time, "monotonic", lambda: now)
    for name, times in {"Quick": (1, 2, 3), "Slow": (20, 21, 22)}.items():
        with progress.step(name, 3) as advance:
            for now in times:  # noqa: B007
                advance(1)
    lines = ["Quick (3)", "Slow (3)", "Slow: 1 of 3", "Slow: 3 of 3"]
    assert capsys.readouterr().err.splitlines() == lines
