"""Filling in the page's template."""

import re
from base64 import b64encode
from collections.abc import Mapping
from functools import partial
from pathlib import PurePath
from typing import Any

import jinja2
from markupsafe import Markup

from graphcode_reports import canvas
from graphcode_reports.html.charts import by_strength, is_averaged
from graphcode_reports.html.network import FONT, Drawing, group_name


def render(result: Mapping[str, Any], drawing: Drawing, pictures: Mapping[str, bytes]) -> str:
    """The page, with its style, its script and the SVG `pictures` inside it."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("graphcode_reports.html"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "whole": "{:,.0f}".format,
        "signed": _signed,
        "chance": _chance,
        "prose": _prose,
        "group_name": partial(group_name, result),
    }
    return environment.get_template("page.html").render(
        result,
        title=PurePath(result["source"] or "the table").name,
        drawing=drawing,
        by_strength=by_strength(drawing),
        is_averaged=is_averaged(result),
        pairs=_pairs(result["networks"]),
        pictures={name: b64encode(svg).decode() for name, svg in pictures.items()},
        canvas=canvas,
        font=FONT,
    )


def _signed(value: float) -> str:
    return f"{value:+.3f}".replace("-", "−") if value else "0"


def _chance(probability: float) -> str:
    return "> 0.99" if probability > 0.99 else f"{probability:.2f}"


def _prose(text: str) -> Markup:
    """The text with its options set as code, so that no line breaks inside one."""
    parts = re.split(r"(--[a-z][a-z-]*)", text)
    code = Markup("<code>{}</code>")
    return Markup().join(code.format(part) if at % 2 else part for at, part in enumerate(parts))


def _pairs(networks: list[dict[str, Any]]) -> list[list[dict[str, Any] | None]]:
    """For each linked pair, the strongest first, its edge in each group or None."""
    pairs: dict[tuple[str, str], list[dict[str, Any] | None]] = {}
    for place, network in enumerate(networks):
        for edge in network["edges"]:
            pairs.setdefault((edge["source"], edge["target"]), [None] * len(networks))[place] = edge
    return sorted(
        pairs.values(), key=lambda edges: -sum(abs(e["partial_correlation"]) for e in edges if e)
    )
