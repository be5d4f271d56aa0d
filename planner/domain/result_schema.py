"""A plan's tables, each declared once. Outside programs rely on these names."""

from planner.domain.column import ANY_PLACE, Column
from planner.domain.schema import INPUT_TABLES, POSITION_COLUMNS
from planner.domain.table_spec import ResultSpec

_SITE = Column("site", "Site", "reference", "The id of the site.", refers_to=("sites",))
_CLIENT = Column("client", "Client", "reference", "The id of the client.", refers_to=("clients",))
_TRUCK = Column("truck", "Truck", "reference", "The id of the truck.", refers_to=("trucks",))
_DISTANCE = Column("distance", "Distance", "number", "How far it goes.", unit="{distance}")
_ENDS = (
    Column("from", "From", "reference", "Where it starts.", refers_to=ANY_PLACE, table_column="from_table"),
    Column("to", "To", "reference", "Where it ends.", refers_to=ANY_PLACE, table_column="to_table"),
)
_END_TABLES = (
    Column("from_table", "From table", "text", "Tells apart two places that share an id."),
    Column("to_table", "To table", "text", "Tells apart two places that share an id."),
)

_COST_TO_SERVE = (
    "Its cost plus a share of the site's opening cost. The clients that gain most from a site, the nearest, "
    "pay for it."
)

# fmt: off
_SPECS = (
    ResultSpec("facilities", (
        _SITE,
        Column("count", "Facilities", "whole", "How many stand at the site."),
        Column("served", "Served", "number", "The demand that it serves; with backups, as first choice.",
               unit="{demand}"),
        Column("utilisation", "Utilisation", "number", "The share of its capacity in use, if it has one.",
               unit="%"),
        Column("cost", "Opening cost", "number", "Of all its facilities.", unit="{money}"),
        Column("overload", "Overload", "number", "The most by which one other site's failure overloads it.",
               unit="{demand}"),
        Column("overloaded_by", "If this fails", "text", "The site whose failure overloads it most."),
        Column("town", "Town", "text", "On a map: the site's own town, else the nearest one."),
        *(INPUT_TABLES["sites"][name] for name in POSITION_COLUMNS),
    ), promised=5, layer="facility", drawn_at=("site",)),
    ResultSpec("assignments", (
        _CLIENT,
        _SITE,
        Column("amount", "Amount", "number", "Demand, or with backups the number of connections."),
        _DISTANCE,
        Column("cost", "Cost", "number", "Transport and handling.", unit="{money}"),
        Column("rank", "Choice", "whole", "1 is the client's first choice, the rest are backups."),
        Column("demand", "Demand", "number", "With backups: what the site ships when it is used.",
               unit="{demand}"),
        Column("cost_to_serve", "Cost to serve", "number", _COST_TO_SERVE, unit="{money}"),
        Column("site_table", "Site's table", "text", "'plants' where a plant ships direct."),
    ), promised=5, layer="assignment", drawn_at=("site", "client")),
    ResultSpec("unserved", (
        _CLIENT,
        Column("amount", "Amount", "number", "The demand that is left out.", unit="{demand}"),
        Column("penalty", "Penalty", "number", "What leaving it out costs.", unit="{money}"),
        Column("reason", "Reason", "text", "Why it is left out."),
    ), promised=4),
    ResultSpec("flows", (
        _ENDS[0], _END_TABLES[0], _ENDS[1], _END_TABLES[1],
        Column("product", "Product", "text", "Blank in a study without products."),
        Column("amount", "Amount", "number", "How much is sent.", unit="{demand}"),
        _DISTANCE,
        Column("cost", "Cost", "number", "Freight, and making or handling where it leaves.", unit="{money}"),
    ), promised=8, layer="flow", drawn_at=("from", "to")),
    ResultSpec("production", (
        Column("plant", "Plant", "reference", "The id of the plant.", refers_to=("plants",)),
        Column("amount", "Made", "number", "Of all products together.", unit="{demand}"),
        Column("utilisation", "Utilisation", "number", "The share of its capacity in use, if it has one.",
               unit="%"),
        Column("cost", "Opening cost", "number", "Making is paid for in the flows.", unit="{money}"),
    ), promised=4, layer="plant", drawn_at=("plant",)),
    ResultSpec("lanes", (
        *_ENDS,
        _TRUCK,
        Column("count", "Trucks", "whole", "Over all deliveries."),
        Column("flow", "Flow", "number", "What they carry, over all deliveries.", unit="{demand}"),
        Column("length", "Length", "number", "Of one trip.", unit="{distance}"),
        Column("cost", "Cost", "number", "Of its trucks and their loads.", unit="{money}"),
        Column("utilisation", "Full", "number", "The share of its capacity in use, if it has one.", unit="%"),
        *_END_TABLES,
    ), promised=7, layer="lane", drawn_at=("from", "to")),
    ResultSpec("routes", (
        _CLIENT,
        _SITE,
        Column("route", "Route", "whole", "Numbers the routes of a client whose demand is split."),
        Column("step", "Step", "whole", "Numbers the hops of a route."),
        *_ENDS,
        Column("amount", "Amount", "number", "How much takes this route.", unit="{demand}"),
        *_END_TABLES,
    )),
    ResultSpec("fleet", (
        _TRUCK,
        Column("count", "Trucks", "whole", "Summed over its lanes and all deliveries."),
        _DISTANCE,
        Column("utilisation", "Full", "number", "The share in use, weighted by distance.", unit="%"),
        Column("cost", "Cost", "number", "Of all its lanes.", unit="{money}"),
    )),
    ResultSpec("tours", (
        _TRUCK,
        Column("step", "Step", "whole", "Counts from 1 for each truck."),
        *_ENDS,
        Column("job", "Job", "reference", "Blank on an empty move.", refers_to=("jobs",), optional=True),
        _DISTANCE,
        Column("action", "Action", "text", "What the truck does on this move."),
        Column("load", "Load", "whole", "Numbers the loads of a job that has several."),
        *_END_TABLES,
        Column("start_time", "Start", "number", "Before any picking up.", unit="{time}"),
        Column("end_time", "End", "number", "After any putting down.", unit="{time}"),
    ), promised=7, layer="move", drawn_at=("from", "to")),
    ResultSpec("truck_totals", (
        _TRUCK,
        Column("carries", "Carries", "whole", "How often it picks a load up."),
        _DISTANCE,
        Column("loaded_time", "Loaded", "number", "Driving with a load.", unit="{time}"),
        Column("empty_time", "Empty", "number", "Driving without one.", unit="{time}"),
        Column("handling_time", "Handling", "number", "Picking up and putting down.", unit="{time}"),
        Column("waiting_time", "Waiting", "number", "For loads that other trucks bring.", unit="{time}"),
        Column("finish_time", "Back at", "number", "The sum of the four times.", unit="{time}"),
        Column("cost", "Cost", "number", "Its distance, and the reloads that it makes.", unit="{money}"),
    )),
)
# fmt: on

RESULT_SPECS = {spec.name: spec for spec in _SPECS}
RESULT_TABLES = {spec.name: {column.name: column for column in spec.columns} for spec in _SPECS}
