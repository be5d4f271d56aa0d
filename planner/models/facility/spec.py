from planner.models.model import TWO_WAY_LINKS, Method, Model, automatic

_CLASSIC = (
    *("sites.opening_cost", "sites.handling_cost", "sites.status", "clients.demand", "clients.penalty"),
    *(*TWO_WAY_LINKS, "links.one_way", "distances.distance", "rules.rule"),
    *("rates.unit_cost", "rates.from_table", "rates.to_table", "lanes"),
    *("transport_rate", "max_sites", "min_sites", "max_distance", "service_distance", "squared"),
)
CAPACITY_RULES = ("sites.capacity", "sites.max_facilities", "split_demand")
"""These mean nothing unless a capacity can bind."""
UNCAPACITATED_HONOURS = _CLASSIC
CAPACITATED_HONOURS = (*_CLASSIC, *CAPACITY_RULES)
SIDE_RULES = ("sites.min_throughput", "sites.option_group", "min_service_share")
GOAL_RULES = ("goal=coverage", "goal=fewest-sites", "goal=longest-distance")
"""`auto` obeys these two lists by searches of its own, which call the kernels on stand-ins without them."""
_PAPERS_HONOUR = (*_CLASSIC, *CAPACITY_RULES)

FACILITY = Model(
    name="facility",
    package="planner.models.facility",
    title="Choose sites",
    question="Which to open, and who serves whom?",
    help=(
        "Opening a site costs money, and so does every unit of demand over every unit of distance. "
        "The plan opens the sites that make the sum smallest and gives each client to one of them. "
        "Sites may have capacities, and a client with a penalty may be left unserved."
    ),
    methods=(
        automatic((*UNCAPACITATED_HONOURS, *CAPACITATED_HONOURS, *SIDE_RULES, *GOAL_RULES)),
        Method(
            "primal-dual",
            "Primal-dual",
            "Jain and Vazirani's method. Quick, within a known factor.",
            _PAPERS_HONOUR,
        ),
        Method(
            "greedy",
            "Greedy",
            "Jain, Mahdian and Saberi's method with scaling. Quick, factor 1.52.",
            _PAPERS_HONOUR,
        ),
        Method("mip", "Integer program", "The plain program in HiGHS. Exact, but slow.", compiled=False),
    ),
    columns={
        "sites": (
            "opening_cost",
            "handling_cost",
            "capacity",
            "max_facilities",
            "status",
            "min_throughput",
            "option_group",
        ),
        "clients": ("demand", "penalty"),
        "junctions": (),
        "links": ("length", "minutes", "one_way", "shape"),
        "distances": ("distance",),
        "rules": ("rule",),
        "rates": ("unit_cost", "from_table", "to_table"),
    },
    settings=(
        "goal",
        "transport_rate",
        "max_sites",
        "min_sites",
        "max_distance",
        "service_distance",
        "min_service_share",
        "split_demand",
        "squared",
        "lanes",
    ),
    goals=("cost", "coverage", "fewest-sites", "longest-distance"),
    anywhere=True,
    core_rules=UNCAPACITATED_HONOURS,
    results=("facilities", "assignments", "unserved"),
    needs={"clients": "Add clients: place them with the Client tool, or import a customer list."},
    studies=("verdict", "failures", "sensitivity", "robustness", "baseline", "site-count"),
)
