"""Puts the page together, under a policy that lets only its own script and style run, and fetch nothing."""

from base64 import b64encode
from collections.abc import Mapping
from hashlib import sha256
from html import escape
from pathlib import Path

from planner.domain.project import Project
from planner.files.disk import write_files
from planner.files.stamp import stamped
from planner.reporting.paper import board_paper
from planner.reporting.webpage.map_figure import map_figure
from planner.reporting.webpage.text import above_map, below_map, element

_SCRIPTS = ("view.js", "names.js", "drawing.js", "cards.js", "input.js")


def save_page(project: Project, title: str, path: Path, shades: Mapping[str, int]) -> None:
    """The caller has made sure that `path` may be replaced."""
    write_files({path: stamped(_page(project, title, shades).encode(errors="replace"), ".html")})


def _page(project: Project, title: str, shades: Mapping[str, int]) -> str:
    style = _asset("page.css")
    script = (
        '"use strict";\nif (document.querySelector("canvas")) {\n' + "".join(map(_asset, _SCRIPTS)) + "}\n"
    )
    policy = (
        f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}; img-src data:; "
        "base-uri 'none'; form-action 'none'"
    )
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(title)}</title>
<style>{style}</style></head><body>
{_body(project, title, shades)}
<script>{script}</script></body></html>
"""


def _body(project: Project, title: str, shades: Mapping[str, int]) -> str:
    plan = project.current.plan
    assert plan is not None
    if not plan.found:
        return element("h1", title) + element("p", f"{plan.quality()}. {plan.message}", "warning")
    paper = board_paper(project, title)
    figure = map_figure(paper.scenario, plan, project.backdrop, " ".join(paper.credits), shades)
    return "\n".join([above_map(paper), figure, below_map(paper)])


def _asset(name: str) -> str:
    return (Path(__file__).parent / "assets" / name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"
