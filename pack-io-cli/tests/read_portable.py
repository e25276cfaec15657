"""Exports the record files that `command/portable.rs` has put in this folder, and reads them with five tools."""

import contextlib
import io
import os
import pty
import re
import subprocess
import sys
import time
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path

import duckdb
import numpy
import pandas
import polars
import pyarrow.parquet
from pyspark.sql import SparkSession

os.environ.update(TZ="UTC", SPARK_LOCAL_IP="127.0.0.1")
os.environ["PATH"] = f"{Path(sys.argv[1]).parent}{os.pathsep}{os.environ['PATH']}"
time.tzset()
spark = (
    SparkSession.builder.master("local[1]")
    .config("spark.driver.bindAddress", "127.0.0.1")
    .config("spark.driver.host", "127.0.0.1")
    .config("spark.ui.enabled", "false")
    .config("spark.ui.showConsoleProgress", "false")
    .getOrCreate()
)

READERS = {
    "Spark": lambda path: [row.asDict(recursive=True) for row in spark.read.parquet(path).collect()],
    "pandas": lambda path: pandas.read_parquet(path).to_dict("records"),
    "Polars": lambda path: polars.read_parquet(path).to_dicts(),
    "DuckDB": lambda path: duckdb.read_parquet(path).to_arrow_table().to_pylist(),
    "pyarrow": lambda path: pyarrow.parquet.read_table(path).to_pylist(),
}


def differences(found, expected, path):
    """Yields where the values differ. Each tool has its own containers, and its own null."""
    if isinstance(found, numpy.generic):
        found = found.item()
    if isinstance(expected, dict) and isinstance(found, (dict, list)) and len(found) == len(expected):
        found = dict(found)
        if found.keys() == expected.keys():
            for key in expected:
                yield from differences(found[key], expected[key], f"{path}.{key}")
            return
    if isinstance(expected, list) and isinstance(found, (list, numpy.ndarray)) and len(found) == len(expected):
        for index, pair in enumerate(zip(found, expected)):
            yield from differences(*pair, f"{path}[{index}]")
        return
    # Spark, and pandas within a list, give an instant with no zone.
    if isinstance(found, datetime) and isinstance(expected, datetime) and not found.tzinfo:
        found = found.replace(tzinfo=expected.tzinfo)
    if not (pandas.isna(found) is True if expected is None else (found == expected) is True):
        yield f"{path}: found {found!r}, expected {expected!r}"


def items(*values):
    return {str(index): value for index, value in enumerate(values)}


def utc(*parts):
    return datetime(*parts, tzinfo=UTC)


ID, U64, I64 = "67e55044-10b1-426f-9247-bb680e5fe0c8", 2**64 - 1, 2**63 - 1
AT, CLOCK = utc(2024, 2, 29, 12, 30, 1, 5), "12:30:01.000000005"
RATE = {"variant": "Unlimited", "Mb": None, "__MB": None, "_mb": None}
full = {
    "unsigned": items(255, 65535, 2**32 - 1, U64, str(2**128 - 1)),
    "signed": items(-128, -32768, -(2**31), -I64, str(-(2**127))),
    "others": items(0.5, float("-inf"), True, "é", None, "a\0😀", b"\xff", b"\0\1"),
    "id": ID,
    "_ID": "01ARZ3NDEKTSV4RRFFQ69G5FAV",
    "___filename": "2001:db8::1",
    "ids": [ID],
    "instants": items(utc(1970, 1, 1, 0, 0, 0, 7), utc(1500, 1, 1), utc(1969, 12, 31, 23, 59, 59, 999999), utc(9999, 12, 30)),
    "at": AT,
    "local": AT.replace(tzinfo=None),
    "history": [AT, None],
    "days": [date(1, 1, 1), date(1582, 10, 10), date(9999, 12, 31)],
    "clock": CLOCK,
    "clocks": items([CLOCK], "23:59:59.500", "00:00:00"),
    "pause": {"secs": 1, "nanos": 5},
    "total": Decimal("-19.99"),
    "large": U64,
    "small": -1,
    "gaps": [I64, None],
    "twice": {"some": U64},
    "rates": [RATE | {"variant": "Mb", "Mb": 1}, RATE | {"variant": "MB", "__MB": U64}, RATE],
    "outcome": {"variant": "Err", "Ok": None, "Err": I64},
    "by_id": {"00000000-0000-0000-0000-000000000000": None, ID: U64},
    "by_time": {"1970-01-01T00:00:00.000000001Z": 1, "1970-01-01T00:00:00.000000002Z": 2},
    "by_float": [{"key": 0.0, "value": 1}, {"key": -0.0, "value": 2}],
    "by_pair": [{"key": items(1, ID), "value": 3}],
    "set": [1, 2],
    "trees": ["[[]]"],
    "series": {"samples": [{"at": I64}]},
}
sparse = full | {
    "others": full["others"] | {"2": False, "6": b""},
    "ids": [],
    "large": None,
    "small": None,
    "twice": None,
    "outcome": {"variant": "Ok", "Ok": None, "Err": None},
}
old, new = {"name": "a", "count": None}, {"name": "b", "count": I64}
FILES = {
    "everything": [full, sparse],
    "counters": [{"value": [old]}, {"value": [new]}],
    "versions": [old, new],
    "rates": full["rates"],
    "instant": [{"value": utc(1970, 1, 1, 0, 0, 0, 7)}],
    "clock": [{"value": CLOCK}],
    "empty": [],
}


def export(name, *options):
    """Exports a file, and returns what the command says to a terminal."""
    ours, theirs = pty.openpty()
    subprocess.run(["pack-io", "export", *options, f"{name}.pio", f"{name}.parquet"], stderr=theirs, check=True)
    os.write(theirs, b"\0")
    said = b""
    while not said.endswith(b"\0"):
        said += os.read(ours, 4096)
    return said[:-1].decode()


faults = []
for name, rows in FILES.items():
    if name in ("counters", "versions"):  # Integers that may be null need no option.
        faults += differences(export(name), "", f"the hint for {name}")
        faults += differences(READERS["pandas"](f"{name}.parquet"), rows, f"pandas: plain {name}")
    elif name != "everything":  # Its years are beyond nanoseconds.
        faults += differences("--portable" in export(name), True, f"the hint for {name}")
    faults += differences("--portable" in export(name, "--portable"), False, f"the hint for portable {name}")
    for tool, read in READERS.items():
        faults += differences(read(f"{name}.parquet"), rows, f"{tool}: {name}")
faults += differences("--portable" in export("logs/tuesday"), False, "the hint for a file that needs none")

guide = (Path(__file__).parents[2] / "docs/cli.md").read_text(encoding="utf-8")
shell, query, shown = re.findall(r"```\w+\n(.*?)```", guide.split("### A folder of logs in Spark")[1], re.DOTALL)
subprocess.run(["sh", "-ec", shell], check=True)
with contextlib.redirect_stdout(io.StringIO()) as printed:
    exec(query, {})  # noqa: S102 - the example in the guide is what is tested
faults += differences(printed.getvalue().strip(), shown.strip(), "the guide's query")

spark.stop()
sys.exit("\n".join(faults) or None)
