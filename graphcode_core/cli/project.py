"""The commands for recipes and plugins."""

import sys
from typing import Annotated

import typer

import graphcode_core as api
from graphcode_core.cli.common import AsJson, Force, Scheduler, show
from graphcode_core.errors import GraphcodeError


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"graphcode {version('graphcode-core')}")
        raise typer.Exit


def options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def run(
    recipe: Annotated[str, typer.Argument(metavar="RECIPE.yaml")],
    jobs: Annotated[int | None, typer.Option(help="Processes to use; -1 for one per core.")] = None,
    scheduler: Scheduler = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Check a recipe, then run it."""
    result = api.run(recipe, jobs=jobs, scheduler=scheduler, force=force)
    show(result, as_json)
    for outcome in result.failures:
        print(outcome.error, file=sys.stderr)
    if result.failures:
        raise GraphcodeError(f"{len(result.failures)} of {len(result.outcomes)} inputs failed.")


def plugins(as_json: AsJson = False) -> None:
    """List the installed plugins, and any that are broken."""
    show(api.plugins(), as_json)


def new_plugin(
    name: Annotated[str, typer.Argument(help="Lower-case letters, digits and hyphens.")],
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="DIR", help="By default graphcode-NAME."),
    ] = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Write an installable package with a coder, an estimator and their tests."""
    show(api.new_plugin(name, output, force=force), as_json)


def check(
    name: Annotated[str, typer.Argument(help="A coder or an estimator.")],
    fixtures: Annotated[
        str | None,
        typer.Option(metavar="DIR", help="The folder of the coder's stored file, to decode it."),
    ] = None,
    store: Annotated[
        bool, typer.Option("--store", help="Write the stored file if it is missing.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Run the conformance kit on a plugin."""
    report = api.check(name, fixtures=fixtures, store=store)
    show(report, as_json)
    if not report.passed:
        raise typer.Exit(1)
