"""`districter geocode`."""

import signal
import threading
from pathlib import Path

from rich.progress import Progress

from app.cli.terminal import console, write_out
from app.cli.understood import precision_words
from app.settings import read_settings
from solver import InputError
from solver.errors import refuse_field, some
from solver.reading.addresses.address import Address, Match, counts_of
from solver.reading.addresses.book import no_book
from solver.reading.addresses.geocoder import Geocoder
from solver.reading.addresses.servers import Client
from solver.reading.addresses.tables import AddressTable, read_address_table
from solver.reading.beside import Beside
from solver.reading.options import Options
from solver.writing.located import geocoded_csv


def write_geocoded(file: Path, out: Path | None, options: Options, beside: Beside) -> None:
    """If the server fails, or on Ctrl-C, it writes what was found so far."""
    table, errors = read_address_table(file.read_bytes(), options), console(stderr=True)
    matches, failures = _matches(table, options, beside)
    data = geocoded_csv(table, matches)
    write_out(data, out)
    for warning in table.warnings:
        errors.print(f"Warning: {warning.message}", style="yellow")
    errors.print(
        f"Of {len(matches):,} rows: {precision_words(counts_of(own.precision for own in matches))}."
    )
    rows = [
        str(row) for row, own in zip(table.records.rows, matches, strict=True) if not own.lonlat
    ]
    if rows:
        errors.print(f"The rows that need a position are {some(rows)}", style="yellow")
    if failures:
        raise failures[0]


def _matches(
    table: AddressTable, options: Options, beside: Beside
) -> tuple[list[Match], list[InputError]]:
    server, stop, failures = read_settings().geocoding_server, threading.Event(), []
    gazetteer = beside.gazetteer(options, beside.unit_shapes(options))
    if gazetteer is None and server is None and beside.book is no_book:
        refuse_field("invalid_request", "--streets", "Give an OpenStreetMap extract of the area.")
    client, errors = server and Client(server, stop.wait), console(stderr=True)

    def ask(address: Address) -> Match:
        assert client is not None
        try:
            return client(address)
        except InputError as error:
            failures.append(error)
            stop.set()
            return Match()

    with Progress(console=errors, transient=True, disable=not errors.is_terminal) as bar:
        task = bar.add_task("placing", total=1)

        def going_on(share: float) -> bool:
            bar.update(task, completed=share)
            return not stop.is_set()

        usual = signal.signal(
            signal.SIGINT, (lambda *_: stop.set()) if server else signal.default_int_handler
        )
        try:
            geocoder = Geocoder(lambda: gazetteer, beside.book, ask if server else None, going_on)
            return table.geocoded(geocoder, options), failures
        finally:
            signal.signal(signal.SIGINT, usual)
