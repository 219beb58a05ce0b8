"""Templates, in which every name from a file or a user is escaped."""

import base64
import hashlib
from collections.abc import Iterable
from functools import cache
from importlib import resources
from typing import TYPE_CHECKING, Any

from gaitmark.notices import Notice
from gaitmark.visit.findings.finding import listed
from gaitmark.visit.parameters import number, shown_parameters

if TYPE_CHECKING:
    from jinja2 import Environment


def _css_text(text: str) -> str:
    """Text for a CSS string, in which nothing can end the string or the style sheet."""
    return "".join(each if each.isalnum() or each == "-" else f"\\{ord(each):06x} " for each in text[:80])


def _by_warning(cards: Iterable[Any]) -> list[tuple[Notice, list[Any]]]:
    """A notice about a whole visit is in each of its trials, and is listed once."""
    found: dict[str, tuple[Notice, list[Any]]] = {}
    for card in cards:
        for notice in card.said:
            found.setdefault(f"{notice.wording} {notice.is_waiting}", (notice, []))[1].append(card)
    return list(found.values())


@cache
def _sort_script() -> str:
    return resources.files("gaitmark.report").joinpath("templates", "sort.js").read_text("utf-8")


def content_policy() -> str:
    """What a browser may do on a report's page: run the one script that sorts the index, and fetch nothing."""
    script = base64.b64encode(hashlib.sha256(_sort_script().encode()).digest()).decode()
    return f"default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src 'sha256-{script}'"


@cache
def _environment() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined
    from markupsafe import Markup

    environment = Environment(
        loader=PackageLoader("gaitmark.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters.update(number=number, css_text=_css_text, by_warning=_by_warning, listed=listed)
    environment.filters["first_upper"] = lambda text: text[:1].upper() + text[1:]
    environment.filters["call"] = lambda value, function: function(value)
    environment.globals.update(shown_parameters=shown_parameters, content_policy=content_policy)
    environment.globals["sort_script"] = lambda: Markup(_sort_script())
    return environment


def load_templates() -> None:
    """Compile the report's templates now, and not when the first page is wanted."""
    for name in _environment().list_templates(["html", "css"]):
        _environment().get_template(name)


def render(template: str, **values: Any) -> str:
    """A template, filled."""
    return _environment().get_template(template).render(**values)
