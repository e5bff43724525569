use std::io::Write;

use spreadline_engine::{Date, Window};
use spreadline_feeds::files::ReadOptions;
use spreadline_feeds::lists::{MemberList, read_members};

use super::from_file;

const SYMBOLS: [&str; 3] = ["AA", "B-B", "CC"];

fn spells(file: impl AsRef<[u8]>) -> Result<String, String> {
    let members = from_file(file, |path| read_members(path, &SYMBOLS))?.by_symbol;
    let day = |day: Date, open: Date| if day == open { String::new() } else { day.to_string() };
    let spell = |it: &Window| format!("{}..{}", day(it.from, Date::MIN), day(it.to, Date::MAX));
    let entry = |(symbol, all): (&String, &Vec<Window>)| {
        format!("{symbol}={} ", all.iter().map(spell).collect::<Vec<_>>().join(","))
    };
    Ok(members.iter().map(entry).collect())
}

#[track_caller]
fn assert_all_give(expected: &str, files: &[&str]) {
    for file in files {
        assert_eq!(spells(file).as_deref(), Ok(expected), "{file}");
    }
}

const HISTORY: &str = "AA=2001-02-03..2005-06-30,2010-01-04.. B-B=1999-12-08.. ";

#[test]
fn spells_are_read_in_the_usual_layouts() {
    assert_all_give(
        HISTORY,
        &[
            "ticker,start_date,end_date\nAA,2001-02-03,2005-06-30\nAA,2010-01-04,\nB.B,1999-12-08,\n",
            "aa;04.01.2010\r\nb/b;08.12.1999;\r\nZZ;01.01.2001;x\r\naa;03.02.2001;30.06.2005\r\n",
            "Members\n\nLeft\tName\tJoined\tSymbol\n6/30/05\tA\t2/3/01\tAA\npresent\tA\t1/4/10\tAA\nNaT\tB\t12/8/99\tB-B",
            "AA 20010203  20050630\nAA 20100104 99991231\nB-B 19991208\n",
            "AA,36925,38533\nAA,40182,\nB-B,36502,\n",
            "AA,\"Feb 3, 2001\",30 June 2005\nAA,2010-01-04 00:00:00,-\nB-B,8-Dec-1999,#N/A\n",
            "ticker,added,removed\nAA,2001-02-03,\nAA,,2005-06-30\nAA,2010-01-04,\nB-B,1999-12-08,\n",
            "ticker,von,bis\nAA,2001-02-03,2005-06-30\nAA,2010-01-04,\nB-B,1999-12-08,\n",
            "ticker,from,till\nAA,2001-02-03,2005-06-30\nAA,2010-01-04,\nB-B,1999-12-08,\n",
            "symbol,ipoDate,delistingDate\nAA,2001-02-03,2005-06-30\nAA,2010-01-04,null\nB-B,1999-12-08,null\n",
            "ticker,namedt,nameenddt,mbrstartdt,mbrenddt\nAA,1990-01-02,2023-12-29,2001-02-03,2005-06-30\nAA,1990-01-02,2023-12-29,2010-01-04,\nB-B,1990-01-02,2023-12-29,1999-12-08,\n",
            "Symbol,First trade date,Date added,Date removed,Year end\nAA,1990-01-02,2001-02-03,2005-06-30,2023-12-31\nAA,1990-01-02,2010-01-04,,2023-12-31\nB-B,1990-01-02,1999-12-08,,2023-12-31\n",
            "ticker,start,Austritt\nAA,2001-02-03,2005-06-30\nAA,2010-01-04,0\nB-B,1999-12-08,0\n",
            "ticker,firstpricedate,lastpricedate\nAA,2001-02-03,2005-06-30\nAA,2010-01-04,\nB-B,1999-12-08,\n",
            "con_code,out_date,in_date\nAA,20050630,20010203\nAA,,20100104\nB-B,,19991208\n",
        ],
    );
}

#[test]
fn a_list_of_changes_ends_a_spell_on_the_day_before_a_removal() {
    let events = "date,action,ticker\n1999-12-08,added,B-B\n2001-02-03,added,AA\n2005-07-01,removed,AA\n2010-01-04,added,AA\n";
    assert_all_give(
        HISTORY,
        &[
            events,
            &events
                .replace("added", "Inclusion into Index")
                .replace("removed", "Exclusion from Index"),
            &events.replace("added", "+").replace("removed", "-"),
            &events.replace("added", "1").replace("removed", "-1"),
            &events
                .replace("date,action,ticker\n", "")
                .replace("added", "IN")
                .replace("removed", "OUT"),
            &events.replace("date,", "Effective from,"),
            "Date,Added,Replaced\n1999-12-08,B-B,\n2001-02-03,AA,CD\n2005-07-01,ZZ,AA\n2010-01-04,AA,\n",
            "date,symbol,removedTicker,removedSecurity\n1999-12-08,B-B,,\n2001-02-03,AA,,\n2005-07-01,AA,AA,A Co\n2010-01-04,AA,ZZ,Z Co\n",
            "date,add,remove\n2010-01-04,AA,\n2005-07-01,ZZ,\"YY,AA\"\n2001-02-03,\"AA, XX\",WW\n1999-12-08,B.B,\n",
            "date,added,removed\n1999-12-08,['B-B'],[]\n2001-02-03,\"['AA', 'XX']\",[]\n2005-07-01,[],['AA']\n2010-01-04,['AA'],[]\n",
            "Date,Added,,Removed,,Reason\n,Ticker,Security,Ticker,Security,\n\"January 4, 2010\",AA,A Co,ZZ,Z Co,Size\n\"July 1, 2005\",ZZ,Z Co,AA,A Co,Size\n\"February 3, 2001\",AA,A Co,,,Size\n\"December 8, 1999\",B.B,B Co,,,Size\n",
        ],
    );
    let swap = "date,add,remove\n2020-02-03,AA,CC\n2020-05-04,,B-B\n";
    assert_all_give("AA=2020-02-03.. B-B=..2020-05-03 CC=..2020-02-02 ", &[swap]);
}

#[test]
fn a_snapshot_holds_until_the_next() {
    assert_all_give(
        HISTORY,
        &[
            "date,ticker\n1999-12-08,B-B\n2001-02-03,B-B\n2001-02-03,AA\n2005-07-01,B-B\n2010-01-04,AA\n2010-01-04,B-B\n",
            "date,tickers\n1999-12-08,B.B\n2001-02-03,\"AA,B.B\"\n2005-07-01,\"B.B,ZZ\"\n2010-01-04,\"AA,B.B\"\n",
            "date,tickers\n1999-12-08,B.B\n2001-02-03,AA;B.B;ZZ\n2005-07-01,B.B\n2010-01-04,ZZ;AA;B.B\n",
            "date,tickers\n1999-12-08,B.B\n2001-02-03,AA B.B\n2005-07-01,B.B ZZ YY\n2010-01-04,AA B.B\n",
            "date,tickers\n1999-12-08,B.B\n2001-02-03,AA,B.B\n2005-07-01,B.B,ZZ\n2010-01-04,AA,B.B\n",
            ",month_end,tickers\n0,1999-12-08,['B-B']\n1,2001-02-03,\"['AA', 'B-B']\"\n2,2005-07-01,['B-B']\n3,2010-01-04,\"['AA', 'B-B']\"\n",
            "report_date,ticker,weight\n1999-12-08,B-B,1.0\n2001-02-03,B-B,0.6\n2001-02-03,AA,0.4\n2005-07-01,B-B,1.0\n2005-07-01,AA,0.0\n2010-01-04,AA,0.5\n2010-01-04,B-B,0.5\n",
            "date,AA,B-B,ZZ\n1999-12-08,0,1,1\n2001-02-03,1,1,1\n2005-07-01,,1,0\n2010-01-04,1,1,0\n",
            "date,ticker,member\n1999-12-08,B-B,1\n1999-12-08,AA,0\n2001-02-03,B-B,1\n2001-02-03,AA,1\n2005-07-01,B-B,1\n2005-07-01,AA,0\n2010-01-04,AA,1\n2010-01-04,B-B,1\n",
        ],
    );
}

#[test]
fn a_packed_list_of_thousands_in_one_cell_is_read() {
    let others = String::from_iter((0..3000).map(|it| format!("Z{it},")));
    let text = format!("date,tickers\n2001-02-03,\"{others}AA\"\n2005-07-01,\"{others}CC\"\n");
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(text.as_bytes()).unwrap();
    let read = spells(packer.finish().unwrap());
    assert_eq!(read.as_deref(), Ok("AA=2001-02-03..2005-06-30 CC=2005-07-01.. "));
}

#[test]
fn a_column_that_is_headed_as_something_else_is_no_last_day() {
    assert_all_give(
        "AA=2001-02-03.. CC=2002-03-04.. ",
        &[
            "Symbol,Date added,CIK\nAA,2001-02-03,21344\nCC,2002-03-04,77476\n",
            "Symbol,Security,Date added,CIK,Founded\nAA,A Co,2001-02-03,4410,1950\nCC,C Co,2002-03-04,1200345,2013 (1888)\n",
            "Symbol,Date added,Founded\nAA,2001-02-03,1950-01-02\nCC,2002-03-04,1961-01-02\n",
            "Symbol,Date added,Last updated\nAA,2001-02-03,2010-01-04\nCC,2002-03-04,2010-01-04\n",
            "Symbol,Date,Filer number\nAA,2001-02-03,41230\nCC,2002-03-04,48120\n",
            "Symbol,Date added,Last,Total employees\nAA,2001-02-03,41000,45000\nCC,2002-03-04,49100,52000\n",
            "Symbol,Last Sale,Date added,Last changed\nAA,$120,2001-02-03,2010-01-04\nCC,$130,2002-03-04,2010-01-05\n",
            "AA,2001-02-03,41230\nCC,2002-03-04,48120\n",
        ],
    );
}

#[test]
fn a_last_day_is_never_taken_for_a_first() {
    assert_all_give(
        "AA=..2005-06-30 CC=.. ",
        &[
            "ticker,start_date,end_date\nAA,,2005-06-30\nCC,,",
            "ticker,end_date,start_date,as_of\nAA,2005-06-30,NaT,2024-01-02\nCC,,NaT,2024-01-02",
            "ticker,date_removed\nAA,2005-06-30\nCC,",
            "ticker,Removed from index\nAA,2005-06-30\nCC,",
            "ticker,ValidTo\nAA,2005-06-30\nCC,",
            "AA,,2005-06-30\nCC,,",
        ],
    );
    assert_all_give("AA=..2005-06-30,2010-01-04.. ", &["AA,,2005-06-30\nAA,2010-01-04,"]);
    for heading in ["date", "added_to_index", "calendar_date", "stock_date"] {
        assert_all_give("AA=2005-06-30.. ", &[&format!("ticker,{heading}\nAA,2005-06-30")]);
    }
}

#[test]
fn a_doubtful_file_is_refused() {
    for (text, phrase) in [
        ("AA,2005-06-30,2001-02-03", "line 1: AA's spell ends on 2001-02-03, before"),
        ("CC,2001-02-03,\nAA,2001-02-30,", "line 2: AA's day \"2001-02-30\""),
        ("AA,2001-02-03,2005-06-31", "AA's last day \"2005-06-31\""),
        ("AA,03/02/2001,", "day or its month first"),
        ("AA,Oil", "which columns"),
        ("ticker,von,bis\nAA,,2005-06-30", "which columns"),
        ("ticker,start,other date\nAA,2001-02-03,2005-06-30", "column other date holds dates too"),
        ("ticker,added,status\nAA,2001-02-03,removed\nCC,2001-02-03,active", "no column says when"),
        (
            "ticker,start,end\nAA,2001-02-03,E\nB-B,2001-02-03,E\nCC,2001-02-03,2005-06-30",
            "AA's last day \"E\"",
        ),
        ("AA,2001-02-30,2005-06-30", "AA's first day"),
        ("ticker,start,end\nAA,soon,2005-06-30", "AA's first day"),
        ("ticker,start,end\nAA,2001-02-03,\nAA,2005-06-30,", "line 3: AA has two open spells"),
        ("date,ticker\n2001-02-03,AA\n2002-03-04,CC\n2005-06-30,AA", "AA has two open spells"),
        (
            "date,action,ticker\n2001-02-03,removed,AA\n2005-06-30,removed,AA",
            "line 3: AA's spell that ends",
        ),
        (
            "date,action,ticker\n2001-02-03,toegevoegd,AA\n2005-06-30,verwijderd,CC",
            "line 2: \"toegevoegd\"",
        ),
        (
            "data,tipo,ticker\n2001-02-03,erbij,AA\n2001-02-03,eraf,CC\n2005-06-30,eraf,B-B",
            "\"erbij\"",
        ),
        (
            "Additions\nTicker,Date\nAA,2001-02-03\nDeletions\nTicker,Date\nCC,2005-06-30",
            "line 4: a table of removals",
        ),
        (
            "ticker,start,end,until\nAA,2001-02-03,2005-06-30,2006-06-30",
            "column until holds dates too",
        ),
        ("2001-02-03,AA,CC\n2005-06-30,B-B,AA", "head them `added` and `removed`"),
        ("ticker,name,start\nAA,A Co,2001-02-03,2005-06-30", "line 2: the row"),
        ("ticker,start\nAA.NS,2001-02-03", "the list has AA.NS where the prices have AA"),
        ("ZZ,2001-02-03,", "no line has a symbol"),
    ] {
        let read = spells(text);
        assert!(read.as_ref().is_err_and(|it| it.contains(phrase)), "{text}: {read:?}");
    }
}

fn list(text: &str, symbols: &[&str], options: &ReadOptions) -> MemberList {
    from_file(text, |path| MemberList::read(path, symbols, options)).unwrap()
}

#[test]
fn the_date_format_settles_dates_that_fit_two_orders() {
    let mut options = ReadOptions::default();
    options.date_format = Some("day-first".into());
    let members = list("AA,03/02/2001,", &SYMBOLS, &options).priced.by_symbol;
    assert_eq!(members["AA"][0].from.to_string(), "2001-02-03");
}

#[test]
fn members_without_prices_are_counted_in_the_days_that_are_traded() {
    let text = "ticker,start,end\nAA,2001-02-03,\nXX,2001-02-03,2005-06-30\nYY,2001-02-03,2012-06-29\nUSD,2001-02-03,\nSource: made up,,\n";
    let warning = |text: &str, from: &str| {
        let days = Window::new(from.parse().unwrap(), "2020-12-31".parse().unwrap());
        list(text, &SYMBOLS, &ReadOptions::default()).survivorship_warning(days).unwrap_or_default()
    };
    assert!(warning(text, "2003-01-02").starts_with("2 of the 3 members that list.csv has"));
    assert!(
        warning(text, "2010-01-04").contains("has no prices (YY), so survivorship bias remains")
    );
    assert_eq!(warning(text, "2015-01-02"), "");
    assert!(warning("ticker,added\nAA,2001-02-03\n", "2015-01-02").starts_with("no member leaves"));
}

#[test]
fn names_that_differ_only_by_a_suffix_are_pointed_out() {
    let members = list("AA,2001-02-03\nTT,2001-02-03", &["AA", "TT.NS"], &ReadOptions::default());
    let warning = members.priced.warning.unwrap();
    assert!(warning.contains("the list has TT where the prices have TT.NS"), "{warning}");
}

#[test]
fn a_list_of_several_indices_says_so() {
    let text = "index,ticker,from\nLARGE,AA,2001-02-03\nSMALL,CC,2001-02-03\n";
    let warning = |text: &str| list(text, &SYMBOLS, &ReadOptions::default()).warning;
    assert!(warning(text).unwrap().contains("several indices (LARGE, SMALL)"));
    assert_eq!(warning(&text.replace("SMALL", "LARGE")), None);
}
