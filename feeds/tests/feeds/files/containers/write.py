"""Writes this folder's fixtures, of made-up prices. Needs pandas, openpyxl, xlwt and pyarrow."""

from pathlib import Path

import pandas as pd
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


def main() -> None:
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
