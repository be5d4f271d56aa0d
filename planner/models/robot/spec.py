from planner.models.model import TWO_WAY_LINKS, Method, Model

_CLASSIC = (
    *("sites.reload", "clients.reload", "junctions.reload", "trucks.start", "trucks.cost_per_distance"),
    *(*TWO_WAY_LINKS, "jobs.count", "reload_at", "reload_cost", "max_reloads"),
    *("trucks.speed", "handling_time"),
)
_FLEETS = (
    *("goal=finish-time", "trucks.max_duration", "links.one_way"),
    *("links.access_zone", "trucks.access_zones", "hand_over"),
)

ROBOT = Model(
    name="robot",
    package="planner.models.robot",
    title="Robot tours",
    question="In what order to carry the loads?",
    help=(
        "A vehicle leaves its start, carries one load at a time from pickup to drop-off, and returns. "
        "At a reload station it may put a load down, do other jobs and fetch the load later. "
        "The plan makes distance and reloads together as cheap as possible, or shares the work so that "
        "a fleet finishes soonest."
    ),
    methods=(
        Method(
            "auto",
            "Automatic",
            "Exact on lines, rings and small cases; elsewhere a search with a proven gap.",
            (*_CLASSIC, *_FLEETS),
        ),
        Method("arborescence", "Arborescence", "Räbiger's method for lines, rings and trees.", _CLASSIC),
        Method("tree-embedding", "Tree embedding", "Räbiger's randomised method for any layout.", _CLASSIC),
        Method(
            "mip",
            "Integer program",
            "The plain program in HiGHS, for lines, rings and a few loads elsewhere.",
        ),
    ),
    columns={
        "sites": ("reload",),
        "clients": ("reload",),
        "junctions": ("reload",),
        "trucks": ("start", "cost_per_distance", "speed", "max_duration", "access_zones"),
        "links": ("length", "minutes", "one_way", "access_zone", "shape"),
        "jobs": ("count",),
    },
    settings=("goal", "handling_time", "reload_at", "reload_cost", "max_reloads", "hand_over"),
    goals=("cost", "finish-time"),
    results=("tours", "truck_totals"),
    needs={
        "trucks": "Add a truck: place it on a station with the Truck tool, or list it in the trucks table.",
        "jobs": "Add jobs: drag from pickup to drop-off with the Job tool, or list them in the jobs table.",
    },
    studies=("truck-count", "reload-count"),
    tiers=(),
    floor_plans={"&Empty": "empty", "&Line": "line", "&Ring": "ring", "&Grid of aisles": "aisles"},
)
