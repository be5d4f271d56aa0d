from planner.models.model import TWO_WAY_LINKS, Method, Model, automatic
from planner.models.studies import SITES, Tier

PLANTS = Tier("plants", "production", "plant")

_AUTO_HONOURS = (
    *("plants.opening_cost", "plants.unit_cost", "plants.capacity", "plants.min_throughput", "plants.status"),
    *("sites.opening_cost", "sites.handling_cost", "sites.capacity", "sites.min_throughput", "sites.status"),
    *("sites.option_group", "clients.demand", "clients.penalty", "demands.product", "demands.amount"),
    *("products.place", "products.place_table", "products.product", "products.capacity"),
    *("products.unit_cost", "rates.product", "rates.unit_cost", "rates.from_table", "rates.to_table"),
    *(*TWO_WAY_LINKS, "links.one_way", "distances.distance", "rules.rule"),
    *("transport_rate", "inbound_rate", "direct", "lanes", "max_sites", "min_sites", "max_distance"),
    *("service_distance", "min_service_share", "split_demand", "squared"),
)

NETWORK = Model(
    name="network",
    package="planner.models.network",
    title="Supply network",
    question="What opens, and what flows where?",
    help=(
        "Goods flow from plants through open sites to clients, product by product. The plan opens the "
        "plants and sites that make production, inbound freight, handling, opening and outbound freight "
        "cheapest together. A lane costs its distance times a rate, or what the rates table says."
    ),
    methods=(
        automatic(_AUTO_HONOURS),
        Method("mip", "Integer program", "The plain program in HiGHS. Exact, but slow.", compiled=False),
    ),
    columns={
        "plants": ("opening_cost", "unit_cost", "capacity", "min_throughput", "status"),
        "sites": ("opening_cost", "handling_cost", "capacity", "min_throughput", "option_group", "status"),
        "clients": ("demand", "penalty"),
        "demands": ("product", "amount"),
        "products": ("place", "product", "capacity", "unit_cost", "place_table"),
        "rates": ("product", "unit_cost", "from_table", "to_table"),
        "junctions": (),
        "links": ("length", "minutes", "one_way", "shape"),
        "distances": ("distance",),
        "rules": ("rule",),
    },
    settings=(
        "transport_rate",
        "inbound_rate",
        "max_sites",
        "min_sites",
        "direct",
        "lanes",
        "max_distance",
        "service_distance",
        "min_service_share",
        "split_demand",
        "squared",
    ),
    results=("facilities", "production", "flows", "assignments", "unserved"),
    needs={"clients": "Add clients: place them with the Client tool, or import a customer list."},
    studies=("failures", "sensitivity", "robustness", "baseline", "site-count"),
    factors={
        "demand_factor": ("clients.demand", "demands.amount"),
        "opening_cost_factor": ("sites.opening_cost", "plants.opening_cost"),
        "capacity_factor": ("sites.capacity", "plants.capacity", "products.capacity"),
    },
    tiers=(SITES, PLANTS),
    general_meanwhile=True,
)
