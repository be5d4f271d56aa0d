import planner
from planner.domain.project import Project
from planner.files.project_file import read_project, write_project
from planner.ui.panels.studies.failures import FailureStudy
from planner.ui.panels.studies.sweeps import SiteCountStudy


def reopen(user, path):
    write_project(path, user.document.project)
    user.document.open(read_project(path), path)


def marks(user):
    return [study.outdated for study in user.document.project.current.studies]


def test_a_result_is_unsaved_work_that_comes_back_and_goes_out_of_date(shop, tmp_path):
    shop.press("How many sites?")
    study = shop.study(SiteCountStudy)
    costs, finding = study.table["cost"].tolist(), study.found
    assert shop.document.modified and finding.startswith("Cheapest: 50")

    reopen(shop, tmp_path / "a.planner")
    assert not shop.document.modified and marks(shop) == [False]
    assert study.table["cost"].tolist() == costs == study.charted().lines[0].ys
    shop.tab(shop.tabs.whatif)
    assert study.chart.isVisible() and finding in study.summary.text()
    shop.cell(study.view, 0, "cost")
    assert shop.document.preview is None

    for undone in (True, False):
        shop.click("sites", "west")
        shop.set("opening_cost", "100")
        assert marks(shop) == [True] and "Out of date" in study.summary.text()
        if undone:
            shop.document.history.undo()
            assert marks(shop) == [False] and finding in study.summary.text()
    reopen(shop, tmp_path / "a.planner")
    assert marks(shop) == [True] and "Out of date" in study.summary.text()


def test_each_scenario_has_its_own_results(shop):
    shop.tabs.whatif.ask(FailureStudy)
    study = shop.study(FailureStudy)
    shop.tabs.scenarios.duplicate()
    assert not len(study.table) and marks(shop) == []
    shop.document.activate(0)
    assert len(study.table) == 2 and study.summary.text().startswith("The worst to lose is east.")


def test_a_map_names_towns_and_offers_a_road_estimate(open_planner):
    user = open_planner()
    places = {"lat": [35.1, 39.53], "lon": [-90.0, -119.81]}
    user.load({"max_sites": 1}, clients={"id": ["C1", "C2"], "demand": [2, 1], **places})
    straight, panel = user.plan().cost, user.window.plan_panel
    user.until(lambda: panel.basis.text() == "Straight-line distances, in km.")
    user.document.select({"sites": [0]})
    assert "C1, near Memphis, TN" in user.window.selection_panel.title.text()
    user.press("Estimate road distances")
    assert round(user.plan().cost / straight, 9) == 1.25
    user.until(lambda: "straight lines × 1.25" in panel.basis.text() and not panel.to_roads.isVisible())
    user.document.history.undo()
    assert user.plan().cost == straight


def test_no_note_doubles_on_reopening(open_planner, tmp_path):
    (tmp_path / "clients.csv").write_text("id,x,y,demand,colour\na,0,0,1,red\nb,3,4,2,blue\n")
    user = open_planner()
    user.document.open(Project.of(planner.load(tmp_path / "clients.csv").with_settings(max_sites=1)))
    user.plan()
    reopen(user, tmp_path / "a.planner")

    def notes():
        return [note.message for note in user.tabs.problems.problems if "colour" in note.message]

    user.until(lambda: "clients: kept but not used: colour." in notes())
    assert len(notes()) == 1
