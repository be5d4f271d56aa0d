"""Every input table, declared once. Outside programs rely on these names.

A table, column or setting that was not in the first release needs `since`: see docs/architecture.md.
"""

import math

from planner.domain.column import ANY_PLACE, LARGEST, YES_NO, Column
from planner.domain.table_spec import TableSpec

# fmt: off
_ID = Column("id", "Id", "id", "A short text that is unique in this table.",
             aliases="identifier, customer number, customer no, kundennummer, kundennr, kunden nr, "
             "account number", hints="id, code, no, nr, number, key, ref, zip, zipcode, postcode, plz")
_NAME = Column("name", "Name", "text", "Shown on the map and in reports.",
               aliases="customer name, client name, site name, company, label, title, customer, client, "
               "site, store, warehouse, depot, facility, location, kunde, firma, nom, nombre, nome, naam, "
               "cliente, truck, vehicle, account name, ship to, ship to name, consignee, buyer, shop, "
               "outlet, raison sociale, razon social, ragione sociale, klant, kund, magazijn, magazzino",
               hints="name, nombre, nome, nom")
_POSITION = (
    Column("lat", "Latitude", "number", "Degrees north (WGS 84).", minimum=-90, maximum=90,
           aliases="latitud, breite, breitengrad, geo lat, gps lat, широта, enlem, latitudine, "
           "breedtegraad, szerokosc, lintang, 纬度, 緯度, 위도", hints="lat, latitude"),
    Column("lon", "Longitude", "number", "Degrees east (WGS 84).", minimum=-180, maximum=180,
           aliases="lng, long, longitud, lange, laenge, langengrad, laengengrad, долгота, boylam, "
           "longitudine, lengtegraad, dlugosc, bujur, 经度, 経度, 경도",
           hints="lon, lng, longitude"),
    Column("x", "X", "number", "Position on a flat plan.", unit="{distance}", minimum=-LARGEST,
           aliases="x coord, x coordinate, coord x, xcoord, pos x, x pos, point x, easting, rechtswert"),
    Column("y", "Y", "number", "Position on a flat plan.", unit="{distance}", minimum=-LARGEST,
           aliases="y coord, y coordinate, coord y, ycoord, pos y, y pos, point y, northing, hochwert"),
)
_RELOAD = Column("reload", "Reload station", "choice", "A load may be put down here.", "no", choices=YES_NO)
_FROM = Column("from", "From", "reference", "The id of a site, client or junction.", refers_to=ANY_PLACE,
               aliases="origin, source, start, pickup, from id, von, from station, pickup station")
_TO = Column("to", "To", "reference", "The id of a site, client or junction.", refers_to=ANY_PLACE,
             aliases="destination, target, end, drop off, dropoff, to id, nach, to station, drop off station")
_SITE = Column("site", "Site", "reference", "The id of a site.", refers_to=("sites",),
               aliases="site id, facility, facility id, warehouse, depot, dc, origin, from, source")
_CLIENT = Column("client", "Client", "reference", "The id of a client.", refers_to=("clients",),
                 aliases="client id, customer, customer id, destination, to, target")
_PRODUCT_ALIASES = "product id, product name, sku, item, article, commodity, artikel, produkt"

_SPECS = (
    TableSpec("sites", "site", (
        _ID, _NAME, *_POSITION,
        Column("opening_cost", "Opening cost", "number", "Paid for each facility at this site.", 0.0,
               "{money}", hints="opening, fixed",
               aliases="fixed cost, fixed costs, opening costs, open cost, setup cost, fix cost, fixkosten, "
               "facility cost, rent, costo fijo, custo fixo, cout fixe, couts fixes, costo fisso, "
               "costi fissi, coste fijo, vaste kosten, miete, loyer, alquiler, aluguel"),
        Column("handling_cost", "Handling cost", "number", "Paid for each unit that this site serves.", 0.0,
               "{money}/{demand}", hints="handling",
               aliases="handling, handling costs, variable cost, unit cost, cost per unit"),
        Column("capacity", "Capacity", "number", "The most that one facility here can serve.", math.inf,
               "{demand}", "no limit", maximum=math.inf, hints="capacity",
               aliases="cap, max capacity, kapazitat, kapazitaet, capacite, capacidad, capacidade, "
               "supply, capacita, capaciteit, kapacitet"),
        Column("max_facilities", "Most facilities", "whole",
               "How many facilities may stand here: a number, or 'unlimited'.", 1.0,
               minimum=1, maximum=math.inf),
        Column("status", "Status", "choice", "Whether the site may, must or cannot open.", "candidate",
               choices=("candidate", "required", "excluded"),
               aliases="required, must open, mandatory, fixed"),
        Column("existing", "Runs today", "choice", "The site runs today. With no status, it must stay open.",
               "no", choices=YES_NO, since=2, hints="existing",
               aliases="exists, current, is current, in use, open today, currently open, bestehend"),
        Column("min_throughput", "Least throughput", "number", "An open facility serves at least this much.",
               0.0, "{demand}", since=2),
        Column("option_group", "Option group", "text",
               "Sizes or offers for one place share a name here. At most one of them opens.", since=2,
               aliases="group, option, size group"),
        _RELOAD,
    ), id_prefix="S", is_place=True, implied_by="clients",
       aliases="site, warehouses, depots, dcs, candidates, candidate sites, facilities, hubs, plants, "
       "distribution centres, distribution centers, potential sites, candidate locations, "
       "lager, standorte, entrepots, almacenes, magazzini, magazijnen"),

    TableSpec("clients", "client", (
        _ID, _NAME, *_POSITION,
        Column("demand", "Demand", "number", "How much this client needs.", 1.0, "{demand}",
               aliases="bedarf, nachfrage, demanda, demande, domanda, volume, quantity, qty, menge, weight, "
               "gewicht, tonnes, tons, pallets, units, orders, shipments, population, pop, inhabitants, "
               "einwohner, poblacion, liefermenge, absatz, qte, quantita, aantal, antal, ilosc, miktar, "
               "peso, poids, vikt, wgt, количество, спрос, 需求量, 需求, 数量",
               hints="demand, demanda, bedarf, volume, quantity, qty, tonnes, pallets, population, pop, "
               "menge, cantidad, quantidade, quantite, weight, tons, tonnage, units, cases, shipments, "
               "orders, kg, lbs"),
        Column("penalty", "Penalty", "number", "The cost of leaving all of its demand unserved.", math.inf,
               "{money}", "must be served", maximum=math.inf,
               aliases="penalty cost, lost sales cost, unserved cost", hints="penalty"),
        Column("connections", "Connections", "whole",
               "How many different facilities it is connected to: its first choice and the backups.", 1.0,
               minimum=1, maximum=1e9,
               aliases="backups needed, backups required, number of backups, backup sites needed, "
               "backup depots needed, backup warehouses needed, backups"),
        Column("current_site", "Served today by", "reference",
               "Its site today. The plan may choose another.", blank_means="cheapest existing site",
               refers_to=("sites",), optional=True, since=2,
               aliases="current warehouse, current dc, current depot, served by, served from, ship from, "
               "shipped from, assigned warehouse, assigned dc"),
        _RELOAD,
    ), id_prefix="C", is_place=True,
       aliases="client, customers, customer, customer list, demand, demand points, kunden, clientes, "
       "clienti, klanten, klienci, kunder"),

    TableSpec("junctions", "junction", (_ID, _NAME, *_POSITION, _RELOAD),
              id_prefix="P", is_place=True, aliases="junction, nodes, stations"),

    TableSpec("trucks", "truck", (
        _ID, _NAME, *_POSITION,
        Column("start", "Starts at", "reference", "The id of the place where it starts and ends.",
               refers_to=ANY_PLACE, optional=True, aliases="home, base, depot, home station, start station"),
        Column("capacity", "Capacity", "number", "The most that one truck carries.", math.inf, "{demand}",
               "no limit", maximum=math.inf, positive=True, aliases="payload"),
        Column("cost_per_distance", "Cost per distance", "number", "Paid per truck, full or empty.", 1.0,
               "{money}/{distance}",
               aliases="cost per km, cost per mile, cost km, rate per km, rate per mile"),
        Column("cost_per_unit_distance", "Cost per load", "number",
               "Paid on top, for each unit carried over one unit of distance.", 0.0,
               "{money}/{demand}·{distance}"),
        Column("speed", "Speed", "number", "A move takes its distance divided by this.", 1.0, positive=True,
               since=2),
        Column("max_duration", "Longest duration", "number", "It is back at its start by then.", math.inf,
               "{time}", "no limit", maximum=math.inf, since=2),
        Column("access_zones", "Zones", "text",
               "It drives only links of these zones, separated by ';', and links with no zone.",
               blank_means="all", since=2),
    ), id_prefix="T", aliases="truck, vehicles, cables, robots, agvs, amrs"),

    TableSpec("links", "link", (
        _FROM, _TO,
        Column("length", "Length", "number", "The length of the road, duct or rail.", unit="{distance}",
               blank_means="straight line", aliases="distance, dist, km, miles",
               hints="length, distance, km, miles"),
        Column("minutes", "Driving time", "number", "Used when the setting 'measure' is 'time'.", unit="min",
               aliases="time, duration, travel time, hours, drive time", hints="minutes, hours"),
        Column("one_way", "One way", "choice", "Open only from its first place to its second.", "no",
               choices=YES_NO),
        Column("access_zone", "Zone", "text", "A truck that lists zones drives it only if it lists this one.",
               since=2),
        Column("shape", "Shape", "text", "The bends between its ends, as 'x y, x y' or 'lon lat, lon lat'."),
    ), key=("from", "to"), repeats="allowed", aliases="link, edges, arcs"),

    TableSpec("jobs", "job", (
        _ID, _FROM, _TO,
        Column("count", "Loads", "whole", "How many loads go this way.", 1.0, minimum=1, maximum=1e6,
               aliases="quantity, qty", hints="loads, trips, moves"),
    ), id_prefix="J", aliases="job"),

    TableSpec("distances", "distance", (
        _SITE, _CLIENT,
        Column("distance", "Distance", "number", "From the site to the client.", math.inf, "{distance}",
               "not allowed", hints="distance, dist, km, miles, kilometers, length, time, minutes, cost",
               aliases="dist, km, miles, length, entfernung, distancia, time, minutes, duration, "
               "travel time, cost"),
    ), key=("site", "client"), aliases="distance, distance matrix, matrix"),

    TableSpec("rules", "rule", (
        _CLIENT, _SITE,
        Column("rule", "Rule", "choice", "'pin': this site must serve the client. 'forbid': it must not.",
               "pin", choices=("pin", "forbid")),
    ), key=("site", "client")),

    TableSpec("plants", "plant", (
        _ID, _NAME, *_POSITION,
        Column("opening_cost", "Opening cost", "number", "Paid if the plant is open.", 0.0, "{money}"),
        Column("unit_cost", "Unit cost", "number", "Paid for each unit made.", 0.0, "{money}/{demand}",
               aliases="cost per unit, production cost, variable cost"),
        Column("capacity", "Capacity", "number", "The most that it makes, of all products together.",
               math.inf, "{demand}", "no limit", maximum=math.inf),
        Column("min_throughput", "Least throughput", "number", "An open plant makes at least this much.",
               0.0, "{demand}"),
        Column("status", "Status", "choice", "Whether the plant may, must or cannot open.", "candidate",
               choices=("candidate", "required", "excluded")),
    ), id_prefix="F", is_place=True, since=2,
       aliases="plant, factories, factory, suppliers, supplier, vendors"),

    TableSpec("demands", "demand", (
        _CLIENT,
        Column("product", "Product", "text", "What the client needs.", aliases=_PRODUCT_ALIASES),
        Column("amount", "Amount", "number", "How much. Rows for one pair add up.", 0.0, "{demand}",
               aliases="demand, quantity, qty, volume"),
    ), key=("client", "product"), repeats="add up", since=2),

    TableSpec("products", "product", (
        Column("place", "Plant or site", "reference", "It makes or handles only its listed products.",
               refers_to=("plants", "sites"), table_column="place_table", aliases="plant, factory, supplier"),
        Column("product", "Product", "text", "What it makes or handles."),
        Column("capacity", "Capacity", "number", "The most of this product that leaves it.", math.inf,
               "{demand}", "no limit", maximum=math.inf, optional=True),
        Column("unit_cost", "Unit cost", "number", "Paid for each unit of this product that leaves it.",
               unit="{money}/{demand}", blank_means="the place's own", optional=True),
        Column("place_table", "Place's table", "choice", "Settles an id that a plant and a site share.",
               choices=("plants", "sites"), optional=True),
    ), key=("place_table", "place", "product"), since=2),

    TableSpec("rates", "rate", (
        Column("from", "From", "reference", "The id of a plant or site.", refers_to=("plants", "sites"),
               table_column="from_table"),
        Column("to", "To", "reference", "The id of a site or client.", refers_to=("sites", "clients"),
               table_column="to_table"),
        Column("product", "Product", "text", "The product that this rate is for.", blank_means="all",
               optional=True),
        Column("unit_cost", "Unit cost", "number", "The freight for one unit on this lane.",
               unit="{money}/{demand}", blank_means="distance × rate", aliases="rate, freight, freight rate"),
        Column("from_table", "From table", "choice", "Settles an id that a plant and a site share.",
               choices=("plants", "sites"), optional=True),
        Column("to_table", "To table", "choice", "Settles an id that a site and a client share.",
               choices=("sites", "clients"), optional=True),
    ), key=("from_table", "to_table", "product", "from", "to"), since=2,
       aliases="freight rates, freight, inbound rates, outbound rates, lane rates, transport rates"),
)
# fmt: on

TABLE_SPECS = {spec.name: spec for spec in _SPECS}
INPUT_TABLES = {spec.name: {column.name: column for column in spec.columns} for spec in _SPECS}
PLACE_TABLES = tuple(spec.name for spec in _SPECS if spec.is_place)
POSITIONED_TABLES = tuple(spec.name for spec in _SPECS if spec.has_position)
POSITION_COLUMNS = tuple(column.name for column in _POSITION)
