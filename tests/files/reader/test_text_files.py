import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planner
from tests.files.examples import column, notes

CLEAN = "id,name,lat,lon,demand\n"
CLEAN += "007,Müller,48.137,11.575,1250.5\n1.10,Zoë,53.551,9.993,300\nc,Café,50.9,6.96,12\n"
EUROPEAN = "id;name;lat;lon;demand\n"
EUROPEAN += "007;Müller;48,137;11,575;1.250,5\n1.10;Zoë;53,551;9,993;300\nc;Café;50,9;6,96;12\n"
HEADINGS, ROWS = CLEAN.split("\n", 1)
FORMS = {
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r").encode("mac_roman"),
    "european": EUROPEAN,
    "declared": "sep=|\n" + CLEAN.replace(",", "|"),
    "padded": CLEAN.replace(",", " , ").replace("Zoë", "Zoë\0\0"),
    "quoted": CLEAN.replace("Müller", '"Müller" ').replace("007", '="007"').replace("1250.5", '"1,250.5"'),
    "titles": "Customers, north, 2024\nPrinted:,today\n\n" + CLEAN,
    "grouped headings": "Who,,Where,,\n" + CLEAN,
    "units row": f"{HEADINGS}\n,,deg,deg,[t]\n{ROWS}",
    "gaps": CLEAN.replace("\n", ",\n,,,,,\n"),
    "total": CLEAN + "Total,,,,1562.5\n\nSource: the sales ledger\n",
    "bare total": CLEAN + ",,,,1562.5\n",
    "subtotal and page break": CLEAN.replace("\nc,", f"\nSubtotal,,,,1550.5\n{HEADINGS}\nc,"),
    "usual headings": "Customer ID,CUSTOMER NAME,Latitude,lng,Annual demand\n" + ROWS,
}


@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_file_reads_like_a_clean_one(read, form):
    scenario = read(FORMS[form])
    assert column(scenario, "id") == ["007", "1.10", "c"]
    assert column(scenario, "demand") == [1250.5, 300, 12]
    assert scenario.with_settings(demand_unit="").same_as(read(CLEAN))


def test_a_clean_file_needs_no_note_and_each_guess_gets_one(read):
    assert not notes(read(CLEAN))
    assert "passed over rows 5 and 7" in notes(read(FORMS["total"]))
    assert "(cp1252), as in 'Müller'" in notes(read(FORMS["windows"]))
    assert "Annual demand as demand" in notes(read(FORMS["usual headings"]))
    assert "fewer cells than headings in row 4" in notes(read(CLEAN.removesuffix(",12\n")))


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1250", "Łódź Wrocław"),
        ("cp1251", "Москва Санкт-Петербург Новосибирск"),
        ("cp932", "東京のお店"),
        ("cp850", "Müller"),
    ],
)
def test_other_code_pages(read, encoding, name):
    assert column(read(f"id,name,x,y\na,{name},1,2\n".encode(encoding)), "name") == [name]


def test_the_encoding_can_be_named(read, refusal):
    content = "id,name\na,Dvořák\n".encode("cp1250")
    assert column(read(content, encoding="cp1250"), "name") == ["Dvořák"]
    assert "row 2: this is not utf-8" in refusal(content, encoding="utf-8")
    assert "no encoding 'klingon'" in refusal(content, encoding="klingon")


def test_ids_that_look_like_units_or_are_left_blank(read):
    assert column(read("id,demand\nt,\nm,5\n"), "id") == ["t", "m"]
    assert column(read("id,name,demand\n,Ann,1\n,Bo,5\n"), "id") == ["Ann", "Bo"]


def test_a_customer_called_total_stays(read):
    assert len(read("id,x,y,demand\nShell,1,2,5\nBP,3,9,7\nTotal,4,1,\n").clients) == 3
    assert column(read("name,x,y,demand\nShell,1,2,5\nBP,3,9,7\nTotal,8,1,4\n"), "id") == [
        "Shell",
        "BP",
        "Total",
    ]


@pytest.mark.parametrize(
    "content", ["id;demand\na;1,234\n", "id;demand\na;1.234\n", "id\tdemand\na\t1,234 t\n"]
)
def test_an_ambiguous_number_is_never_guessed(read, refusal, content):
    assert "in row 2 may mean 1.234 or 1234. Pass --decimal" in refusal(content)
    assert {column(read(content, decimal=mark), "demand")[0] for mark in ("point", "comma")} == {1.234, 1234}


@pytest.mark.parametrize(
    ("content", "first"),
    [
        ("id,demand\na,1.234\n", 1.234),
        ("id;demand\na;1.234\nb;2,5\n", 1234),
        ("id;demand\na;1.234\nb;0.500\n", 1.234),
        ("id;demand\na;1.234\nb;1.000.000\n", 1234),
        ("id;demand\na;1,234\nb;1 000,500\n", 1.234),
        ("id;demand\na;1,234\nb;1.000,500\n", 1.234),
        ("id;demand\na;1,234\nb;1,00,000\n", 1234),
        ("id;demand;lat;lon\na;1.234;48,1;11,5\n", 1234),
    ],
)
def test_other_cells_settle_the_decimal_mark(read, content, first):
    assert column(read(content), "demand")[0] == first


def test_units_become_labels(read):
    scenario = read("Name,x,y,Demand (t),Fixed cost\na,0,0,5,€10\nb,1,1,6,€20\n")
    assert scenario.settings.given == {"demand_unit": "t", "currency": "€"}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,1,2,many", "list.csv, row 2, column Tonnes: demand 'many' is not a number. Enter a number"),
        ("a,1,2,NaN", "demand 'NaN' is not a number"),
        ("a,1,2,1e999", "too large"),
        ("a,1,2,3\n\nb,1,2,-3", "row 4, column Tonnes: demand −3 is negative"),
        ("a,151.2,2,3", "row 2: latitude 151.2 is outside −90 to 90. Are latitude and longitude swapped?"),
        ("a,1,2,3\na,1,2,3", "row 3: id 'a' is already in list.csv, row 2"),
        ("a,1,2,3\n,4,5,6\nb,1,1,1", "row 3: id is blank"),
        ("a,1,,3", "row 2: lon is blank but lat is not"),
        ("a,1,2,3,5", "row 2: it has more cells than headings"),
        ('"a,1,2,3\nb,1,2,3', "row 2: a quotation mark"),
        ('"a,1,2,3\n"b",1,2,3', "row 2: a quotation mark"),
        ("a,1,2,3 t\nb,1,2,5 pallets", "mixes the units pallets and "),
        (
            'a,1,2,1.5\nb,1,2,2.5\nc,1,2,"3,5"',
            "row 4, column Tonnes: demand '3,5' is not a number with a decimal point",
        ),
        ("", "has no rows of data"),
    ],
)
def test_bad_input_names_place_and_cause(refusal, rows, message):
    assert message in refusal(f"id,lat,lon,Tonnes\n{rows}\n" + "z,1,1,1\n" * bool(rows))


def test_a_column_of_words_is_not_taken_for_the_demand(read):
    assert "Units holds too few numbers" in notes(read("id,x,y,Units\na,1,2,kg\n"))


def test_bad_rows_can_be_left_out_and_are_listed(read):
    scenario = read("id,x,y,demand\na,1,2,3\nb,1,2,oops\na,5,5,5\nd,,,1\ne,7,7,7\n", skip_bad_rows=True)
    assert column(scenario, "id") == ["a", "e"]
    assert all(text in notes(scenario) for text in ("left out 3 bad rows of 5", "row 3", "row 4", "row 5"))


def test_what_is_no_table_is_refused(refusal, tmp_path):
    assert "is empty" in refusal("")
    assert "is not a table" in refusal(bytes(range(256)))
    assert "web page" in refusal("<html><table></table></html>", "export.xls")
    with pytest.raises(planner.InputError, match="There is no file or folder"):
        planner.load(tmp_path / "missing.csv")


def test_a_table_past_the_limits_is_refused(refusal):
    assert "more than 16,384 columns" in refusal("id,x" + "," * 20_000 + "\n")
    assert "more than 5,000,000 rows" in refusal("id\n" + "a\n" * 5_000_001)


SEEDS = {
    "clients": [form if isinstance(form, bytes) else form.encode() for form in FORMS.values()]
    + [b'{"type":"Feature","properties":{"a":1},"geometry":{"type":"Point","coordinates":[1,2]}}'],
    "distances": [b",007,c\n007,0,1.5\nc,2,0\n", b"from,to,km\n007,c,1\nc,c,0\n"],
    "settings": [b"key,value\nmax_sites,2\nsquared,yes\nmodel,cable\n"],
    "links": [b"from,to,length,one_way\n007,c,5,yes\n"],
}
PIECES = [
    b"",
    b",",
    b";",
    b'"',
    b"\n",
    b"\r",
    b"\0",
    b"\xff",
    b"-",
    b"9e9",
    b"Total",
    b"(1.5, 2)",
    b"[",
    b"null",
]


@st.composite
def mangled(draw):
    table = draw(st.sampled_from(list(SEEDS)))
    content = draw(st.sampled_from(SEEDS[table]))
    for _ in range(draw(st.integers(1, 4))):
        place = draw(st.integers(0, len(content)))
        content = (
            content[:place] + draw(st.sampled_from(PIECES)) + content[place + draw(st.integers(0, 30)) :]
        )
    return table, content


@settings(max_examples=100)
@given(mangled(), st.booleans())
def test_a_mangled_file_loads_or_gives_a_clear_error(write, case, skip):
    table, content = case
    files = {"clients": write(CLEAN, "a.csv"), table: write(content)}
    try:
        scenario = planner.load(**files, skip_bad_rows=skip)
    except planner.InputError as fault:
        assert "list.csv" in str(fault)
    else:
        assert len(scenario.clients)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_long_file_reads_the_same_with_and_without_quotation_marks(read, ending):
    lines = [f"c{k}; {k % 7},5 ;{k};{'' if k % 9 == 0 else f'{k + 1},25 t'}" for k in range(5000)]
    lines[3000:3002] = ["", "short;1;2"]
    bare, quoted = (read(ending.join([top, *lines])) for top in ("id;x;y;demand", '"id";x;y;demand'))
    assert bare.same_as(quoted) and bare.notices == quoted.notices
    assert list(bare.clients)[-1] == {"id": "c4999", "x": 1.5, "y": 4999, "demand": 5000.25}
    assert bare.settings["demand_unit"] == "t" and len(bare.clients) == 4999
