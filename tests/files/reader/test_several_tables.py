import io
import zipfile
from pathlib import Path

import pytest
from xlsxwriter import Workbook

import planner
from tests.files.examples import column, notes

CLIENTS, SITES = "id,name\na,Alpha\nb,Beta\nc,Gamma\n", "id,name\ns,South\nt,Top\n"
PAIRS = {("s", "a"): 1, ("s", "b"): 2, ("s", "c"): 3, ("t", "a"): 4, ("t", "b"): 5.5}


def pairs(scenario):
    return {(row["site"], row["client"]): row["distance"] for row in scenario["distances"]}


@pytest.fixture
def with_distances(write):
    def load(content, clients=CLIENTS, sites=SITES, **options):
        files = {"clients": clients, "sites": sites, "distances": content}
        return planner.load(**{k: write(text, f"{k}.csv") for k, text in files.items() if text}, **options)

    return load


@pytest.mark.parametrize(
    "content",
    [
        "site,client,distance\ns,a,1\ns,b,2\ns,c,3\nt,a,4\nt,b,5.5\n",
        "From,To,km\na,s,1\nb,s,2\nc,s,3\na,t,4\nb,t,5.5\n",
        "distance,name,DestinationName\n1,South,Alpha\n2,South,Beta\n3,South,Gamma\n4,Top,Alpha\n5.5,Top,Beta\n",
        ",a,b,c\ns,1,2,3\nt,4,5.5,\n",
        "Minutes by lorry\nClientes;South;Top\nAlpha;1;4\nBeta;2;5,5\nGamma;3;\n",
        "id,name,S,T\na,Alpha,1,4\nb,Beta,2,5.5\nc,Gamma,3,\n",
        "s,t,client\n1,4,a\n2,5.5,b\n3,,c\n",
    ],
)
def test_distances_long_or_wide_either_way_round(with_distances, content):
    assert pairs(with_distances(content)) == PAIRS


def test_a_square_matrix_says_which_way_it_is_read(with_distances):
    content, places = "zip,29601,29605\n29601,0,7\n29605,9,0\n", "id\n29601\n29605\n"
    scenario = with_distances(content, places, None)
    assert pairs(scenario)["29601", "29605"] == 7 and "would fit the other way" in notes(scenario)
    assert pairs(with_distances(content, places, None, columns={"client": "zip"}))["29601", "29605"] == 9


def test_a_matrix_alone_may_name_the_sites(with_distances):
    scenario = with_distances("x,s,t\na,1,4\nb,2,5.5\nc,3,\n", sites=None)
    assert column(scenario, "id", "sites") == ["s", "t"] and pairs(scenario) == PAIRS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",a,b,c\ns,1,far,3\nt,1,1,1\n", "distances.csv, row 2, column b: distance 'far' is not a number"),
        (
            "site,client,distance\ns,a,1\ns,z,1\n",
            "distances.csv, row 3: client 'z' is not the id of a client",
        ),
    ],
)
def test_bad_distances_name_their_cell(with_distances, content, message):
    with pytest.raises(planner.InputError, match=message):
        with_distances(content)


def test_a_folder_goes_by_names_and_says_what_it_leaves(write, tmp_path):
    write("id,x,y\na,1,2\n", "Customers.CSV")
    write("id,x,y,Status\ns,1,2,Must open\n", "warehouses.tsv")
    write("Max sites;2\ntransport_rate;0,5\nModel;Fault tolerant\nowner;Ann\n", "settings.csv")
    write("a,b\n1,2\n", "budget.csv")
    scenario = planner.load(tmp_path)
    assert column(scenario, "status", "sites") == ["required"]
    assert scenario.settings.given == {
        "max_sites": 2,
        "transport_rate": 0.5,
        "model": "fault-tolerant",
        "owner": "Ann",
    }
    assert "Not read, since no table has such a name: budget.csv" in notes(scenario)
    assert column(planner.load(tmp_path, sites=write("id,x,y\nnew,0,0\n", "x/other.csv")), "id", "sites") == [
        "new"
    ]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("max_sites,2.5", "row 2: max_sites 2.5 is not allowed"),
        ("max_sites,2\nmax_sites,3", "row 3: max_sites is already set in row 2"),
        ("max_sites,few", "row 2: .*'few' is not a number"),
        ("model,magic", "row 2: There is no model 'magic'"),
    ],
)
def test_bad_settings_name_their_row(write, rows, message):
    with pytest.raises(planner.InputError, match=f"settings.csv, {message}"):
        planner.load(write(CLIENTS), settings=write(f"key,value\n{rows}\n", "settings.csv"))


def xlsx(**sheets):
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            page = book.add_worksheet(name)
            for number, cells in rows.items() if isinstance(rows, dict) else enumerate(rows):
                for index, cell in enumerate(cells):
                    if isinstance(cell, tuple):
                        page.write_formula(number, index, cell[0], None, cell[1])
                    elif cell is not None:
                        page.write(number, index, cell)
    return content.getvalue()


def ods(rows):
    kinds = {"office": "office", "table": "table", "text": "text"}
    spaces = " ".join(f'xmlns:{k}="urn:oasis:names:tc:opendocument:xmlns:{v}:1.0"' for k, v in kinds.items())
    spaces += ' xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'

    def cell(value):
        about = 'office:value-type="string"'
        if not isinstance(value, str):
            about = f'office:value-type="float" office:value="{value}"'
        elif value.startswith("#"):
            about += ' office:string-value="" calcext:value-type="error"'
        return f"<table:table-cell {about}><text:p>{value}</text:p></table:table-cell>"

    table = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Sheet1">{table}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return content.getvalue()


ROWS = [["id", "x", "y", "demand"], ["007", 1, 2, 1.234], [29601, 3, 4, 5]]


def test_every_kind_of_workbook(read):
    old = (Path(__file__).parents[1] / "samples" / "clients.xls").read_bytes()
    shifted = {k + 2: [None, *row] for k, row in enumerate(ROWS)}
    for content, name in ((xlsx(Sheet1=shifted), "a.xlsx"), (ods(ROWS), "a.ods"), (old, "a.xls")):
        scenario = read(content, name)
        assert column(scenario, "id") == ["007", "29601"] and column(scenario, "demand") == [1.234, 5]


def test_an_error_cell_is_not_taken_for_a_blank(refusal):
    book = xlsx(Sheet1=[*ROWS, ["c", 1, 1, ("=NA()", "#N/A")], ["d", 1, 1, ("=2+2", 4)]])
    assert refusal(book, "a.xlsx").splitlines() == [
        "a.xlsx, row 4: demand '#N/A' is not a number. Enter a number, or leave it blank."
    ]
    assert "row 4: demand '#DIV/0!'" in refusal(ods([*ROWS, ["c", 1, 1, "#DIV/0!"]]), "a.ods")


def test_sheets_are_found_or_named(read, refusal):
    book = xlsx(Readme=[["About this file"]], North=ROWS, Yards=[["id", "x", "y"], ["s", 0, 0]])
    scenario = read(book, "a.xlsx")
    assert len(scenario.clients) == 2 and "Not read: a.xlsx, sheet Readme; a.xlsx, sheet Yards" in notes(
        scenario
    )
    assert column(read(book, "a.xlsx", sheet="yards"), "id") == ["s"]
    both = read(book, "a.xlsx", sheet={"sites": "Yards"})
    assert (len(both["sites"]), len(both.clients)) == (1, 2)
    assert "no sheet 'South'" in refusal(book, "a.xlsx", sheet="South")


def test_a_workbook_that_is_damaged_or_vast_is_refused(refusal):
    book = xlsx(Sheet1=ROWS)
    assert "is damaged" in refusal(book[:-100], "a.xlsx")
    assert "is damaged" in refusal(b"\xd0\xcf\x11\xe0" + bytes(600), "a.xls")
    corners = xlsx(Sheet1={0: ["id"], 1_048_575: [*[None] * 16_383, 1]})
    assert "spans more than 50,000,000 cells" in refusal(corners, "a.xlsx")
    size = book.rindex(b"PK\x01\x02") + 24  # where the archive states its last member's size
    assert "unpacks to" in refusal(book[:size] + (2**31).to_bytes(4, "little") + book[size + 4 :], "a.xlsx")
