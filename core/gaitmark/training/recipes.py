"""The recipes by name."""

from dataclasses import replace
from typing import Final

from gaitmark.detectors.learned.model_file import ModelFile
from gaitmark.detectors.learned.timers import timers_in
from gaitmark.errors import UsageError, suggest
from gaitmark.training.own import OwnRecipe
from gaitmark.training.published import KIM_STACKS, PublishedRecipe
from gaitmark.training.recipe import Recipe

RECIPES: Final = ("gaitmark", "intellevent", "deepevent", "kim")
_FINE_TUNING_STEPS: Final = 300
_FINE_TUNING_RATE: Final = 0.001


def recipe_for(
    name: str | None,
    *,
    markers: str | None = None,
    width: int | None = None,
    steps: int | None = None,
    start: ModelFile | None = None,
) -> Recipe:
    """A recipe as published, or narrower; from `start`, the one that made that model."""
    if name not in (None, *RECIPES):
        raise UsageError(f"'{name}' is no recipe. {suggest(str(name), RECIPES)}")
    if start and (name not in (None, start.recipe) or markers or width):
        raise UsageError(
            f"The model to start from fixes the recipe ({start.recipe}), markers and width. Leave those out."
        )
    if markers and name != "kim":
        raise UsageError("Only the recipe kim has marker sets. Add --recipe kim, or leave out --markers.")
    recipe = _as_made(start) if start else _fresh(name or "gaitmark", markers or "TOE+HEE", width)
    return replace(recipe, steps=steps or (_FINE_TUNING_STEPS if start else recipe.steps))


def _fresh(name: str, markers: str, width: int | None) -> OwnRecipe | PublishedRecipe:
    if name == "gaitmark":
        return OwnRecipe(width=width) if width else OwnRecipe()
    if name == "intellevent":
        return PublishedRecipe(name, [(3, width or 200)] * 2, 0.4)
    if name == "deepevent":
        return PublishedRecipe(name, [(3, width or 800)], 0.2)
    wanted = set(markers.upper().replace(",", "+").split("+"))
    known = next((each for each in KIM_STACKS if set(each.split("+")) == wanted), None)
    if known is None:
        raise UsageError(f"'{markers}' is none of Kim's marker sets: {', '.join(KIM_STACKS)}.")
    return PublishedRecipe(
        name, [(layers, width or own) for layers, own in KIM_STACKS[known]], 0.3, known, batch_size=32
    )


def _as_made(model: ModelFile) -> OwnRecipe | PublishedRecipe:
    made = model.description
    if model.recipe == "gaitmark":
        recipe = OwnRecipe(made["width"], made["dilations"], learning_rate=_FINE_TUNING_RATE)
        recipe = replace(recipe, heights_from_rest=model.heights_from_rest)
        return replace(recipe, timer_width=made.get("timer_width", 0), timers=timers_in(model.weights))
    return PublishedRecipe(model.recipe, made["stacks"], made["dropout"], made["markers"])
