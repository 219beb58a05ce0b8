"""Each lab's own shift of the foot off, which is learned beside a network and then thrown away.

Labs place the foot off differently, by their plates' noise and delay. The shifts average zero, so a network learns
the typical lab and gains nothing by telling labs apart. Contacts get no shift, because there labs differ mostly by
their shoes, which the markers do show.
"""

from collections.abc import Collection, Sequence
from typing import Final

import torch

from gaitmark.training.examples import Example, lab_names, people_per_lab
from gaitmark.trial import Indices

MAX_LABS: Final = 256
PULL: Final = 0.05
"""The loss for a shift of 10 ms, which keeps a lab of few people near the others."""
_GAIN: Final = 3.0


class LabClocks:
    """Turns a network's `lab_clocks` into shifts. The foot offs of `unshifted_labs` are taken as they are."""

    def __init__(self, examples: Sequence[Example], unshifted_labs: Collection[str]) -> None:
        people, labs = people_per_lab(examples), lab_names(examples)
        votes = [0.0 if lab in unshifted_labs else people[lab] ** 0.25 for lab in labs[:MAX_LABS]]
        self._votes, self._count = torch.tensor(votes) / max(sum(votes), 1.0), len(labs)

    def shifts(self, clocks: torch.Tensor, labs: Indices) -> torch.Tensor:
        """The shifts of some labs, given by their places in `lab_names`, in steps of 10 ms."""
        clocks = clocks[: len(self._votes)]
        shifts = torch.zeros(self._count)
        shifts[: len(clocks)] = _GAIN * (clocks - clocks @ self._votes) * (self._votes > 0)
        return shifts[labs]
