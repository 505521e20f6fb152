import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from iipref import InputError, InputWarning
from iipref.exact import (
    PastLimitError,
    divide,
    dot,
    dots,
    parse_number,
    primitive,
    sparse,
    to_number,
    to_text,
)


@given(st.from_regex(r"[+-]?([0-9]{1,35}(\.[0-9]{0,9})?|\.[0-9]{1,9})([eE][+-]?[0-9]{1,2})?", fullmatch=True))
def test_a_decimal_is_what_the_standard_library_says(text):
    value = parse_number(text)
    assert value == Fraction(Decimal(text))
    assert (type(value) is int) == (value.denominator == 1)


@given(st.fractions())
def test_text_and_back(value):
    assert parse_number(to_text(value)) == value


def test_ten_thousand_digits():
    value = Fraction(-(7**12_000), 10**10_000 + 1)
    assert parse_number(to_text(value)) == value
    assert to_text(10**10_000) == "1" + "0" * 10_000


@pytest.mark.parametrize(
    "text",
    [
        "",
        ".",
        "-",
        "--1",
        ".-1",
        "1-",
        "1_000",
        "1,5",
        "١",
        "²",
        " 1",
        "1e",
        "e1",
        "0x10",
        "1/-2",
        "1.5/2",
        "1/0",
    ],
)
def test_what_is_not_a_number(text):
    with pytest.raises(InputError) as error:
        parse_number(text)
    assert not isinstance(error.value, PastLimitError)


@pytest.mark.parametrize(
    "text",
    ["1e20001", "1e-20001", "1e" + "9" * 5000, "1" * 100_001, "1/" + "1" * 100_001, "1" * 10**6],
    ids=range(6),
)
def test_past_a_limit(text):
    with pytest.raises(PastLimitError):
        parse_number(text)


@pytest.mark.parametrize(
    ("given_value", "exact"),
    [
        (np.int64(2**62), 2**62),
        (np.uint8(200), 200),
        (np.float32(0.1), Fraction(1, 10)),
        (np.float64(0.1) + 0.2, Fraction("0.30000000000000004")),
        (1e22, 10**22),
        (Fraction(4, 2), 2),
        (Fraction(np.int64(1), np.int64(3)), Fraction(1, 3)),
        (Decimal("1.50"), Fraction(3, 2)),
        (" 1/3 ", Fraction(1, 3)),
        (sympy.Rational(-2, 6), Fraction(-1, 3)),
        (sympy.Float(0.1 + 0.2), Fraction("0.30000000000000004")),
        (sympy.Float("0.1000000000000000000000001", 30), Fraction("0.1000000000000000000000001")),
        (sympy.Float("1e400", 15), 10**400),
    ],
)
def test_other_libraries_numbers_become_pythons_own(given_value, exact):
    value = to_number(given_value)
    assert (value, type(value), type(value.numerator)) == (exact, type(exact), int)


@pytest.mark.parametrize(
    "value", [True, np.True_, None, 1j, float("nan"), np.inf, sympy.sqrt(2), sympy.oo, [1]]
)
def test_other_values_are_refused(value):
    with pytest.raises(InputError, match="not a number"):
        to_number(value)


@given(st.lists(st.fractions(max_denominator=30), max_size=4))
def test_a_primitive_vector_is_a_positive_multiple(values):
    entries, factor = primitive(sparse(values))
    assert factor > 0
    assert entries == sparse([value * factor for value in values])
    assert sympy.gcd([value for _, value in entries]) in ((1, -1) if entries else (0,))


def test_a_whole_quotient_is_an_int():
    assert [repr(divide(Fraction(3, 2), Fraction(1, 2))), divide(-1, 2)] == ["3", Fraction(-1, 2)]


@pytest.mark.filterwarnings("error")
def test_a_whole_float_is_itself_whatever_its_width():
    assert to_number(np.float32(123456792)) == 123456792
    assert to_number(np.float16(65504)) == 65504
    assert to_number(np.float32(2**52)) == 2**52
    assert to_number(1e22) == 10**22


@pytest.mark.parametrize(("value", "decimal"), [(1e23, 10**23), (np.float32(1e17), 10**17)])
def test_a_huge_float_is_its_shortest_decimal_with_a_warning(value, decimal):
    with pytest.warns(InputWarning, match=f"though its own value is {int(value)}"):
        assert to_number(value) == decimal


@pytest.mark.parametrize("largest", [1, 10, 10**200])
def test_sums_made_in_integers_are_the_exact_ones(largest):
    rng = random.Random(largest)
    numbers = [divide(rng.randint(-9, 9), rng.randint(1, largest)) for _ in range(200)]
    vectors = [sparse(rng.sample(numbers, 12)) for _ in range(30)]
    point = rng.sample(numbers, 12)
    expected = [dot(vector, point) for vector in vectors]
    assert [(type(each), each) for each in dots(vectors, point)] == [(type(e), e) for e in expected]


@pytest.mark.parametrize("digits", [1_100, 1_300, 30_001])
def test_a_long_number_is_printed_in_full(digits):
    for text in ("-" + "9" * digits, "1" + "0" * digits, "1234567890" * (digits // 10)):
        assert to_text(parse_number(text)) == text
