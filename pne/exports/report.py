"""One HTML file with the comparison and a playable peeling, which opens with no network."""

import json
from html import escape

from plotly.offline import get_plotlyjs

from pne.analysis.comparison import Comparison
from pne.analysis.effects import benefit, number, percent, violation_summary
from pne.data.problem import Run
from pne.figures.assignment import comparison_figure
from pne.figures.film import Film, encode, player_sources
from pne.figures.peeling import peeling_film
from pne.figures.rule_charts import rule_figure
from pne.figures.style import DARK, FONT, INK, PAPER, Figure
from pne.figures.views import linear_view, watched_view

_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; "
    "img-src data: blob:"
)


def html_report(run: Run, comparison: Comparison) -> str:
    """Return the report. Above three dimensions it draws the PCA view."""
    problem, solution = run.problem, run.solution
    nearest, answer = comparison.nearest, comparison.constrained
    view = watched_view(linear_view(problem), run)
    contents: dict[str, tuple[Figure | Film, int]] = {
        "comparison": (comparison_figure(view, comparison, nearest), 440),
        "rule": (rule_figure(problem, nearest, answer), 150),
        "peeling": (peeling_film(view, run), 600),
    }
    figures = {
        name: {**encode(content), "height": f"{height}px", "label": name, "revision": name}
        for name, (content, height) in contents.items()
    }
    effect = benefit(problem, nearest, answer)
    facts = {
        f"Cost (k-{problem.objective})": number(solution.cost),
        "Before refinement": number(solution.peeling_cost),
        "Geometric cost over nearest centre": percent(answer.price_over(nearest)),
        f"Displaced {problem.noun}": f"{comparison.displaced.sum():,} of {len(problem.points):,}",
        effect.label: f"{effect.before} → {effect.after}",
    }
    cells = "".join(
        f"<div><dt>{escape(k)}</dt><dd>{escape(v)}</dd></div>" for k, v in facts.items()
    )
    verdicts = "".join(
        f"<p>{escape(violation_summary(problem, side))}</p>" for side in (nearest, answer)
    )
    # With no "<" in it, nothing in the data can close the script element.
    payload = json.dumps(figures).replace("<", "\\u003c")
    script, style = player_sources()
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>{escape(problem.title)}</title>
<style>
body {{ font-family: {FONT}; color: {INK}; background: {PAPER}; }}
body {{ max-width: 1250px; margin: 24px auto; padding: 0 24px; }}
@media (prefers-color-scheme: dark) {{ body {{ color: {DARK[INK]}; background: {DARK[PAPER]}; }} }}
dl, .pair {{ display: flex; flex-wrap: wrap; gap: 8px 40px; }} .pair p {{ flex: 1; }}
dt, small {{ opacity: 0.75; }} dd {{ margin: 0; font-size: 24px; }}
{style}
</style></head><body>
<h1>{escape(problem.title)}</h1>
<p>{problem.k} clusters. {escape(problem.rule)}.</p>
<dl>{cells}</dl>
<div id="comparison"></div><div id="rule"></div><div class="pair">{verdicts}</div>
<small>{escape(view.caption)}</small>
<h2>How the centres were found</h2>
<div id="peeling"></div>
<script>{get_plotlyjs()}</script>
<script>
{script}
const dark = matchMedia("(prefers-color-scheme: dark)").matches;
for (const [id, options] of Object.entries({payload})) {{
  new Player(document.getElementById(id)).update({{ ...options, dark }});
}}
</script></body></html>
"""
