import pytest

from gaitmark.review.actions import Review
from helpers import run_here
from review_helpers import VisitPage


@pytest.fixture
def out(walk_file, tmp_path):
    """A finished run of one simulated walk."""
    run_here([walk_file.parent], tmp_path / "out")
    return tmp_path / "out"


@pytest.fixture
def page_of():
    """Gives the state behind the page for a folder. Its results follow only when a test lets them."""

    def page_of(folder):
        review = Review(folder, lambda: None)
        review._background.follow = lambda folder: None
        return VisitPage(review)

    return page_of
