"""Solved problems that several test files share."""

from dataclasses import replace
from functools import cache

from pne.data.building import prepare, run_problem
from pne.data.catalogue import builtin_table
from pne.data.reading.files import table_from_bytes
from pne.data.settings import Settings

HOSTILE = "<img src=x onerror=alert(1)> ![a](http://127.0.0.1:9/a.png) **b** </script>"


@cache
def generated(problem, objective="means", **settings):
    """Return the table, the prepared problem and the run for generated points."""
    settings = {"n": 90, "effort": "quick", **settings}
    chosen = Settings(data="generated", problem=problem, objective=objective, **settings)
    table = builtin_table(chosen)
    prepared = prepare(table, chosen)
    return table, prepared, run_problem(prepared)


def uploaded(text, **settings):
    """The same for a small file."""
    table = table_from_bytes("upload.csv", text.encode())
    prepared = prepare(table, Settings(**{"k": 2, "effort": "quick", **settings}))
    return table, prepared, run_problem(prepared)


def with_trace(run, **changes):
    """The same run with some of its trace's fields replaced."""
    trace = replace(run.solution.trace, **changes)
    return replace(run, solution=replace(run.solution, trace=trace))


def hostile_csv():
    """A table whose ids, colours and headings are markup and formulas."""
    rows = [
        f'"=cmd({i}) {HOSTILE}",{i % 5}.5,-{i // 3}.25,"{["@SUM(A1)", HOSTILE][i < 6]}"'
        for i in range(12)
    ]
    return "\n".join([f'name,"=x {HOSTILE}",y,"+{HOSTILE}"', *rows])
