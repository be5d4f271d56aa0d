"""From a drop on the window to the plan that was meant."""

import pytest

SALES = """Order ID,Customer ID,Customer,ZIP,Product,Sales
1,K1,Ash,10001,p,5
2,K1,Ash,10001,q,5
3,K1,Ash,10001,q,5
4,K2,Elm,60601,p,900
5,K3,Oak,2108,p,10
"""


def dropped(user, path, text):
    path.write_text(text)

    def accept(dialog):
        user.until(lambda: dialog.draft.assembly)
        user.press("Import", dialog)

    with user.answering(accept):
        user.drop(path)
    user.until(lambda: user.document.title == path.stem)
    user.setting("max_sites", "1")
    return user.plan()


def test_a_sales_export_with_only_postcodes_needs_no_correction(user, tmp_path):
    plan = dropped(user, tmp_path / "sales.csv", SALES.replace("Sales", "Quantity"))
    assert user.scenario.clients["demand"].tolist() == [15, 900, 10]
    assert (plan["facilities"]["site"].tolist(), plan.warnings) == (["K2"], ())
    assert user.scenario.unit("{distance}") == "mi"
    assert plan.cost == pytest.approx(15 * 710 + 10 * 848, rel=0.01)


def test_one_click_takes_the_other_reading_and_can_be_undone(user, tmp_path):
    assert dropped(user, tmp_path / "sales.csv", SALES)["facilities"]["site"].tolist() == ["K1"]
    user.press("Use Sales as the demand")
    plan = user.plan()
    assert (plan["facilities"]["site"].tolist(), plan.warnings) == (["K2"], ())
    user.document.history.undo()
    assert len(user.plan().warnings) == 1
    user.press("It is right as it is")
    assert not user.plan().warnings


def test_reading_a_file_again_does_not_double_its_warning(user, tmp_path):
    dropped(user, tmp_path / "sales.csv", SALES)
    before = user.scenario
    dropped(user, tmp_path / "sales.csv", SALES)
    assert user.scenario is not before
    assert len(user.plan().warnings) == 1
