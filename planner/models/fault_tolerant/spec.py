from planner.models.model import TWO_WAY_LINKS, Method, Model, automatic

_HONOURED = (
    *("sites.opening_cost", "sites.max_facilities", "sites.status", "clients.demand", "clients.connections"),
    *(*TWO_WAY_LINKS, "links.one_way", "distances.distance", "rules.rule"),
    *("transport_rate", "max_sites", "min_sites", "max_distance", "squared"),
    *("sites.capacity", "sites.handling_cost", "failure_chance"),
)

FAULT_TOLERANT = Model(
    name="fault-tolerant",
    package="planner.models.fault_tolerant",
    title="Sites with backups",
    question="Who steps in when a site fails?",
    help=(
        "Each client is connected to several different facilities: its first choice and its backups. "
        "With a chance of failure, a backup is paid for as often as it is needed; without one, in full. "
        "Capacity and handling count for first choices. The plan makes the expected cost smallest."
    ),
    methods=(
        automatic(_HONOURED),
        Method(
            "lp-rounding", "LP rounding", "Yan and Chrobak's method, factor 4.", _HONOURED, compiled=False
        ),
        Method(
            "filtering", "LP rounding with filtering", "The same with factor 3.16.", _HONOURED, compiled=False
        ),
        Method("mip", "Integer program", "The plain program in HiGHS. Exact, but slow.", compiled=False),
    ),
    columns={
        "sites": ("opening_cost", "handling_cost", "capacity", "max_facilities", "status"),
        "clients": ("demand", "connections"),
        "junctions": (),
        "links": ("length", "minutes", "one_way", "shape"),
        "distances": ("distance",),
        "rules": ("rule",),
    },
    settings=("failure_chance", "transport_rate", "max_sites", "min_sites", "max_distance", "squared"),
    results=("facilities", "assignments"),
    needs={"clients": "Add clients: place them with the Client tool, or import a customer list."},
    first_values={"clients.connections": 2, "failure_chance": 0.05},
    studies=("failures", "sensitivity", "robustness", "baseline", "resilience", "site-count"),
    general_meanwhile=True,
)
