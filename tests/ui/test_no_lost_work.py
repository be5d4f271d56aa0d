import sys
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtCore import QObject, Qt

from planner import InputError, Scenario
from planner.domain.deletion import without
from planner.domain.project import Project
from planner.domain.validation import errors_in
from planner.files.project_file import read_project, write_project
from planner.models.facility import auto
from planner.ui.app import report_errors_in
from planner.ui.state import compiler, edits, scenarios
from planner.ui.state.document import Document
from tests.ui.user import CTRL


def edit(shop):
    shop.click("clients", "a")
    shop.set("demand", "2")
    assert shop.plan().cost == 55


def save(shop, path):
    with shop.answering(path):
        shop.key(Qt.Key.Key_S, CTRL)


def test_a_saved_project_opens_with_its_plan_from_the_recent_files(shop, open_planner, tmp_path):
    edit(shop)
    save(shop, tmp_path / "shop.planner")
    assert not shop.window.isWindowModified()
    shop.window.close()
    again = open_planner()
    again.until(lambda: again.document.path)  # it resumes the last project, which would close an open menu
    again.menu("File", "New floor plan", "Empty")
    again.until(lambda: not again.document.path)
    again.menu("File", "Open recent", str(tmp_path / "shop.planner"))
    again.until(lambda: again.document.path)
    assert again.scenario.same_as(shop.scenario) and again.document.plan.cost == 55


def test_closing_with_changes_asks(shop, tmp_path):
    edit(shop)
    with shop.answering("Cancel"):
        shop.window.close()
    assert shop.window.isVisible()
    with shop.answering("Save", tmp_path / "kept.planner"):
        shop.window.close()
    assert not shop.window.isVisible()
    assert read_project(tmp_path / "kept.planner").current.plan.cost == 55


def test_a_file_changed_by_someone_else_is_not_overwritten_unasked(shop, tmp_path):
    save(shop, tmp_path / "shared.planner")
    (tmp_path / "shared.planner").write_text("theirs")
    edit(shop)
    with shop.answering("Save a copy", tmp_path / "mine.planner"):
        shop.key(Qt.Key.Key_S, CTRL)
    assert (tmp_path / "shared.planner").read_text() == "theirs"
    assert read_project(tmp_path / "mine.planner").current.plan.cost == 55


def test_unsaved_work_is_offered_after_a_crash_but_not_while_its_window_runs(shop, open_planner):
    autosave = shop.window.autosave
    autosave.timer.setInterval(1)
    edit(shop)
    shop.until(autosave.path.exists)
    assert open_planner().message == ""
    autosave.path.with_suffix(".lock").unlink()  # as when its process has died
    after = open_planner()
    after.press("Recover")
    after.until(lambda: after.document.modified)
    assert after.scenario.same_as(shop.scenario)


def test_a_damaged_project_leaves_the_open_one_alone(shop, tmp_path):
    before = shop.scenario
    (tmp_path / "cut.planner").write_text('{"format": "logi')
    shop.drop(tmp_path / "cut.planner")
    shop.until(lambda: "cut.planner" in shop.message)
    assert shop.scenario is before


def test_unexpected_errors_give_a_calm_message_and_keep_the_project(shop, monkeypatch):
    monkeypatch.setattr("planner.ui.state.solver.solve_under", lambda *_: 1 / 0)
    shop.press("Solve")
    shop.until(lambda: "Something went wrong" in shop.window.plan_panel.state.text())
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    report_errors_in(shop.window)
    monkeypatch.setattr(shop.canvas, "position_at", lambda pixel: 1 / 0)
    shop.press("Site")
    shop.canvas.pointer_moved.emit(shop.canvas.view.rect.center())
    assert "Something went wrong" in shop.message and ".log" in shop.message
    assert len(shop.scenario.clients) == 3


@pytest.fixture
def endless(monkeypatch):
    """A search that finds its plan and then goes on until it is stopped."""
    real, began = auto.solve, threading.Event()

    def search(problem, run):
        with run.part() as part:
            real(problem, part)
        run.offer(part.cost, part.describe)
        began.set()
        while not run.done:
            threading.Event().wait(0.005)

    monkeypatch.setattr(auto, "solve", search)
    return began


def test_plans_show_as_they_come_and_stop_keeps_the_best(shop, endless):
    shop.window.solver.options.time_limit = 600
    shop.press("Solve")
    shop.until(lambda: shop.document.plan.status == "feasible")
    shop.press("Stop")
    assert shop.window.toolbar.solve.text() == "Solve" and shop.plan().cost == 50


def test_editing_and_closing_in_mid_run_is_safe(shop, endless):
    shop.window.solver.options.time_limit = 600
    shop.press("Solve")
    shop.until(endless.is_set)
    shop.click("clients", "a")
    shop.set("demand", "2")
    shop.until(lambda: shop.document.plan)
    assert shop.document.plan.cost == 55 and shop.window.solver.busy


def test_kernels_compile_in_a_child_with_a_visible_note(shop, monkeypatch):
    monkeypatch.setattr(compiler, "is_compiled", lambda model: False)
    shop.press("Solve")
    shop.until(lambda: "Preparing the solver" in shop.window.plan_panel.state.text())
    edit(shop)
    assert not shop.window.solver.compiler.busy


def test_one_model_after_another_gets_compiled(qtbot, monkeypatch):
    monkeypatch.setattr(compiler, "is_compiled", lambda model: False)
    monkeypatch.setattr(compiler, "compile_command", lambda *_, **__: [sys.executable, "-c", ""])
    owner, done = QObject(), []
    compiling = compiler.Compiler(owner)

    def solve(model):
        if compiling.ready(model, lambda: solve(model)):
            done.append(model)

    for model in ("facility", "robot"):
        solve(model)
        qtbot.waitUntil(lambda model=model: model in done, timeout=20_000)
    compiling.close()
    assert done == ["facility", "robot"]


def random_edit(scenario, kind, number, text):
    places = edits.table_of(scenario, name := ("sites", "clients", "junctions")[number % 3])
    if kind == "add" or not len(places):
        return edits.added(scenario, name, {"x": number / 7, "y": -number / 3, "name": text})
    row = number % len(places)
    if kind == "link" and len(scenario.clients):
        linked = edits.added(scenario, "links", {"from": places.ids[row], "to": scenario.clients.ids[0]})
        edits.require_no_new_errors(scenario, linked)  # as the Link tool does
        return linked
    if kind == "rule" and len(scenario.clients):
        return edits.with_rule(scenario, [scenario.clients.ids[0]], scenario.candidates.ids[-1], "pin")
    if kind == "delete":
        return without(scenario, {name: np.array([row])})
    if kind == "setting":
        return scenario.with_settings(max_sites=number, currency=text)
    return edits.with_cells(
        scenario, name, [row], {"id": text.strip()} if kind == "rename" else {"x": number / 11}
    )


STEPS = [
    "add",
    "add",
    "link",
    "rule",
    "delete",
    "setting",
    "rename",
    "move",
    "undo",
    "redo",
    "save",
    "duplicate",
]


@given(
    st.lists(
        st.tuples(st.sampled_from(STEPS), st.integers(0, 99), st.text(max_size=4)), min_size=10, max_size=40
    )
)
def test_edits_undos_saves_and_reloads_return_to_the_same_scenario(qapp, tmp_path, steps):
    document = Document()
    document.open(Project.of(Scenario()))
    history, states = document.history, [document.scenario]
    for kind, number, text in steps:
        if kind in ("undo", "redo"):
            getattr(history, kind)()
        elif kind == "save":
            write_project(tmp_path / "p.planner", document.project)
            pairs = zip(read_project(tmp_path / "p.planner").entries, document.project.entries, strict=True)
            assert all(read.scenario.same_as(kept.scenario) for read, kept in pairs)
        else:
            done = history.index()
            try:
                if kind == "duplicate":
                    document.edit_project(kind, scenarios.duplicated(document.project))
                else:
                    document.edit(kind, random_edit(document.scenario, kind, number, text))
            except InputError:
                continue
            states[done + 1 :] = [document.scenario]
        assert document.scenario is states[history.index()]
        assert not errors_in(document.scenario)
    history.setIndex(0)
    assert document.scenario.same_as(Scenario())
