"""Times of day and windows, as planners write them."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver.clock import ALWAYS, as_time, as_window, as_windows, clock, worded


@pytest.mark.parametrize(
    "written",
    [
        *("14:30", " 14:30:00 ", "2:30 pm", "2:30PM", "2.30 p.m.", "14h30", "14.30", "14:30 Uhr"),
        *(870, 870.0, "870", "\uff11\uff14\uff1a\uff13\uff10"),
        *("2026-03-02T14:30:00Z", "2026-03-02 14:30:00+01:00", "3/2/2026 2:30 PM"),
        *("02.03.2026 14:30", "1899-12-30T14:30:00.000"),
    ],
)
def test_half_past_two(written):
    assert as_time(written) == 870


def test_the_ends_of_a_day():
    written = ["12 am", "midnight", "12:15 am", "12 pm", "noon", "24:00", "1 day, 2:00:00", "26:00"]
    assert list(map(as_time, written)) == [0, 0, 15, 720, 720, 1440, 1560, 1560]


@pytest.mark.parametrize(
    "written", ["soon", "8:75", "14 pm", "99:00", "0830", -5, 86400, True, "2026-03-02", [8], ""]
)
def test_what_is_no_time_is_refused(written):
    with pytest.raises(ValueError, match="Give a time such as 08:30"):
        as_time(written)


@pytest.mark.parametrize(
    ("opens", "closes", "window"),
    [
        ("08:00", None, (480, math.inf)),
        (" ", "10:00", (-math.inf, 600)),
        (None, "00:00", (-math.inf, 1440)),
        ("22:00", "02:00", (1320, 1560)),
        ("22:00", "2:00", (1320, 1560)),
        ("9:00", "5:00", (540, 1020)),
        ("00:00", "00:00", ALWAYS),
        (600, 600, (600, 600)),
        ("2026-03-02 14:00:00", "2026-03-03 16:00:00", (840, 2400)),
        ("2026-03-02T14:00:00", "2026-03-03", (840, 1440)),
    ],
)
def test_two_cells(opens, closes, window):
    assert as_window(opens, closes) == window


@pytest.mark.parametrize(
    "cell",
    [
        *("08:00-12:00, 14:00-17:00", "8-12;14-17", "8:00 \u2013 12:00 / 14:00 \u2013 17:00"),
        *("8am to noon and 2-5 p.m.", "08:00-12:00 14:00-17:00", "de 8h à 12h et de 14h à 17h"),
        *("von 8 bis 12 Uhr und 14 bis 17 Uhr", "480-720|840-1020", "8.00-12.00\n14.00-17.00"),
        [["08:00", "12:00"], [840, 1020]],
        ["8-12", "14-17"],
    ],
)
def test_closed_for_lunch(cell):
    assert as_windows(cell) == [(480, 720), (840, 1020)]


@pytest.mark.parametrize(
    ("cell", "window"),
    [
        ("9-5", (540, 1020)),
        ("9-5pm", (540, 1020)),
        ("before 10:00", (-math.inf, 600)),
        ("after 2 pm", (840, math.inf)),
        ("14:00-", (840, math.inf)),
        ("2026-03-02 08:00 - 2026-03-02 10:00", (480, 600)),
        ("2026-03-02T08:00 - 2026-03-02T10:00", (480, 600)),
        ("All day", ALWAYS),
        (None, ALWAYS),
    ],
)
def test_one_cell(cell, window):
    assert as_windows(cell) == [window]


@pytest.mark.parametrize(
    "cell", ["10:00", 600, "mornings", "Mo-Fr 8-17", "8-12-14", "0800-1200", ","]
)
def test_a_cell_that_could_be_misread_is_refused(cell):
    with pytest.raises(ValueError, match="Give windows such as"):
        as_windows(cell)


@given(st.integers(1, 1439), st.integers(0, 1400))
def test_a_window_reads_back_as_it_is_written(opens, length):
    assert as_time(clock(opens)) == opens
    for window in ((opens, opens + length), (opens, math.inf), (-math.inf, opens)):
        assert as_windows(worded(window)) == [window]


@given(st.text("0123456789:-., /Tahpm>", max_size=24))
def test_any_text_is_windows_in_order_or_a_refusal(text):
    try:
        windows = as_windows(text)
    except ValueError:
        return
    assert windows and all(opens <= closes for opens, closes in windows)
