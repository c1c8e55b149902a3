import pytest

from solver import InputError, read_instance
from tests.support.files import as_json, table
from tests.support.towns import point

LONS = [-0.1276, -0.1419, -0.0877, -0.1021, -0.1188, -0.1503, -0.0964, -0.1342]
LATS = [51.5072, 51.5014, 51.5155, 51.4981, 51.5226, 51.5109, 51.5033, 51.5291]
COUNTS = [4, 2, 7, 1, 3, 9, 2, 5]
CODES = [f"K-{k}" for k in range(8)]
DATES = ["2026-06-01"] * 4 + ["2026-06-02"] * 4


def of_columns(columns, delimiter=","):
    return table([list(columns), *zip(*columns.values(), strict=True)], delimiter)


def placed(**columns):
    return of_columns(columns | {"lon": LONS, "lat": LATS})


def suggested(data, **options):
    try:
        found = read_instance(data, **options).suggestions
    except InputError as error:
        found = error.suggestions
    return [f"{each.option}={each.value}" for each in found]


@pytest.mark.parametrize(
    ("name", "values", "known"),
    [
        ("No. of parcels", COUNTS, "deliveries"),
        ("Paketanzahl", COUNTS, "deliveries"),
        ("Qté livrée", COUNTS, "deliveries"),
        ("Кол-во мест", COUNTS, "deliveries"),
        ("配達個数", COUNTS, "deliveries"),
        ("vifurushi", COUNTS, "deliveries"),
        ("Returns qty", COUNTS, "pickups"),
        ("Standzeit (min)", COUNTS, "service_minutes"),
        ("tiempo de servicio", [45, 60, 90, 120] * 2, "service_minutes"),
        ("service_time", [300, 600] * 4, "service_seconds"),
        ("Bedienzeit", COUNTS, "service_minutes"),
        ("parcel_id", CODES, "id"),
        ("dwell", [31, 48, 87, 62] * 2, "service_seconds"),
        ("stop duration (s)", COUNTS, "service_seconds"),
        ("muda", ["5 min", "12 min"] * 4, "service_minutes"),
        ("tarehe", DATES, "day"),
        ("delivery_day", [1, 2] * 4, "day"),
        ("Tourtag", ["Montag", "Freitag"] * 4, "day"),
        ("Kundennr.", list(range(70, 78)), "id"),
        ("mteja", CODES, "id"),
        ("Parcels, all", COUNTS, "deliveries"),
    ],
)
def test_a_likely_column_is_suggested_and_read_only_on_request(name, values, known):
    data = placed(**{name: values})
    assert suggested(data) == [f"columns={known}:{name}"]
    instance = read_instance(data)
    assert known not in instance.columns and name in instance.warnings[-1].message
    assert read_instance(data, accept_suggestions=True).columns[known] == name


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("zone", COUNTS),
        ("demand", [10440.2, 987.8, 5122.5, 20011.9] * 2),
        ("delivery_fee", COUNTS),
        ("service", ["express", "standard"] * 4),
        ("date_of_birth", DATES),
        ("state", ["MO", "FR"] * 4),
        ("state", ["DC"] + ["VA"] * 7),
        ("stop", ["HO", "HP", "HQ", "HR"] * 2),
        ("depot", ["Hub"] + ["North"] * 7),
        ("name", ["Ann", "Bo", "Home Depot", "Cy", "Di", "Ed", "Flo", "Gus"]),
    ],
)
def test_other_columns_get_no_suggestion(name, values):
    assert suggested(placed(id=CODES, **{name: values})) == []


@pytest.mark.parametrize(
    "columns",
    [
        {"Szerokość geograficzna": LATS, "Długość geograficzna": LONS},
        {"خط الطول": LONS, "خط العرض": LATS},
        {"경도": LONS, "위도": LATS},
        {"Länge": COUNTS, "Breite": COUNTS, "GeoBreite": LATS, "GeoLänge": LONS},
        {"hydred": LONS, "lledred": LATS},
        {"lledred": LATS, "hydred": LONS},
        {"GPS": [f"{lat} {lon}" for lon, lat in zip(LONS, LATS, strict=True)]},
        {"lnglat": [f"[{lon},{lat}]" for lon, lat in zip(LONS, LATS, strict=True)]},
        {"Ort": [f"POINT({lon} {lat})" for lon, lat in zip(LONS, LATS, strict=True)]},
        {"x": COUNTS, "y": COUNTS, "gps_lat": LATS, "gps_lon": LONS},
        {"store_lat": [51.5] * 8, "store_lon": [-0.1] * 8, "drop_lat": LATS, "drop_lon": LONS},
    ],
    ids=lambda columns: "-".join(columns),
)
@pytest.mark.parametrize("delimiter", ",;")
def test_the_position_is_found_in_any_language(columns, delimiter):
    data = b"Orders for June\n\n" + of_columns({"id": CODES} | columns, delimiter)
    if delimiter == ";" and len(columns) > 1:
        data = data.replace(b".", b",")
    instance = read_instance(data, accept_suggestions=True)
    assert (instance.ids, instance.lonlat.T.tolist()) == (CODES, [LONS, LATS])


@pytest.mark.parametrize("delimiter", ",;")
def test_a_table_with_no_header_loses_no_row(delimiter):
    data = table(zip(CODES, LATS, LONS, strict=True), delimiter)
    data = data.replace(b".", b",") if delimiter == ";" else data
    with pytest.raises(InputError, match="no header"):
        read_instance(data)
    instance = read_instance(data, accept_suggestions=True)
    assert (instance.ids, instance.lonlat.T.tolist()) == (CODES, [LONS, LATS])


@pytest.mark.parametrize(
    ("columns", "value"),
    [
        ({"Typ": ["Lager"] + ["Kunde"] * 7}, "Typ:Lager"),
        ({"类型": ["仓库"] + ["客户"] * 7}, "类型:仓库"),
        ({"IsWarehouse": ["TRUE"] + ["FALSE"] * 7}, "IsWarehouse:TRUE"),
        ({"name": ["Acme distribution centre", *"abcdefg"]}, "name:Acme distribution centre"),
        ({"aina": ["ghala"] + ["mteja"] * 7, "deliveries": [None, *COUNTS[1:]]}, "aina:ghala"),
        ({"kind": ["origin"] + ["stop"] * 7}, "kind:origin"),
        ({"id": CODES, "deliveries": [None, *COUNTS[1:]]}, "id:K-0"),
        ({"id": list(range(8)), "deliveries": [0, *COUNTS[1:]]}, "id:0"),
    ],
)
def test_a_depots_row_is_suggested(columns, value):
    assert suggested(placed(**columns)) == [f"depot_rows={value}"]
    instance = read_instance(placed(**columns), depot_rows=value)
    assert (len(instance.ids), instance.depot) == (7, (LONS[0], LATS[0]))


def test_several_depots_rows_are_suggested_together():
    data = placed(id=["DEPOT-1", "DEPOT-2", *CODES[2:]])
    instance = read_instance(data, accept_suggestions=True)
    assert [depot.id for depot in instance.depots] == ["DEPOT-1", "DEPOT-2"]


def test_depot_rows_that_match_nothing_are_refused():
    with pytest.raises(InputError, match="No record has 'hub'"):
        read_instance(placed(id=CODES), depot_rows="id:hub")


def test_a_depots_own_columns_are_suggested():
    assert suggested(placed(hub_lat=[51.4] * 8, hub_lng=[-0.2] * 8)) == ["depot=-0.2,51.4"]


@pytest.mark.parametrize("last", ["Gesamt,,,", ",,Итого:,", "jumla,33,,"])
def test_a_totals_row_is_suggested_for_skipping(last):
    data = placed(id=CODES, deliveries=COUNTS) + last.encode()
    assert suggested(data) == ["skip_invalid=true"]
    assert read_instance(data, accept_suggestions=True).totals["deliveries"] == 33


def test_a_customer_with_no_position_is_no_totals_row():
    assert suggested(placed(id=CODES, deliveries=COUNTS) + b"K-9,4,,") == []


@pytest.mark.parametrize(
    ("columns", "code"),
    [
        ({"tw_start": [480] * 8}, "unused_rule"),
        ({"von": ["08:00"] * 8, "bis": ["12:30"] * 8}, "unused_rule"),
        ({"dirisha": ["9:00 - 11:00"] * 8}, "unused_rule"),
        ({"Required skills": ["lift"] * 8}, "unused_rule"),
        ({"Gewicht (kg)": COUNTS}, "unused_measure"),
    ],
)
def test_a_rule_that_is_not_kept_is_warned_of(columns, code):
    [warning] = read_instance(placed(**columns), depot=(0, 51.5)).warnings
    assert warning.code == code and all(name in warning.message for name in columns)


def test_features_get_suggestions_too():
    document = {"features": [point(9, 48 + k / 99, boxes=k + 1) for k in range(4)]}
    assert suggested(as_json(document)) == ["columns=deliveries:boxes"]
