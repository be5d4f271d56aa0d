import math
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.files.clipboard import cells_to_text, text_to_cells
from planner.files.numbers import parse_number, parse_quantity
from planner.files.reader.uniform_numbers import dressed_numbers
from tests.files.examples import AWKWARD

# fmt: off
WITH_POINT = {
    "1,234.5": 1234.5, "$1,200": 1200, "-$5": -5, "$-5": -5, "(1,200)": -1200, "120-": -120, "−3": -3,
    "1'234.50": 1234.5, "1,23,456": 123456, "12 t": 12, "12 T": 12, "5kg": 5, "3 m³": 3, "40 t/year": 40,
    "USD 7": 7, "Rs. 500": 500, "1.5E+03": 1500, ".5": 0.5, "5.": 5, "20%": 0.2, "１２": 12, "1.234": 1.234,
}
WITH_COMMA = {"1.234,5": 1234.5, "1\u202f234,5 €": 1234.5, "120,-": 120, "R$ 1.200,00": 1200, "1.234": 1234}
NO_NUMBERS = [
    "", "abc", "5k", "1.2M", "$5M", "$5m", "5 K€", "12 or 13", "12a", "NaN", "inf", "1e999", "1_000", "10²",
    "1,5", "12,34.5", "1.2.3", "2024-01-05", "1/2", "--5", "0,123", "<5", "~5", "1 2", "5-7", "#N/A", "0x10",
]
# fmt: on


def test_numbers_as_people_write_them():
    assert {text: parse_number(text, ".") for text in WITH_POINT} == WITH_POINT
    assert {text: parse_number(text, ",") for text in WITH_COMMA} == WITH_COMMA


@pytest.mark.parametrize("text", NO_NUMBERS)
def test_what_is_no_number_is_refused_by_name(text):
    with pytest.raises(ValueError, match=r"is not a|too large") as caught:
        parse_number(text, ".")
    assert f"'{text}'" in str(caught.value)


@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(".,"))
def test_every_float_reads_back_exactly(value, mark):
    assert parse_number(repr(value).replace(".", mark), mark) == value


@given(
    st.integers(-(10**13), 10**13),
    st.sampled_from([",.", ".,", " ,", "'.", "\u00a0,"]),
    st.sampled_from(["{}", "€{}", "{} €", "CHF {}", "{} kg", " {} "]),
)
def test_grouped_numbers_with_units(cents, marks, frame):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert parse_number(frame.format(text), marks[1]) == cents / 100


@given(st.text("0123456789.,-+e $€%()k٣", max_size=8) | st.text(max_size=5), st.sampled_from(".,"))
def test_any_text_gives_a_finite_number_or_a_cause(text, mark):
    try:
        assert math.isfinite(parse_number(text, mark))
    except ValueError as fault:
        assert str(fault).startswith(f"'{text}' is")


@given(
    st.lists(st.lists(st.sampled_from(AWKWARD) | st.text("a\t\n\r\"'=", max_size=4), min_size=2, max_size=2))
)
def test_cells_survive_the_clipboard(rows):
    assert text_to_cells(cells_to_text(rows)) == rows


def test_the_clipboard_guards_formulas_but_not_numbers():
    assert cells_to_text([["=1+1", "-1,5", "@x", "-2+3"]]) == "'=1+1\t-1,5\t'@x\t'-2+3\n"
    assert text_to_cells('"Joe" Diner\t2\r\nb\r\n') == [['"Joe" Diner', "2"], ["b", ""]]


@pytest.mark.parametrize("mark", ".,")
def test_the_digits_and_marks_of_other_scripts(mark):
    written = {"٢٤٫٥": 24.5, "۱٬۲۳۴٫۵": 1234.5, "\u061c-٣": -3, "२४": 24, "٢٠٪": 0.2, "24٫713": 24.713}
    assert {text: parse_number(text, mark) for text in written} == written


@pytest.mark.parametrize("mark", ".,")
def test_a_column_read_in_one_go_is_what_its_cells_say(mark):
    random, taken = Random(0), 0
    digits = [
        "1",
        "-20",
        "0",
        "007",
        "1.5",
        "1,5",
        "1,234",
        "1.234",
        "0,123",
        "12,345.60",
        "1.234.567,8",
        "5.",
        "",
    ]
    dresses = [
        "{}",
        "{} t",
        "{}kg",
        "${}",
        "€ {}",
        "{}%",
        "({})",
        "{}-",
        "−{}",
        "{}M",
        "${}/t",
        "{}k",
        "{}e2",
    ]
    for _ in range(6000):
        usual = random.choice(dresses)
        numbers = random.choices(digits, k=random.randint(1, 3))
        cells = [one and random.choice([usual] * 9 + [random.choice(dresses)]).format(one) for one in numbers]
        if found := dressed_numbers("\n" + "\n".join(cells), len(cells), mark):
            taken += 1
            assert [(value, found[1]) for value in found[0].tolist() if not math.isnan(value)] == [
                parse_quantity(cell, mark) for cell in cells if cell
            ]
            assert list(map(math.isnan, found[0])) == [not cell for cell in cells]
    assert taken > 500
