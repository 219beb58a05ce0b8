"""Templates, in which every name from a file or a user is escaped."""

from functools import cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from jinja2 import Environment


def number(value: float | None, decimals: int = 2, *, signed: bool = False) -> str:
    """A number for a page; a dash if it is unknown."""
    if value is None or value != value:
        return "\u2013"
    rounded = round(value, decimals) + 0.0
    return f"{rounded:{'+' if signed and rounded else ''}.{decimals}f}".replace("-", "\u2212")


@cache
def _environment() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("gaitmark.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters["number"] = number
    return environment


def render(template: str, **values: Any) -> str:
    """A template, filled."""
    return _environment().get_template(template).render(**values)
