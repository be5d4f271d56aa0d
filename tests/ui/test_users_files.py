"""The window asks before an export replaces a file of the user's, and keeps a plan that is out of date."""

from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("export", "name"), [("Plan as CSV files", "summary.csv"), ("Input tables as CSV files", "clients.csv")]
)
def test_a_file_in_the_way_goes_only_on_request(shop, tmp_path, export, name):
    shop.plan()
    (own := tmp_path / "mine" / name).parent.mkdir()
    own.write_text("mine")

    def cancel(question):
        assert name in question.text()
        question.reject()

    with shop.answering(own.parent, cancel):
        shop.menu("File", "Export", export)
    assert list(own.parent.iterdir()) == [own] and own.read_text() == "mine"
    with shop.answering(own.parent, "Replace"):
        shop.menu("File", "Export", export)
    shop.until(lambda: own.read_bytes() != b"mine" and not list(own.parent.glob(".*")))


def test_an_outdated_plan_opens_as_stale_until_it_is_solved_again(shop):
    shop.drop(Path(__file__).parents[1] / "files" / "samples" / "format-1-overloaded.planner")
    shop.until(lambda: shop.document.path)
    assert not shop.window.solver.busy
    assert shop.document.stale and shop.document.shown.plan is shop.document.project.current.outdated
    assert shop.document.shown.plan.cost == 1000
    shop.press("Solve")
    assert shop.plan().cost == 9000 and shop.document.project.current.outdated is None
