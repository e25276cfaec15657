"""Reads the files that `command/export.rs` exports, and compares their values."""

import sys
from datetime import UTC, date, datetime, time
from decimal import Decimal
from uuid import UUID

import duckdb
import pandas
import pyarrow.parquet

everything, sales, large = sys.argv[1:]


def check(found, expected):
    if found != expected:
        sys.exit(f"found    {found!r}\nexpected {expected!r}")


first = {
    "id": UUID("67e55044-10b1-426f-9247-bb680e5fe0c8"),
    "at": datetime(2024, 2, 29, 12, 30, 1, 5, UTC),
    "day": date(2024, 2, 29),
    "time": time(12, 30, 1, 5),
    "total": Decimal("-19.99"),
    "numbers": {"0": 2**64 - 1, "1": -128, "2": str(-(2**127)), "3": 0.5, "4": True, "5": "é"},
    "note": "né",
    "twice": {"some": None},
    "bytes": b"\xff",
    "matrix": [[1, -2], [1, -2]],
    "by_name": [("a", 1)],
    "by_number": [(7, "seven")],
    "by_pair": [{"key": {"0": 1, "1": 2}, "value": 3}],
    "payment": {"variant": "Card", "Card": {"last_digits": 1234}, "Voucher": None},
    "size": "Small",
    "outcome": {"variant": "Ok", "Ok": None, "Err": None},
    "address": "2001:db8::1",
    "tree": '{"label":1,"children":[]}',
    "series": {"samples": [{"at": 5}, {"at": 6}]},
}
second = first | {
    "numbers": first["numbers"] | {"4": False},
    "note": None,
    "twice": None,
    "bytes": b"",
    "matrix": [],
    "by_name": [],
    "payment": {"variant": "Cash", "Card": None, "Voucher": None},
    "size": "Large",
    "outcome": {"variant": "Err", "Ok": None, "Err": "no"},
}
third = second | {"payment": {"variant": "Voucher", "Card": None, "Voucher": "gift"}}
check(pyarrow.parquet.read_table(everything).to_pylist(), [first, second, third])


def query(columns, path):
    return duckdb.execute(f"SELECT {columns} FROM read_parquet(?)", [path]).fetchall()


check(
    query('typeof(id), typeof("at"), typeof(total), typeof(by_name), typeof(tree)', everything)[0],
    ("UUID", "TIMESTAMPTZ_NS", "DECIMAL(38,18)", "MAP(VARCHAR, UTINYINT)", "JSON"),
)
check(
    query('epoch_us("at"::TIMESTAMPTZ), payment.Card.last_digits, by_number[7], matrix[2][2], series.samples[2]."at"', everything)[0],
    (1709209801000005, 1234, "seven", -2, 6),
)
check(query("item, price", sales), [("apple", None), ("bread", None), ("cheese", Decimal("-19.99")), ("dates", None)])

frame = pandas.read_parquet(large)
check((str(frame["0"].dtype), int(frame["0"][0]), frame["0"][1] is pandas.NA), ("UInt64", 2**64 - 1, True))
check(list(frame["1"][0]), [2**63 - 1, None])
