"""Makes the pictures in docs/images from the real window: python scripts/screenshots.py"""

import os
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TODAY = ["antwerp", "lyon", "madrid", "berlin"]


def main() -> None:
    from planner.domain.project import Project
    from planner.ui.app import application, open_window, share_with_solvers
    from planner.ui.panels.studies.sweeps import SiteCountStudy
    from scripts.benchmarks.event_loop import pause, wait_until

    running, window = application(), open_window(None)
    document = window.document
    share_with_solvers(running)
    window.resize(1366, 768)
    window.solver.options.time_limit = 5

    def show(example: str) -> None:
        window.opening.example(example)
        wait_until(lambda: document.plan and not window.solver.busy)

    def shoot(name: str) -> None:
        pause(0.7)
        image = window.grab().toImage()
        image.save(str(ROOT / "docs" / "images" / f"{name}.png"), quality=0)

    (ROOT / "docs" / "images").mkdir(exist_ok=True)
    show("distribution-centres")
    ours = document.scenario.with_values("sites", TODAY, existing="yes", status="candidate")
    window.opening.show(Project.of(ours), "Today against the plan")
    wait_until(lambda: document.plan and document.plan.today and not window.solver.busy)
    shoot("today")
    show("backup-depots")
    shoot("fault-tolerant")
    show("truck-lanes")
    shoot("cable")
    show("ring-track")
    window.tabs.setCurrentWidget(window.tabs.results)
    window.map.player.show_move(7)
    shoot("robot")
    window.look.choose("dark")
    show("distribution-centres")
    window.workspace.ask(SiteCountStudy)
    wait_until(lambda: not window.tabs.whatif.study(SiteCountStudy).worker.busy)
    shoot("how-many-sites")
    document.history.setClean()  # or closing asks whether to save the study
    window.close()


if __name__ == "__main__":
    sys.path.insert(0, str(ROOT))
    with tempfile.TemporaryDirectory() as home:
        os.environ["PLANNER_DATA_DIR"] = home
        main()
