"""Print the tables of docs/performance.md. Run it on an otherwise idle machine."""

from collections.abc import Callable
from pathlib import Path

import click

from benchmarks import app, awkward, problems, quality, speed


@click.command()
@click.argument("names", nargs=-1)
@click.option(
    "--reference",
    type=click.Path(exists=True, path_type=Path),
    help="A folder with targets.csv and its data.",
)
@click.option("--plot", type=click.Path(path_type=Path), help="Save the peers' times as a PNG.")
def main(names: tuple[str, ...], reference: Path | None, plot: Path | None) -> None:
    """Run the sections NAMES, or all of them."""
    sections: dict[str, Callable[[], None]] = {
        "peers": lambda: speed.peers(plot),
        "partition": speed.partition,
        "million": speed.million,
        "problems": problems.problems,
        "diversity": problems.exact_diversity,
        "targets": lambda: quality.targets(reference) if reference else print("Needs --reference."),
        "awkward": awkward.awkward,
        "ablation": quality.ablation,
        "compile": problems.compilation,
        "app": app.app,
    }
    if unknown := set(names) - set(sections):
        raise click.UsageError(
            f"No section is called {unknown.pop()}. Choose from {', '.join(sections)}."
        )
    problems.compile_all()
    for name in names or sections:
        print(f"\n## {name}")
        sections[name]()


if __name__ == "__main__":
    main()
