"""A plan's tables, each declared once. Outside programs rely on these names."""

from planner.domain.column import ANY_PLACE, Column
from planner.domain.schema import INPUT_TABLES, POSITION_COLUMNS
from planner.domain.table_spec import ResultSpec

_SITE = Column("site", "Site", "reference", refers_to=("sites",))
_CLIENT = Column("client", "Client", "reference", refers_to=("clients",))
_TRUCK = Column("truck", "Truck", "reference", refers_to=("trucks",))
_COST = Column("cost", "Cost", "number", unit="{money}")
_DISTANCE = Column("distance", "Distance", "number", unit="{distance}")
_ENDS = (
    Column("from", "From", "reference", refers_to=ANY_PLACE, table_column="from_table"),
    Column("to", "To", "reference", refers_to=ANY_PLACE, table_column="to_table"),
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
        Column("count", "Facilities", "whole"),
        Column("served", "Served", "number", unit="{demand}"),
        Column("utilisation", "Utilisation", "number", "Blank without a capacity.", unit="%"),
        Column("cost", "Opening cost", "number", unit="{money}"),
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
        _COST,
        Column("rank", "Choice", "whole", "1 is the client's first choice, the rest are backups."),
        Column("demand", "Demand", "number", "With backups: what the site ships when it is used.",
               unit="{demand}"),
        Column("cost_to_serve", "Cost to serve", "number", _COST_TO_SERVE, unit="{money}"),
        Column("site_table", "Site's table", "text", "'plants' where a plant ships direct."),
    ), promised=5, layer="assignment", drawn_at=("site", "client")),
    ResultSpec("unserved", (
        _CLIENT,
        Column("amount", "Amount", "number", unit="{demand}"),
        Column("penalty", "Penalty", "number", unit="{money}"),
        Column("reason", "Reason", "text"),
    ), promised=4),
    ResultSpec("flows", (
        _ENDS[0], _END_TABLES[0], _ENDS[1], _END_TABLES[1],
        Column("product", "Product", "text", "Blank in a study without products."),
        Column("amount", "Amount", "number", unit="{demand}"),
        _DISTANCE,
        Column("cost", "Cost", "number", "Freight, and making or handling where it leaves.", unit="{money}"),
    ), promised=8, layer="flow", drawn_at=("from", "to")),
    ResultSpec("production", (
        Column("plant", "Plant", "reference", refers_to=("plants",)),
        Column("amount", "Made", "number", unit="{demand}"),
        Column("utilisation", "Utilisation", "number", "Blank without a capacity.", unit="%"),
        Column("cost", "Opening cost", "number", "Making is paid for in the flows.", unit="{money}"),
    ), promised=4, layer="plant", drawn_at=("plant",)),
    ResultSpec("lanes", (
        *_ENDS,
        _TRUCK,
        Column("count", "Trucks", "whole"),
        Column("flow", "Flow", "number", unit="{demand}"),
        Column("length", "Length", "number", unit="{distance}"),
        _COST,
        Column("utilisation", "Full", "number", "Blank without a capacity.", unit="%"),
        *_END_TABLES,
    ), promised=7, layer="lane", drawn_at=("from", "to")),
    ResultSpec("routes", (
        _CLIENT,
        _SITE,
        Column("route", "Route", "whole", "Numbers the routes of a client whose demand is split."),
        Column("step", "Step", "whole"),
        *_ENDS,
        Column("amount", "Amount", "number", unit="{demand}"),
        *_END_TABLES,
    )),
    ResultSpec("fleet", (
        _TRUCK,
        Column("count", "Trucks", "whole"),
        _DISTANCE,
        Column("utilisation", "Full", "number", unit="%"),
        _COST,
    )),
    ResultSpec("tours", (
        _TRUCK,
        Column("step", "Step", "whole"),
        *_ENDS,
        Column("job", "Job", "reference", "Blank on an empty move.", refers_to=("jobs",), optional=True),
        _DISTANCE,
        Column("action", "Action", "text"),
        Column("load", "Load", "whole", "Numbers the loads of a job that has several."),
        *_END_TABLES,
        Column("start_time", "Start", "number", "Before any picking up.", unit="{time}"),
        Column("end_time", "End", "number", "After any putting down.", unit="{time}"),
    ), promised=7, layer="move", drawn_at=("from", "to")),
    ResultSpec("truck_totals", (
        _TRUCK,
        Column("carries", "Carries", "whole", "How often it picks a load up."),
        _DISTANCE,
        Column("loaded_time", "Loaded", "number", unit="{time}"),
        Column("empty_time", "Empty", "number", unit="{time}"),
        Column("handling_time", "Handling", "number", unit="{time}"),
        Column("waiting_time", "Waiting", "number", "For loads that other trucks bring.", unit="{time}"),
        Column("finish_time", "Back at", "number", "The sum of the four times.", unit="{time}"),
        _COST,
    )),
)
# fmt: on

RESULT_SPECS = {spec.name: spec for spec in _SPECS}
RESULT_TABLES = {spec.name: {column.name: column for column in spec.columns} for spec in _SPECS}
