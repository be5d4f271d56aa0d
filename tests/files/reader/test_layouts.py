"""Sheets as people lay them out. The XLS and ODS samples are the XLSX ones, saved again by LibreOffice."""

import csv
import io
import random
import zipfile
from pathlib import Path

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

import planner

SAMPLES = Path(__file__).with_name("layouts")
FORMATS = ["xlsx", "xls", "ods"]


def demands(scenario):
    return dict(zip(scenario.clients["id"], scenario.clients["demand"], strict=True))


def warnings(scenario):
    return " ".join(notice.message for notice in scenario.notices if notice.severity == "warning")


def workbook(rows, formats=None, merged=()):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet("Shops")
        for cells in merged:
            sheet.merge_range(cells, "")
        for column, code in (formats or {}).items():
            sheet.set_column(column, column, None, book.add_format({"num_format": code}))
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return content.getvalue()


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_sheet_is_read_as_it_shows(suffix):
    scenario = planner.load(SAMPLES / f"laid_out.{suffix}")
    assert demands(scenario) == {"C-007": 100, "C-042": 300, "C-1067": 200, "C-005": 400}
    assert list(scenario.clients["lon"]) == [11.5, 8.6, 9.9, 13.4]
    assert list(scenario["sites"]["id"]) == ["Kassel", "Ulm"]
    assert list(scenario["sites"]["opening_cost"]) == [5000, 5000]
    assert "hidden or filtered out (C-042 in row 6)" in warnings(scenario)
    assert "merged over several cells (J5:J6)" in warnings(scenario)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        *((f"error.{suffix}", "row 9.*#DIV/0!") for suffix in FORMATS),
        ("no_references.xlsx", "row 3.*#N/A"),
        ("password.xlsx", "protected by a password"),
    ],
)
def test_what_cannot_be_read_is_named(name, cause):
    with pytest.raises(planner.InputError, match=cause):
        planner.load(SAMPLES / name)


@pytest.mark.parametrize("heading", ["Demand", "Volume"])
def test_formulas_that_were_never_calculated_are_refused(refusal, heading):
    content = workbook([["id", "x", "y", heading], ["a", 0, 0, "=2*5"], ["b", 1, 1, "=3*5"]])
    assert "recalculate" in refusal(content, "list.xlsx")


def test_zeros_left_by_formulas_are_a_warning(read):
    assert "0 in every row" in warnings(read("id,x,y,demand\na,0,0,0\nb,1,1,0\n"))


def test_the_only_sheet_can_be_named(read):
    assert demands(read(workbook([["id", "x", "y", "demand"], ["a", 0, 0, 3]]), "b.xlsx", sheet="shops")) == {
        "a": 3
    }


@pytest.mark.parametrize(
    ("code", "shown"),
    [
        ("00000", "00042"),
        (r"\K000", "K042"),
        ("00-000", "00-042"),
        (r"[<=99999]00000;00000\-0000", "00042"),
        ("0.00", "42"),
    ],
)
def test_ids_keep_their_padding(read, code, shown):
    content = workbook([["id", "x", "y", "demand"], [42, 0, 0, 3]], {0: code, 3: "000"})
    assert demands(read(content, "list.xlsx")) == {shown: 3}


def test_a_banner_across_the_table_is_no_row(read):
    rows = [["id", "x", "y", "demand"], ["North"], ["a", 0, 0, 3], ["South"], ["b", 1, 1, 4]]
    assert demands(read(workbook(rows, merged=["A2:D2", "A4:D4"]), "list.xlsx")) == {"a": 3, "b": 4}


@pytest.mark.parametrize(
    "text",
    [
        "Customer,Position,,Demand\n,Lat,Lon,\na,50,8,1200\nb,51,9,0",
        ",Position,,Demand\nCustomer,Lat,Lon,t\na,50,8,1200\nb,51,9,0",
        "Customer,Position,,Demand\nName,Lat,Lon,2024\na,50,8,1200\nb,51,9,0",
        "Customer,Position,,Demand\n,Lat,Lon,\n\na,50,8,1200\nb,51,9,0",
        "Customer,,,Annual\nName,Lat,Lon,Demand\na,50,8,1200\nb,51,9,0",
        "Our plan\n\nCustomer,Where,,Demand\n,Lat,Lon,(t)\na,50,8,1200\nb,51,9,0",
        'Customer,Lat,Lon,Volume\na,50,8,"1,200"\nb,51,9, - ',
        "Customer;Lat;Lon;Demand\na;50,1;8,1;1.200,00\nb;51;9;–",
        "Customer,Lat,Lon,,Demand,Note\na,50,8,,1200,big\nb,51,9,,0,",
        "Area,Customer,Lat,Lon,Demand\nTotal S,,,,1200\nS,a,50,8,1200\nTotal N,,,,0\nN,b,51,9,0",
        "Area,Customer,Lat,Lon,Demand\nS,a,50,8,1200\nS,Subtotal,,,1200\nN,b,51,9,0\nN,Subtotal,,,-",
        "Area,Customer,Lat,Lon,Demand\nÖ,a,50,8,1200\nÖ,b,51,9,0\nÖ Ergebnis,,,,1200\nGesamtergebnis,,,,1200",
    ],
)
def test_layouts_of_one_list(read, text):
    scenario = read(text)
    assert demands(scenario) == {"a": 1200, "b": 0}
    assert scenario.clients.filled("lon").all()


@pytest.mark.parametrize(
    "text",
    [
        "Customer,x,y,Demand,,Depot,x,y\na,0,0,3,,K,1,1\nb,2,2,4,,,,",
        "Depot,x,y,,Customer,x,y,Demand\nK,1,1,,a,0,0,3\n,,,,b,2,2,4",
        "Customer,x,y,Demand,Depot,x,y\na,0,0,3,K,1,1\nb,2,2,4,,,",
        "Customers,,,,,Warehouses,,\nName,x,y,Demand,,Name,x,y\na,0,0,3,,K,1,1\nb,2,2,4,,,,",
        "Customer,x,y,Demand\na,0,0,3\nb,2,2,4\n\nDepot,x,y\nK,1,1",
        "Depots\nName,x,y\nK,1,1\n\nCustomers\nName,x,y,Demand\na,0,0,3\nb,2,2,4",
    ],
)
def test_tables_that_share_a_sheet(read, text):
    scenario = read(text)
    assert demands(scenario) == {"a": 3, "b": 4}
    assert list(scenario["sites"]["id"]) == ["K"]


def test_a_second_table_that_is_left_out_is_a_warning(read):
    assert "2 tables here" in warnings(read("Name,x,y,,Name,x,y\na,0,0,,c,1,1\nb,2,2,,d,3,3"))


def test_a_customer_called_total_stays(read):
    text = "Customer,City,Country,Demand\na,Lyon,FR,3\nb,Nice,FR,4\nTotal Wine,Paris,FR,7\nc,Lille,FR,1"
    assert demands(read(text)) == {"a": 3, "b": 4, "Total Wine": 7, "c": 1}


def test_a_dash_is_not_guessed_where_it_may_mean_no_limit(refusal):
    assert "may mean 0 or none" in refusal("id,x,y,capacity\na,0,0,5\nb,1,1,-\n")


@pytest.mark.parametrize(
    "start", ['<meta charset="utf-8">\n', "<!-- export -->", "<style>td{}</style>", "Report<br>"]
)
def test_a_web_page_is_named_as_one(refusal, start):
    assert "is a web page" in refusal(f"{start}<table><tr><td>id</td></tr></table>", "list.xls")


def test_no_way_of_laying_out_and_saving_changes_the_demands(read):
    @settings(max_examples=80, derandomize=True, deadline=None, database=None)
    @given(
        groups=st.lists(st.lists(st.integers(0, 3_000_000), min_size=1, max_size=4), min_size=1, max_size=4),
        label=st.sampled_from([None, "{} Total", "Total {}", "Subtotal", "Sum of {}:"]),
        features=st.sets(st.sampled_from(["title", "groups", "grand total", "depots", "accounting"])),
        delimiter=st.sampled_from(",;\t"),
        encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    )
    def check(groups, label, features, delimiter, encoding):
        def shown(amount):
            return (f" {amount:,.2f} " if amount else " - ") if "accounting" in features else amount

        rows, expected = [["Area", "Customer", "Lat", "Lon", "Demand"]], {}
        if "groups" in features:
            rows = [["Area", "Customer", "Position", "", "Demand"], ["", "", "Lat", "Lon", ""]]
        top = len(rows) - 1
        for area, amounts in zip("NESW", groups, strict=False):
            for amount in amounts:
                expected[name := f"Café {len(expected)}"] = amount
                rows.append([area, name, 50.5, 8.5, shown(amount)])
            if label:
                rows.append([label.format(area), "", "", "", shown(sum(amounts))])
        if "grand total" in features:
            rows.append(["Grand Total", "", "", "", shown(sum(expected.values()))])
        if "depots" in features:
            rows[top] += ["", "Depot", "Lat", "Lon"]
            rows[top + 1] += ["", "Ulm", 48.4, 9.9]
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter).writerows([["Next year"], []] * ("title" in features) + rows)
        assert demands(read(text.getvalue().encode(encoding))) == expected

    check()


def mangled(content, draw):
    def spoiled(data):
        data = bytearray(data)
        for _ in range(draw.randint(1, 4)):
            data[draw.randrange(len(data))] = draw.choice(b'019AZ"<\x00\xff')
        return bytes(data)

    if not content.startswith(b"PK"):
        return spoiled(content)
    archive, packed = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    with zipfile.ZipFile(packed, "w") as copy:
        for name in archive.namelist():
            data = archive.read(name)
            copy.writestr(name, spoiled(data) if name.endswith(("sheet1.xml", "content.xml")) else data)
    return packed.getvalue()


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_mangled_workbook_is_read_or_refused_by_name(read, suffix):
    content, draw = (SAMPLES / f"laid_out.{suffix}").read_bytes(), random.Random(0)
    for _ in range(6):
        try:
            assert len(read(mangled(content, draw), f"book.{suffix}").clients)
        except planner.InputError as fault:
            assert f"book.{suffix}" in str(fault)
