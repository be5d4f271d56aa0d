"""The menu of an open site that the user has not listed."""

from planner.domain.plan import Plan
from planner.geo.place_names import place_names
from planner.ui.formatting import menu_text, money
from planner.ui.panels.studies.new_sites import keep_sites
from planner.ui.right_click.click import RightClick
from planner.ui.right_click.studies import add_failure_of
from planner.ui.state.background import Background
from planner.whatif.new_sites import can_move, move_cost, move_remark, new_site_ids, plan_after_move


def add_new_site(click: RightClick, site: str) -> None:
    document, menu = click.document, click.menu
    scenario, plan = document.scenario, document.plan
    menu.addAction(menu_text(place_names(scenario, [site])[0])).setEnabled(False)
    menu.addSeparator()
    if plan is None or plan is not document.shown.plan:
        menu.addAction("Solve first, to keep or move it").setEnabled(False)
        return
    menu.addAction("Keep as a listed site", lambda: keep(in_town=False))
    if can_move(scenario, site):
        opened = plan["facilities"]
        title = f"Move to {opened.raw('town')[opened.raw('site') == site][0]}"
        action = menu.addAction(menu_text(f"{title} (costing it…)"), lambda: keep(in_town=True))

        def show_cost(moved: Plan) -> None:
            extra = move_cost(plan, moved)
            cost = (
                "" if extra is None else f"{'saves' if extra < 0 else 'adds'} {money(abs(extra), scenario)}"
            )
            action.setText(
                menu_text(f"{title} ({', '.join(filter(None, (cost, move_remark(plan, moved))))})")
            )

        costing = Background(menu)
        costing.finished.connect(show_cost)
        menu.aboutToHide.connect(costing.cancel)
        costing.start(lambda run, _tell: plan_after_move(scenario, plan, site, run))
    add_failure_of(click, {site})

    def keep(in_town: bool) -> None:
        if site in new_site_ids(
            document.scenario, document.plan or plan
        ):  # a better plan may have come since
            keep_sites(document, [site], in_town)
