"""The answers about the lab's equipment and set-up. This PC keeps them, so that no later patient's visit asks again."""

import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from gaitmark.errors import GaitmarkError
from gaitmark.storage import files


def _path() -> Path:
    return files.user_folder() / "lab-answers.json"


def lab_answers() -> dict[str, str]:
    """Who answered, by the facts that they answered. If the file is lost or damaged, the lab is asked again."""
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError, RuntimeError):
        return {str(facts): str(who) for facts, who in json.loads(_path().read_bytes())["answers"].items()}
    return {}


def change_lab_answers(before: Mapping[str, str], after: Mapping[str, str]) -> None:
    """Keep the answers that a step has given, and forget those that it has taken back."""
    if before != after:
        kept = {facts: who for facts, who in lab_answers().items() if facts in after or facts not in before}
        given = {facts: who for facts, who in after.items() if facts not in before}
        with suppress(GaitmarkError, RuntimeError):
            files.write_text(_path(), json.dumps({"format_version": 1, "answers": kept | given}))
