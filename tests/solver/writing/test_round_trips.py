import csv
import datetime
import io

import pytest
from python_calamine import CalamineWorkbook

from solver import read_instance
from solver.writing import spreadsheets
from solver.writing.downloads import DOWNLOADS
from tests.support.towns import solve, town

TABLE = """id;role;lon;lat;deliveries;service_minutes;day;kg;postcode;note
north;depot;9,01;48,52;;;;;;
south;depot;9,01;48,49;;;;;;
-17A;;9,0;48,5;2,125;0:05;01/02/2026{time};1.200;007;'=kept
=B;;9,02;48,5;;;03/02/2026{time};1,5;1012;@home
007;;9,03;48,51;3;7;03/02/2026{time};40;1013;
"""


def download(name, instance):
    one_depot = read_instance(
        {"features": [feature(position) for position in instance.lonlat.tolist()]}
    )
    return DOWNLOADS[name].write(instance, solve(one_depot, districts=1))


def feature(position):
    return {"geometry": {"type": "Point", "coordinates": position}}


def facts(instance):
    return {
        "ids": instance.ids,
        "lonlat": instance.lonlat.tolist(),
        "depots": [(depot.id, depot.lonlat) for depot in instance.depots],
        "days": [instance.days[k] for k in instance.day],
        "deliveries": instance.deliveries.tolist(),
        "service": instance.service(1, 1).tolist(),
        "text": [instance.column(name) for name in ("postcode", "note")],
        "warnings": [each.code for each in instance.warnings if each.code != "number_guessed"],
    }


@pytest.mark.parametrize("time", ["", " 09:30"])
@pytest.mark.parametrize("name", ["assignments.csv", "assignments.xlsx", "customers.geojson"])
def test_a_download_reads_back_as_its_instance(name, time):
    instance = read_instance(TABLE.format(time=time).encode(), date_order="month_first")
    assert facts(instance)["days"] == ["2026-01-02", "2026-03-02", "2026-03-02"]
    assert facts(read_instance(download(name, instance))) == facts(instance)


def test_a_workbook_has_real_numbers_and_dates():
    instance = read_instance(TABLE.format(time="").encode(), date_order="day_first")
    book = CalamineWorkbook.from_filelike(io.BytesIO(download("assignments.xlsx", instance)))
    columns = {
        name: cells for name, *cells in zip(*book.get_sheet_by_index(0).to_python(), strict=True)
    }
    assert columns["kg"] == [1200, 1.5, 40]
    assert columns["day"][0] == datetime.date(2026, 2, 1)
    assert columns["postcode"] == ["007", "1012", "1013"]


def test_rare_properties_share_a_column_in_a_table_that_would_be_huge(monkeypatch):
    monkeypatch.setattr(spreadsheets, "_MOST_CELLS", 1000)
    properties = [{"kg": 1, f"own{k}": k} for k in range(200)]
    instance = read_instance(town([(k / 100, k % 7) for k in range(200)], properties))
    rows = list(csv.DictReader(io.StringIO(download("assignments.csv", instance).decode())))
    assert list(rows[0])[4:6] == ["kg", "other_properties"]
    assert [row["other_properties"] for row in rows] == [f'{{"own{k}":{k}}}' for k in range(200)]
