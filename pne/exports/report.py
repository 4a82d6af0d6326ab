"""One HTML file with the comparison and a playable peeling, which opens with no network."""

import json
from collections.abc import Callable
from html import escape
from importlib import resources

from plotly.offline import get_plotlyjs

from pne.analysis.comparison import Comparison
from pne.analysis.effects import effects, gap_words, percent, verdict, violations_table
from pne.arrays import Floats
from pne.data.problem import Problem, Run
from pne.data.values import number
from pne.figures.marks import crowd_note
from pne.figures.player.film import Film, Frame, encode, player_sources
from pne.figures.projection.embedding import Embedding, saved_embedding
from pne.figures.projection.views import Viewing, linear_view, umap_view, watched_view
from pne.figures.results.assignment import comparison_figure
from pne.figures.results.rule_charts import rule_figure
from pne.figures.search.peeling import peeling_film
from pne.figures.style import DARK, FONT, INK, PAPER, Figure

# Gives an embedding of some points in 2 or 3 dimensions, or None if there is none to be had.
Embed = Callable[[Floats, int], Embedding | None]

_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; "
    "img-src data: blob:"
)


def _viewings(problem: Problem, embed: Embed) -> list[Viewing]:
    """Return the views that Compare offers, each named as the report's menu shows it."""
    if problem.drawn_exactly:
        return [Viewing(linear_view(problem), False, "Exact")]
    viewings = []
    for dimensions in (2, 3):
        pca = linear_view(problem, dimensions)
        if found := embed(pca.points, dimensions):
            embedded = umap_view(problem.points, pca.rows, *found)
            viewings.append(Viewing(embedded, False, f"UMAP, {dimensions}-D"))
        viewings.append(Viewing(pca, True, f"Flat, {dimensions}-D"))
        viewings.append(Viewing(pca, False, f"PCA, {dimensions}-D"))
    return viewings


def _chart(content: Figure | Film, label: str, height: int) -> dict[str, str]:
    return {**encode(content), "height": f"{height}px", "label": label}


def _charts_in(viewing: Viewing, run: Run, comparison: Comparison) -> dict[str, dict[str, str]]:
    """Return the charts that depend on the view, by the ids of their elements."""
    view = viewing.of_centers(run.solution.centers)
    caption = view.caption + crowd_note(run.problem.k)
    beside = Frame(comparison_figure(view, comparison, comparison.nearest), caption=caption)
    film = peeling_film(watched_view(viewing.view, run), run, viewing.flat)
    return {
        "comparison": _chart(Film([beside]), "Nearest centres beside the answer", 460),
        "peeling": _chart(film, "The peeling, step by step", 640),
    }


def _menu(names: list[str]) -> str:
    if len(names) == 1:
        return ""
    options = "".join(f"<option>{name}</option>" for name in names)
    menu = f'<label>View <select id="view">{options}</select></label>'
    if not names[0].startswith("UMAP"):
        menu += " <small>No UMAP was at hand. The app's Compare page makes one.</small>"
    return f"<p>{menu}</p>"


def _facts(run: Run, comparison: Comparison) -> str:
    problem, solution = run.problem, run.solution
    nearest, answer = comparison.nearest, comparison.constrained
    facts = {
        f"Cost (k-{problem.objective})": number(solution.cost),
        "Before refinement": number(solution.peeling_cost),
        "Geometric cost over nearest centre": percent(answer.price_over(nearest)),
        f"Displaced {problem.noun}": f"{comparison.displaced.sum():,} of {len(problem.points):,}",
    }
    bought = [
        (each.label, f"{each.before} → {each.after}") for each in effects(problem, nearest, answer)
    ]
    return "".join(
        f"<div><dt>{escape(label)}</dt><dd>{escape(value)}</dd></div>"
        for label, value in [*facts.items(), *bought]
    )


def _rule_sections(comparison: Comparison) -> tuple[str, dict[str, dict[str, str]]]:
    """Return the HTML for every rule, and its charts by the ids of their elements."""
    problem, sides = comparison.problem, (comparison.nearest, comparison.constrained)
    html, charts = "", {}
    for index, rule in enumerate(problem.rules or [None]):
        name = f"rule-{index}"
        charts[name] = _chart(rule_figure(rule, *sides), "Each cluster against the rule", 150)
        verdicts = "".join(f"<p>{escape(verdict(rule, side))}</p>" for side in sides)
        html += f"<h3>{escape(problem.sentences[index])}</h3>"
        html += f'<div id="{name}"></div><div class="pair">{verdicts}</div>'
    if count := len(comparison.nearest.violations):
        listed = violations_table(problem, comparison.nearest).to_html(
            index=False, border=0, justify="left"
        )
        html += (
            f"<details><summary>All {count:,} violations on the left</summary>{listed}</details>"
        )
    return html, charts


def html_report(run: Run, comparison: Comparison, embed: Embed = saved_embedding) -> str:
    """Return the report. It has Compare's views, with UMAP wherever `embed` supplies one."""
    problem = run.problem
    views = {each.name: _charts_in(each, run, comparison) for each in _viewings(problem, embed)}
    rule_html, rule_charts = _rule_sections(comparison)
    # With no "<" in it, nothing in the data can close the script element.
    payload = json.dumps({"rules": rule_charts, "views": views}).replace("<", "\\u003c")
    script, style = player_sources()
    mount = (resources.files("pne.exports") / "report.js").read_text(encoding="utf-8")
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
dt, small {{ opacity: 0.75; }} dd {{ margin: 0; font-size: 24px; }} td {{ padding-right: 24px; }}
select {{ font: inherit; }}
{style}
</style></head><body>
<h1>{escape(problem.title)}</h1>
<p>{problem.k} clusters. {escape(problem.statement)} {gap_words(run.solution.trace.steps[-1])}</p>
<dl>{_facts(run, comparison)}</dl>
{_menu(list(views))}
<div id="comparison"></div>{rule_html}
<h2>How the centres were found</h2>
<div id="peeling"></div>
<script>{get_plotlyjs()}</script>
<script>
{script}
{mount}
mountReport({payload});
</script></body></html>
"""
