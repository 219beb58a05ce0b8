"""A conclusion on the terminal."""

import textwrap
from typing import TYPE_CHECKING, Final

if TYPE_CHECKING:
    from gaitmark.agreement.advice import Advice

_WIDTH: Final = 100


def print_advice(advice: "Advice") -> None:
    """Print the conclusion, and under it the reasons as a list."""
    print(textwrap.fill(advice.headline, _WIDTH, break_on_hyphens=False))
    for reason in advice.reasons:
        print(textwrap.fill(reason, _WIDTH, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False))
