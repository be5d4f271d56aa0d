"""Makes the pictures in docs/images from the real window: python scripts/screenshots.py"""

import os
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def main() -> None:

    from planner.ui.app import application, open_window, share_with_solvers
    from planner.ui.panels.studies.sweeps import SiteCountStudy
    from scripts.benchmarks.event_loop import pause, wait_until

    running, window = application(), open_window(None)
    share_with_solvers(running)
    window.resize(1360, 840)
    window.solver.options.time_limit = 5

    def show(example: str) -> None:
        window.opening.example(example)
        wait_until(lambda: window.document.plan and not window.solver.busy)

    def shoot(name: str) -> None:
        pause(0.7)
        image = window.grab().toImage()
        image.save(str(ROOT / "docs" / "images" / f"{name}.png"), quality=0)

    (ROOT / "docs" / "images").mkdir(exist_ok=True)
    show("distribution-centres")
    shoot("facility")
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
    window.close()


if __name__ == "__main__":
    sys.path.insert(0, str(ROOT))
    with tempfile.TemporaryDirectory() as home:
        os.environ["PLANNER_DATA_DIR"] = home
        main()
