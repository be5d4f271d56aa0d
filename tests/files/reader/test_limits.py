"""Files past a limit, and workbooks with a far cell."""

import io
import tracemalloc
import zipfile

import pytest
import xlsxwriter


def workbook(far_cell, value="x"):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet("list")
        sheet.write_row("B2", ["id", "x", "y"])
        sheet.write_row("B4", ["a", 1, 2])
        sheet.write_blank("XFD900", None, book.add_format({"bold": True}))
        sheet.write_formula(far_cell, "=1/0", None, value) if value[0] == "#" else sheet.write(
            far_cell, value
        )
    return content.getvalue()


def open_document(gap):
    def row(*cells):
        filled = (f'<t:table-cell o:value-type="string"><p:p>{cell}</p:p></t:table-cell>' for cell in cells)
        return f"<t:table-row>{''.join(filled)}</t:table-row>"

    empty = f'<t:table-row t:number-rows-repeated="{gap}"><t:table-cell/></t:table-row>'
    table = (
        f'<t:table t:name="list">{row("id", "x", "y")}{row("a", 1, 2)}{empty}{row("b", "far", 2)}</t:table>'
    )
    xml = f"<o:document-content><o:body><o:spreadsheet>{table}</o:spreadsheet></o:body></o:document-content>"
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml", xml.replace("t:", "table:").replace("o:", "office:").replace("p:", "text:")
        )
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (workbook("AU1048576"), "row 1048576: id is blank"),
        (workbook("C900000", "#DIV/0!"), "row 900000: x '#DIV/0!'"),
        (workbook("XFD3000"), "row 3000: id is blank"),
        (workbook("XFD1048576"), "50,000,000 cells, the limit"),
        (workbook("XFD1048576"), "row 1048576 and column XFD"),
        (open_document(1_000_000), "row 1000003: x 'far'"),
    ],
    ids=range(6),
)
def test_a_far_cell_is_named(refusal, content, message):
    assert message in refusal(content, "list.xlsx")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_too_many_cells_are_refused_before_they_are_held(refusal, encoding, ending):
    lines = ['"id";x;y', *['"a;\n";1;2'.replace("\n", ending)] * 5_000, ";" * 11_000]
    tracemalloc.start()
    try:
        assert "more than 50,000,000 cells" in refusal(ending.join(lines).encode(encoding))
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("first", ["a", '5" pipe'])
def test_delimiters_in_quotation_marks_are_no_cells(read, first):
    assert len(read(f'id,x,y,note\n{first},0,0,\nb,1,2,"{"," * 20_000}"\n').clients) == 2
