from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from listener.config.configuration import load_configuration
from listener.config.shifts import Shifts
from models import WatchdeskError

CHICAGO = ZoneInfo("America/Chicago")


def tour(when, calendar="ABC", change_over="07:00"):
    shifts = Shifts(calendar=tuple(calendar), first_day="2026-03-07", change_over=change_over)
    return shifts.tour_at(datetime.fromisoformat(when).timestamp(), CHICAGO)


@pytest.mark.parametrize(
    ("when", "shift", "hours"),
    [
        ("2026-03-07T06:59-06:00", "C", 24),
        ("2026-03-07T07:00-06:00", "A", 23),
        ("2026-03-08T06:59-05:00", "A", 23),
        ("2026-03-08T07:00-05:00", "B", 24),
        ("2026-11-01T06:59-06:00", "B", 25),
        ("2026-11-01T07:00-06:00", "C", 24),
        ("2025-03-07T12:00-06:00", "B", 24),
    ],
)
def test_the_shift_changes_by_the_sites_clocks(when, shift, hours):
    found = tour(when)
    assert (found.shift, (found.end - found.start) / 3600) == (shift, hours)


def test_a_change_over_in_an_hour_that_is_repeated_or_skipped_happens_once():
    autumn = ["01:29-05:00", "01:30-05:00", "01:10-06:00", "01:40-06:00"]
    assert [tour(f"2026-11-01T{time}", change_over="01:30").shift for time in autumn] == list("BCCC")
    spring = ["01:59-06:00", "03:29-05:00", "03:30-05:00"]
    assert [tour(f"2026-03-08T{time}", change_over="02:30").shift for time in spring] == list("AAB")


def test_two_days_on_are_one_tour_and_a_day_may_have_two():
    assert tour("2026-03-09T08:00-05:00", "AABBCC") == tour("2026-03-11T06:00-05:00", "AABBCC")
    times = ["07T08:00-06:00", "07T18:00-06:00", "08T02:00-06:00", "08T08:00-05:00"]
    assert [tour(f"2026-03-{time}", "ABCD", ["1800", "7:00"]).shift for time in times] == list("ABBC")


def load(tmp_path, text):
    (tmp_path / "site.toml").write_text(f"[shifts]\n{text}")
    return load_configuration(tmp_path / "site.toml").shifts


def test_dates_and_times_may_be_tomls_own_or_text(tmp_path):
    own = load(tmp_path, 'calendar = ["A"]\nfirst_day = 2026-01-31\nchange_over = 07:30:00')
    assert own == load(tmp_path, 'calendar = ["A"]\nfirst_day = "2026-01-31"\nchange_over = "0730"')


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('calendar = ["A", "B"]', "add first_day and change_over"),
        ('first_day = "1/2/2026"', "year, month and day"),
        ("change_over = 7", "24-hour clock"),
        ('change_over = "25:00"', "24-hour clock"),
        ('on_duty = "A"\ncalendar = ["A"]\nfirst_day = 2026-01-31\nchange_over = "07:00"', "remove one"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, cause):
    with pytest.raises(WatchdeskError, match=cause):
        load(tmp_path, text)
