from planner.models.model import TWO_WAY_LINKS, Method, Model, automatic

_RULES = (
    *("sites.opening_cost", "sites.status", "clients.demand", *TWO_WAY_LINKS, "max_sites", "split_demand"),
    *("trucks.capacity", "trucks.cost_per_distance", "trucks.cost_per_unit_distance"),
    *("sites.capacity", "sites.handling_cost", "links.one_way", "min_sites", "rules.rule", "deliveries"),
)

CABLE = Model(
    name="cable",
    package="planner.models.cable",
    title="Sites and truck lanes",
    question="Where should loads share a truck?",
    help=(
        "A truck costs the same full or empty, so it pays to merge loads on the way. The plan chooses the "
        "sites to open and the lanes that run from them, and hires any number of each kind of truck. "
        "It serves as well for cables and pipes."
    ),
    methods=(
        automatic(_RULES),
        Method("merge", "Merge", "Ravi and Sinha's method: sites, a tree, then merged loads.", _RULES),
        Method(
            "layered", "Layered", "Ravi and Sinha's randomised method for several kinds of truck.", _RULES
        ),
        Method("mip", "Integer program", "The plain program in HiGHS. For small cases.", compiled=False),
    ),
    columns={
        "sites": ("opening_cost", "handling_cost", "capacity", "status"),
        "clients": ("demand",),
        "trucks": ("capacity", "cost_per_distance", "cost_per_unit_distance"),
        "junctions": (),
        "links": ("length", "minutes", "one_way", "shape"),
        "rules": ("rule",),
    },
    settings=("deliveries", "min_sites", "max_sites", "split_demand"),
    results=("facilities", "assignments", "lanes", "routes", "fleet"),
    needs={
        "clients": "Add clients: place them with the Client tool, or import a customer list.",
        "trucks": "Add a kind of truck or cable, with its capacity and its cost per distance.",
    },
    studies=("robustness", "baseline", "site-count", "deliveries"),
    factors={"capacity_factor": ("trucks.capacity",)},
)
