"""Caching and parallel execution for slow computations.

A computation is a `tasks.Task`. Its result is looked up in the disk `cache`, and otherwise computed
by the `workers`, which are local processes or a Dask `cluster`.
"""
