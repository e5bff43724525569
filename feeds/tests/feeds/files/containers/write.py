"""Writes this folder's made-up fixtures.

It needs pandas, polars, openpyxl, xlwt, pyarrow and fastparquet.
"""

import zipfile
from decimal import Decimal
from pathlib import Path

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.feather as feather
import pyarrow.parquet as pq
import xlwt

HERE = Path(__file__).parent
DAYS = pd.DatetimeIndex(["2024-02-09", "2024-02-12", "2024-02-13"], name="Date")
PAIR = pd.DataFrame({"AAA": [61.5, 62.25, 60.75], "BBB": [1.125, 1.375, 1.625]}, index=DAYS)


def write_old_workbook() -> None:
    book = xlwt.Workbook()
    sheet = book.add_sheet("Prices")
    as_date = xlwt.easyxf(num_format_str="DD/MM/YYYY")
    for row, cells in enumerate([("Date", *PAIR), *PAIR.itertuples()], start=2):
        sheet.write(row, 1, cells[0], as_date)
        sheet.write(row, 2, cells[1])
        sheet.write(row, 3, cells[2])
    book.save(HERE / "old.xls")


def write_arrow() -> None:
    PAIR.to_feather(HERE / "lz4.feather", compression="lz4", chunksize=2)
    PAIR.to_period("D").to_parquet(HERE / "periods.parquet")
    PAIR.to_period("B").to_feather(HERE / "weekdays.feather", compression="uncompressed")
    wide = pl.from_pandas(PAIR.reset_index())
    berlin = wide.with_columns(pl.col("Date").dt.replace_time_zone("Europe/Berlin"))
    berlin.write_parquet(HERE / "berlin-polars.parquet")
    berlin.write_ipc_stream(HERE / "stream.arrow")
    decimals = wide.cast({"AAA": pl.Decimal(10, 3), "BBB": pl.Decimal(30, 3)})
    decimals.write_parquet(HERE / "decimals.parquet")
    long = wide.unpivot(index="Date", variable_name="symbol", value_name="close")
    long = long.cast({"Date": pl.Date, "symbol": pl.Categorical, "close": pl.Float32})
    long = long.with_columns(note=pl.lit("longer than a view's twelve bytes"))
    long.write_ipc(HERE / "long-polars.feather", compression="zstd")


def write_encodings() -> None:
    """300 days in several groups and pages, with a column in each of Parquet's encodings."""
    days = pd.date_range("2023-01-01", periods=300)
    prices = [None if day % 11 == 5 else 6000 + day * day % 97 for day in range(300)]
    texts = [price and str(price) for price in prices]
    columns = {
        "PLAIN": ("PLAIN", pa.array(prices, pa.float64())),
        "BYTES": ("BYTE_STREAM_SPLIT", pa.array(prices, pa.float32())),
        "DELTA": ("DELTA_BINARY_PACKED", pa.array(prices, pa.int32())),
        "TEXT": ("PLAIN", pa.array(texts)),
        "LENGTHS": ("DELTA_LENGTH_BYTE_ARRAY", pa.array(texts)),
        "PREFIXES": ("DELTA_BYTE_ARRAY", pa.array(texts)),
    }
    table = pa.table(
        {"Date": days, "nested": [{"a": [1], "b": 2}] * 300, "CODED": pa.array(prices)}
        | {name: values for name, (_, values) in columns.items()}
    )
    codecs = ["snappy", "gzip", "zstd", "lz4", "none", "snappy"]
    for version in "12":
        pq.write_table(
            table,
            HERE / f"encodings-{version}.parquet",
            row_group_size=200,
            data_page_size=64,
            write_batch_size=150,
            data_page_version=f"{version}.0",
            use_dictionary=["CODED"],
            column_encoding={name: encoding for name, (encoding, _) in columns.items()},
            compression=dict(zip(columns, codecs, strict=True)) | {"Date": "zstd"},
            use_deprecated_int96_timestamps=version == "1",
            write_statistics=False,
            store_schema=False,
        )


def write_rare_types() -> None:
    """Each table in both formats."""
    closes = [Decimal("62.10"), None, Decimal("60.75")]
    parts = {"a": pa.list_(pa.string_view()), "b": pa.dictionary(pa.int8(), pa.string())}
    tables = {
        "rare-numbers": {
            "notes": pa.array(
                [{"a": ["longer than twelve bytes"], "b": "c"}] * 3, pa.struct(parts)
            ),
            "timestamp": pa.array([2**31 + 86_400 * day for day in range(3)], pa.uint32()),
            "WIDE": pa.array(closes, pa.decimal256(76, 38)),
            "HALF": pa.array([61.5, None, 60.75], pa.float16()),
            "HUGE": pa.array([2**63, None, 2**63 + 2**60], pa.uint64()),
        },
        "rare-times": {
            "date": [DAYS[0].date()] * 3,
            "time": pa.array([36_000, 57_600, 34_200], pa.duration("s")),
            "close": [61.5, 62.25, 60.75],
            "adj_close": [[30.0]] * 3,
        },
        "rare-refused": {"date": DAYS, "close": pa.array([b"61.5"] * 3, pa.binary(4))},
    }
    for name, columns in tables.items():
        pq.write_table(pa.table(columns), HERE / f"{name}.parquet", write_statistics=False)
        feather.write_feather(pa.table(columns), HERE / f"{name}.feather", "uncompressed")


def write_other_writers() -> None:
    """What only some writers or their options give."""
    PAIR.to_parquet(HERE / "brotli.parquet", compression="brotli")
    PAIR.to_parquet(
        HERE / "checksums.parquet",
        compression=None,
        write_page_checksum=True,
        write_statistics=False,
    )
    wide = pl.from_pandas(PAIR.reset_index()).with_columns(
        WHOLE=pl.Series([61, None, 2**70], dtype=pl.Int128)
    )
    wide.write_ipc(HERE / "int128.feather")
    wide.write_parquet(HERE / "int128.parquet")
    opens = PAIR.set_axis(DAYS.as_unit("ns") + pd.Timedelta("9h30m"))
    opens.to_parquet(HERE / "int96-clock.parquet", engine="fastparquet", times="int96")
    opens.to_parquet(
        HERE / "int96-bare.parquet", use_deprecated_int96_timestamps=True, store_schema=False
    )
    opens.tz_localize("America/New_York").to_parquet(
        HERE / "int96-zoned.parquet", use_deprecated_int96_timestamps=True
    )
    day = pa.table({"symbol": ["AAA", "BBB"], "close": [61.5, 1.125], "volume": [50_000, 70_000]})
    pq.write_table(day, HERE / "no-dates.parquet")


def write_with_extras() -> None:
    with pd.ExcelWriter(HERE / "contents.xlsx") as book:
        contents = pd.DataFrame({"Series": [1], "Latest": DAYS[-1:]})
        contents.to_excel(book, sheet_name="Contents", index=False)
        days = pd.bdate_range(end=DAYS[-1], periods=10, name="Date")
        pd.Series(range(60, 70), days, name="Close").to_excel(book, sheet_name="Data 1")
    with zipfile.ZipFile(HERE / "many-files.zip", "w") as archive:
        archive.writestr("notes.md", "From my broker")
        for symbol in PAIR:
            archive.writestr(f"daily/{symbol}.csv", PAIR[symbol].rename("Close").to_csv())


def main() -> None:
    write_arrow()
    write_encodings()
    write_rare_types()
    write_other_writers()
    write_with_extras()
    write_old_workbook()
    fields = pd.concat({"Open": PAIR * 1.01, "Close": PAIR}, axis=1, names=["Price", "Ticker"])
    fields.to_excel(HERE / "stacked-header.xlsx")
    with pd.ExcelWriter(HERE / "sheet-per-symbol.xlsx") as book:
        pd.DataFrame({"Notes": ["From my broker"]}).to_excel(book, sheet_name="About")
        for symbol in PAIR:
            PAIR[symbol].rename("Close").to_excel(book, sheet_name=symbol)
    with pd.ExcelWriter(HERE / "two-sheets.xlsx") as book:
        (PAIR * 2).to_excel(book, sheet_name="Old prices")
        PAIR.to_excel(book, sheet_name="New prices")
    PAIR.to_csv(HERE / "one-file.zip")
    PAIR.tz_localize("Asia/Tokyo").to_parquet(HERE / "tokyo.parquet")
    long = PAIR.reset_index().melt("Date", var_name="symbol", value_name="close")
    long = long.assign(Date=long["Date"].dt.date).astype({"close": "float32"})
    long.to_parquet(HERE / "long.parquet", compression="zstd")


if __name__ == "__main__":
    main()
