import errno
import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import planner
from planner.domain.errors import Fix, warning
from planner.domain.plan import Plan
from planner.domain.project import Backdrop, Entry, Project
from planner.domain.settings import Settings
from planner.files.project_file import read_project, write_project
from planner.files.project_format import VERSION
from tests.files.examples import notes, scenarios, shop

SAMPLE = Path(__file__).parent / "samples" / "format-1.planner"


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "study.planner"
    path.write_bytes(SAMPLE.read_bytes())
    return path


def edit(path, change):
    document = json.loads(path.read_text(encoding="utf-8"))
    change(document)
    path.write_text(json.dumps(document))


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_a_file_of_every_format_opens(version):
    sample = SAMPLE.with_name(f"format-{version}.planner")
    assert json.loads(sample.read_bytes())["version"] == version
    project = read_project(sample)
    base, variant = project.entries
    assert (project.active, project.baseline, project.backdrop) == (1, 0, Backdrop(b"picture", 1, 2, 30))
    assert base.scenario.same_as(shop())
    assert (base.plan.status, base.plan.cost) == ("optimal", 50)
    assert base.plan["assignments"]["site"].tolist() == ["west", "east", "east"]
    assert (variant.scenario.name, variant.plan.status) == ("No sites", "infeasible")
    assert variant.scenario.clients is base.scenario.clients


def test_a_users_own_names_in_format_1_change_no_plan():
    path = SAMPLE.with_name("format-1-own-names.planner")
    scenario, plan = planner.load(path), planner.load_plan(path)
    assert (plan.status, plan.cost, planner.solve(scenario, method="mip").cost) == ("optimal", 15, 15)
    assert {"since 1990", "ask", "A"} <= set(next(iter(scenario["sites"])).values())
    assert {"Save money", "mi"} <= set(scenario.settings.given.values())


def test_a_plan_that_fails_todays_check_opens_as_out_of_date(tmp_path):
    path = SAMPLE.with_name("format-1-overloaded.planner")
    write_project(tmp_path / "again.planner", read_project(path))
    for file in (path, tmp_path / "again.planner"):
        scenario, plan = planner.load(file), planner.load_plan(file)
        assert read_project(file).current.plan is None and "is out of date" in notes(scenario)
        assert plan.outdated and (plan.status, plan.lower_bound) == ("feasible", None)
        assert plan["assignments"]["site"].tolist() == ["near"] and "Out of date" in plan.quality()
    with pytest.raises(planner.InputError, match="Solve it again"):
        planner.export(scenario, tmp_path / "plan", plan)


def test_an_edited_plan_does_not_pass_for_an_outdated_one(saved):
    write_project(saved, read_project(saved))
    edit(
        saved,
        lambda file: file["scenarios"][0]["plan"]["tables"]["assignments"]["columns"].update(cost=[1] * 3),
    )
    entry = read_project(saved).entries[0]
    assert entry.plan is entry.outdated is None and "changed outside" in notes(entry.scenario)


def test_warnings_come_back_with_their_fixes(tmp_path):
    doubt = warning("Miles?", "clients", [1], "x", Fix("Use one site", (("max_sites", "1"),)))
    scenario, path = replace(shop(), notices=(doubt,)), tmp_path / "p.planner"
    planner.save(scenario, path, planner.solve(scenario, method="mip"))
    assert planner.load(path).notices == planner.load_plan(path).warnings == (doubt,)


def test_a_goal_comes_back_and_its_bound_is_sealed(saved):
    plan = Plan("facility", "auto", "no-plan", goal="coverage", goal_value=3.0, goal_bound=float("inf"))
    planner.save(shop(), saved, plan, overwrite=True)
    assert planner.load_plan(saved).summary() == plan.summary()
    edit(saved, lambda file: file["scenarios"][0]["plan"].update(goal_bound=3))
    assert planner.load_plan(saved) is None


@given(scenarios())
def test_any_scenario_comes_back(tmp_path, scenario):
    scenario = replace(
        scenario, settings=Settings({**scenario.settings.given, "owner": "=me"}), blank_is_map=True
    )
    write_project(tmp_path / "p.planner", Project.of(scenario))
    opened = read_project(tmp_path / "p.planner").current.scenario
    assert opened.same_as(scenario) and opened.blank_is_map


def test_a_scenario_with_errors_saves_and_opens(tmp_path):
    broken = shop().with_table(
        shop().clients.with_cells([0, 1], {"id": "twin", "demand": [-1, -float("inf")]})
    )
    write_project(tmp_path / "p.planner", Project((Entry(broken), Entry(planner.Scenario()))))
    assert read_project(tmp_path / "p.planner").current.scenario.same_as(broken)


def test_a_program_gets_its_plan_back_but_cannot_save_a_foreign_one(tmp_path):
    plan, path = planner.solve(shop(), method="mip"), tmp_path / "p.planner"
    planner.save(shop(), path, plan)
    back = planner.load_plan(path)
    assert (back.summary(), back.figures, back.cost_parts) == (plan.summary(), plan.figures, plan.cost_parts)
    with pytest.raises(planner.InputError, match="does not fit"):
        planner.save(shop().with_settings(transport_rate=2), path, plan)


@pytest.mark.parametrize(
    "change",
    [
        lambda base: base["plan"]["tables"]["assignments"]["columns"].update(site=["east"] * 3),
        lambda base: base["plan"]["tables"].pop("facilities"),
        lambda base: base["plan"].update(cost="cheap"),
        lambda base: base["settings"].update(
            max_sites=2
        ),  # the plan is still feasible, but nothing proves it
    ],
)
def test_a_plan_that_no_longer_holds_is_dropped(saved, change):
    edit(
        saved,
        lambda document: change(
            {"settings": document["scenarios"][0].setdefault("settings", {})} | document["scenarios"][0]
        ),
    )
    entry = read_project(saved).entries[0]
    assert entry.plan is None and len(entry.scenario.clients) == 3
    assert "was dropped" in notes(entry.scenario)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda document: document.update(version=99, scenarios="new"), "newer version"),
        (lambda document: document.update(active=7), "damaged"),
        (lambda document: document["scenarios"][0]["tables"]["clients"]["columns"]["x"].pop(), "damaged"),
        (
            lambda document: document["scenarios"][0]["tables"]["clients"]["columns"].update(id=[1, 2, 3]),
            "damaged",
        ),
        (lambda document: document.clear(), "not a planner project"),
    ],
)
def test_a_file_that_cannot_be_opened_says_why(saved, change, cause):
    edit(saved, change)
    with pytest.raises(planner.InputError, match=f"study.planner .*{cause}"):
        read_project(saved)


@given(st.integers(0, SAMPLE.stat().st_size - 200))
def test_a_file_cut_short_says_so(saved, length):
    saved.write_bytes(SAMPLE.read_bytes()[:length])
    with pytest.raises(planner.InputError, match="cut short"):
        read_project(saved)


@given(st.integers(0, SAMPLE.stat().st_size - 1), st.sampled_from(b'7"x,]-\xff'))
def test_a_damaged_byte_never_yields_a_wrong_plan(saved, place, byte):
    content = bytearray(SAMPLE.read_bytes())
    content[place] = byte
    saved.write_bytes(content)
    try:
        entry = read_project(saved).entries[0]
    except planner.InputError as fault:
        assert str(fault).startswith("study.planner")
    else:
        assert entry.plan is None or (entry.plan.cost == 50 and entry.scenario.same_as(shop()))


@pytest.mark.parametrize(
    ("step", "code", "cause"),
    [("fsync", errno.ENOSPC, "disk is full"), ("replace", errno.EACCES, "open in another program")],
)
def test_a_failed_save_leaves_the_old_file_and_no_litter(saved, monkeypatch, step, code, cause):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(os, step, fail)
    with pytest.raises(planner.PlannerError, match=f"{cause}.*earlier file is unchanged"):
        planner.save(shop(), saved, overwrite=True)
    assert saved.read_bytes() == SAMPLE.read_bytes()
    assert list(saved.parent.iterdir()) == [saved]


def save_in_another_process(path, prelude):
    script = (
        "import os, resource, signal, sys, planner\n"
        f"scenario = planner.load(sys.argv[1])\n{prelude}\n"
        "try: planner.save(scenario, sys.argv[1])\n"
        "except planner.PlannerError as fault: print(fault)"
    )
    command = [sys.executable, "-B", "-c", script, path.name]
    return subprocess.run(command, cwd=path.parent, capture_output=True, text=True, timeout=100)


_SMALL_FILES = "resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))"
on_unix = pytest.mark.skipif(sys.platform == "win32", reason="needs Unix limits and permissions")


@on_unix
def test_a_process_killed_in_mid_write_leaves_the_old_file(saved):
    no_core = "resource.setrlimit(resource.RLIMIT_CORE, (0, 0))"
    ended = save_in_another_process(
        saved, f"{no_core}; signal.signal(signal.SIGXFSZ, signal.SIG_DFL); {_SMALL_FILES}"
    )
    assert ended.returncode < 0
    assert saved.read_bytes() == SAMPLE.read_bytes()


@on_unix
def test_a_write_that_runs_out_of_room_says_so(saved):
    assert "disk is full" in save_in_another_process(saved, _SMALL_FILES).stdout
    assert saved.read_bytes() == SAMPLE.read_bytes()


@on_unix
def test_a_read_only_folder_says_so(saved):
    saved.chmod(0o666)
    saved.parent.chmod(0o555)
    try:  # root may write anywhere
        ended = save_in_another_process(saved, "os.getuid() or os.setuid(65534)")
    finally:
        saved.parent.chmod(0o755)
    assert "read-only" in ended.stdout
    assert saved.read_bytes() == SAMPLE.read_bytes()


@on_unix
def test_saving_keeps_links_and_permissions(saved):
    saved.chmod(0o600)
    link = saved.with_name("link.planner")
    link.symlink_to(saved)
    planner.save(shop(), link, overwrite=True)
    assert link.is_symlink() and saved.stat().st_mode & 0o777 == 0o600
    assert len(read_project(saved).entries) == 1
