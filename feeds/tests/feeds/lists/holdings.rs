//! Brokers' layouts, with made-up numbers.

use spreadline_feeds::files::{Column, MemoryTable, PriceSource, TableSource};
use spreadline_feeds::lists::{BrokerHoldings, read_holdings};

use super::from_file;

const PAIR: [&str; 2] = ["KO", "PEP"];

fn read(traded: &[&str], text: &str) -> Result<BrokerHoldings, String> {
    from_file(text, |path| read_holdings(&TableSource::File(PriceSource::new(path)), traded))
}

/// The shares, and after a bar the other symbols.
fn held(traded: &[&str], text: &str) -> String {
    let holdings = read(traded, text).unwrap_or_else(|refusal| panic!("{text}\n{refusal}"));
    let shares = holdings.shares.iter().map(|(symbol, shares)| format!("{symbol}={shares} "));
    format!("{}|{}", shares.collect::<String>(), holdings.others.join(";"))
}

fn assert_refused(traded: &[&str], cases: &[(&str, &str)]) {
    for (text, phrase) in cases {
        let outcome = read(traded, text);
        assert!(outcome.as_ref().is_err_and(|it| it.contains(phrase)), "{text}\n{outcome:?}");
    }
}

#[test]
fn plain_files_and_every_way_to_write_a_short_give_the_same_holdings() {
    for text in [
        "symbol,shares\nKO,1200\nPEP,-40\n",
        "ko,1200\npep,(40)",
        "KO 1200\nPEP 40-\n",
        "My account\n\nKO\t1 200\nPEP\t−40\nTotal\t1160\n",
        "Symbol;Stück;Kurs\nKO;1.200;61,25\nPEP;-40;170,5\n",
        "Symbol,Qty,Last\nKO,\"1,200\",61.25\nPEP,-40.000,170.5\n",
        "symbol,side,shares\nKO,buy,1200\nPEP,sell,40\n",
        "Ticker,Position,Shares\nKO,Long,1200\nPEP,Short,-40\n",
        "symbol,long,short\nKO,1200,\nPEP,10,50\n",
        "symbol,shares,term\nKO,1200,Short\nPEP,-40,Long\n",
        ",symbol,shares\n0,KO,1200.0\n1,PEP,-40.0\n2,ZZ,0\n",
    ] {
        assert_eq!(held(&PAIR, text), "KO=1200 PEP=-40 |", "{text}");
    }
}

#[test]
fn a_file_may_hold_nothing_that_is_traded() {
    assert_eq!(held(&PAIR, "symbol,shares\n"), "|");
    assert_eq!(held(&PAIR, "[ ]\n"), "|");
    assert_eq!(held(&PAIR, "ZZ,5\nYY,-2\nZZ,1\nCash,900\nUSD,4\n"), "|ZZ;YY");
}

#[test]
fn brokers_exports_are_read() {
    for (text, others) in [
        (
            "Statement,Header,Field Name,Field Value\nStatement,Data,Period,\"May 4, 2026\"\n\
             Mark-to-Market Performance Summary,Header,Asset Category,Symbol,Prior Quantity,Current Quantity\n\
             Mark-to-Market Performance Summary,Data,Stocks,KO,7,1200\n\
             Open Positions,Header,DataDiscriminator,Asset Category,Currency,Symbol,Quantity,Mult,Close Price,Code\n\
             Open Positions,Data,Summary,Stocks,USD,KO,\"1,200\",1,61.25,\n\
             Open Positions,Data,Lot,Stocks,USD,KO,700,1,61.25,ST\n\
             Open Positions,Data,Lot,Stocks,USD,KO,500,1,61.25,LT\n\
             Open Positions,Data,Summary,Stocks,USD,PEP,-40,1,170.5,\n\
             Open Positions,Total,,Stocks,USD,,,,,\n\
             Open Positions,Data,Summary,Equity and Index Options,USD,KO 15JAN27 65 C,-2,100,1.1,\n\
             Trades,Header,DataDiscriminator,Asset Category,Currency,Symbol,Date/Time,Quantity\n\
             Trades,Data,Order,Stocks,USD,KO,\"2026-05-04, 10:00:00\",9\n",
            "KO 15JAN27 65 C",
        ),
        (
            "ClientAccountID,AssetClass,Symbol,UnderlyingSymbol,Strike,ReportDate,Quantity,Side,LevelOfDetail\n\
             U1,STK,KO,KO,,20260504,1200,Long,SUMMARY\nU1,STK,KO,KO,,20260504,1200,Long,LOT\n\
             U1,STK,PEP,PEP,,20260504,-40,Short,SUMMARY\nU1,CFD,PEP,PEP,,20260504,3,Long,SUMMARY\n\
             U1,OPT,KO 270115C00065000,KO,65,20260504,1,Long,SUMMARY\n",
            "PEP (derivative);KO 270115C00065000",
        ),
        (
            "Portfolio\nFinancial Instrument,Position,Currency,Market Price,Security Type\n\
             KO,\"1,200\",USD,61.25,STK\nPEP,-40,USD,170.5,STK\nKO Jan15'27 65 CALL,1,USD,1.1,OPT\n",
            "KO Jan15'27 65 CALL",
        ),
        (
            "\"Positions for account Individual ...111 as of 04:10 PM ET, 2026/05/04\"\n\n\
             \"Symbol\",\"Description\",\"Qty (Quantity)\",\"Price\",\"Security Type\",\n\
             \"KO\",\"A CO\",\"1,200\",\"$61.25\",\"Equity\",\n\"PEP\",\"B INC\",\"-40\",\"$170.50\",\"Equity\",\n\
             \"ZZ\",\"Z INC\",\"3\",\"$9.10\",\"Equity\",\n\
             \"Cash & Cash Investments\",\"--\",\"--\",\"--\",\"Cash and Money Market\",\n\
             \"Account Total\",\"--\",\"--\",\"--\",\"--\",\n",
            "ZZ",
        ),
        (
            "Position Statement for 111 on 5/4/26 16:10:00\n\nInstrument,Qty,Days,Trade Price,Mark\n\
             KO,,,,\nA CO COM,+1200,,60.10,61.25\n100 15 JAN 27 65 CALL,-2,256,1.30,1.10\n\
             PEP,-40,,171.00,170.50\nB INC COM,-40,,171.00,170.50\nCash & Sweep Vehicle,$900.00\n",
            "100 15 JAN 27 65 CALL",
        ),
        (
            "Account Number,Account Name,Symbol,Description,Quantity,Last Price,Type\n\
             X1,Mine,SPAXX**,HELD IN MONEY MARKET,,,Cash,\nX1,Mine,KO,A CO,600,$61.25,Margin,\n\
             X2,IRA,KO,A CO,600,$61.25,Cash,\nX1,Mine,PEP,B INC,-40,$170.50,Short,\n\
             X1,Mine, -KO270115C65,KO JAN 15 2027 $65 CALL,1,$1.10,Margin,\nX1,Mine,Pending Activity,,,,\n\n\
             \"These figures are for information only, and may be wrong.\"\n\"Date downloaded May-04-2026\"\n",
            "-KO270115C65",
        ),
        (
            "Account Number,Investment Name,Symbol,Shares,Share Price,Total Value,\n\
             1,A CO,KO,1200,61.25,73500,\n1,B INC,PEP,-40,170.5,-6820,\n\n\n\
             Account Number,Trade Date,Transaction Type,Investment Name,Symbol,Shares,\n\
             1,2026-05-01,Buy,A CO,KO,9,\n",
            "",
        ),
        (
            "Account Summary\nAccount,Net Account Value\nMine -1,67580.00\n\nFilters applied:\n\
             Symbol,Security type(s),Sort by,Sort order,\n,All,Symbol,Asc,\n\n\
             Symbol,Last Price $,Quantity,Value $\nKO,61.25,1200.0000,73500\n05/01/2026,61.25,1200.0000,73500\n\
             PEP,170.50,-40.0000,-6820\nCASH,,,900.00,\nTOTAL,,,67580.00,\nGenerated at May 4 2026\n",
            "",
        ),
        (
            "Name,Symbol,Shares,Price,Equity\nA Co,KO,1200,$61.25,$73500\nB,PEP,-40,$170.50,-$6820\n",
            "",
        ),
        (
            "Account,Symbol,Type,Quantity,Exp Date,Strike Price,Call/Put\n5W,KO,STOCK,1200,,,\n\
             5W,KO,OPTION,-2,1/15/27,65,Call\n5W,PEP,STOCK,-40,,,\n",
            "KO (option)",
        ),
        (
            r#"[{"asset_id":"a1","symbol":"KO","asset_class":"us_equity","qty":"1200","qty_available":"7","side":"long"},
                {"asset_id":"b2","symbol":"PEP","asset_class":"us_equity","qty":"-40","qty_available":"-40","side":"short"}]"#,
            "",
        ),
        (
            "Slice,Name,Value,Owned quantity\nKO,A Co,73500,1200\nPEP,B,-6820,-40\nTotal,Pie,66680,-\n",
            "",
        ),
        (
            "Product,Symbol/ISIN,Amount,Closing,Local value,,Value in EUR\n\
             CASH & CASH FUND (EUR),,,,EUR,\"9,00\",\"9,00\"\nA CO,KO,1200,\"61,25\",USD,\"73500,00\",\"68000,00\"\n\
             B INC,PEP,-40,\"170,50\",USD,\"-6820,00\",\"-6300,00\"\nZ NV,NL0000000001,2,\"1,00\",EUR,\"2,00\",\"2,00\"\n",
            "NL0000000001",
        ),
        ("Product,Instrument,Qty.,Avg.,LTP\nCNC,KO,1200,60.1,61.25\nMIS,PEP,-40,171,170.5\n", ""),
    ] {
        assert_eq!(held(&PAIR, text), format!("KO=1200 PEP=-40 |{others}"), "{text}");
    }
}

#[test]
fn exchanges_positions_are_read() {
    for text in [
        r#"[{"symbol":"BTCUSDT","positionAmt":"-1.250","positionSide":"BOTH","updateTime":1},
            {"symbol":"ETHUSDT","positionAmt":"0.000","positionSide":"BOTH","updateTime":0}]"#,
        r#"[{"symbol":"BTCUSDT","positionAmt":"0.250","positionSide":"LONG"},
            {"symbol":"BTCUSDT","positionAmt":"-1.500","positionSide":"SHORT"}]"#,
        r#"[{"info":{"symbol":"BTCUSDT"},"id":null,"symbol":"BTC/USDT:USDT","contracts":1.25,"contractSize":1,"side":"short","timestamp":5},
            {"info":{"symbol":"ETHUSDT"},"id":null,"symbol":"ETH/USDT:USDT","contracts":0,"contractSize":1,"side":null,"timestamp":7}]"#,
    ] {
        assert_eq!(held(&["BTCUSDT", "ETHUSDT"], text), "BTCUSDT=-1.25 |", "{text}");
    }
}

#[test]
fn only_the_last_bar_of_spreadlines_own_holdings_counts() {
    for (text, last) in [
        (
            "date,symbol,shares,value\n2026-05-04,KO,7,420\n2026-05-01,KO,5,300\n2026-05-01,PEP,-2,-340\n",
            "2026-05-04",
        ),
        (
            "date,at,symbol,shares,value\n2026-05-04,2026-05-04T14:00:00Z,PEP,5,850\n2026-05-04,2026-05-04T15:00:00Z,KO,7,420\n",
            "2026-05-04T15:00:00Z",
        ),
    ] {
        assert_eq!(held(&PAIR, text), "KO=7 |");
        assert!(read(&PAIR, text).unwrap().warnings[0].contains(&format!("the last, {last},")));
    }
}

#[test]
fn lots_add_up_with_a_warning() {
    let holdings = read(&PAIR, "symbol,shares\nKO,0.1\nKO,0.2\n").unwrap();
    assert_eq!(holdings.shares["KO"], 0.3);
    assert!(holdings.warnings[0].ends_with("KO is on lines 2, 3, which add up to 0.3"));
    assert_eq!(
        held(&PAIR, "symbol,shares,acquired\nKO,5,2026-01-02\nKO,5,2026-02-03\n"),
        "KO=10 |"
    );
}

#[test]
fn symbols_may_be_numbers_or_words() {
    let traded = ["7203", "0700.HK", "NA", "TRUE", "CASH", "BRK-B", "SYM"];
    let rows = "7203,1\n0700.HK,2\nNA,3\nTRUE,4\nCASH,5\nBRK B,6\nSYM,7\nBRK.A,1\n6758,8\n";
    for text in [rows, &format!("symbol,shares\n{rows}")] {
        let all = "0700.HK=2 7203=1 BRK-B=6 CASH=5 NA=3 SYM=7 TRUE=4 |BRK.A;6758";
        assert_eq!(held(&traded, text), all);
    }
    assert_refused(
        &traded,
        &[
            ("700,2", "has 700 where"),
            ("BRKB,2", "BRK-B"),
            ("Cash,9", "money"),
            ("CASH US,9", "trades CASH"),
        ],
    );
}

#[test]
fn a_name_on_another_exchange_is_refused_unless_the_traded_one_is_there() {
    for name in [
        "KO.MX",
        "NYSE:KO",
        "KO:xnys",
        "KO US Equity",
        "KO_US_EQ",
        "US.KO",
        "A Co (KO)",
        "<b>KO</b>",
        "**KO**",
    ] {
        assert_refused(&PAIR, &[(&format!("symbol,shares\n{name},5"), "line 2: the file has")]);
        assert_eq!(held(&PAIR, &format!("symbol,shares\n{name},5\nKO,1")), format!("KO=1 |{name}"));
    }
    assert_refused(&["600519"], &[("600519.SH,5", "trades 600519")]);
    assert_refused(&["TCS.NS"], &[("TCS,5", "trades TCS.NS"), ("TCS.BO,5", "trades TCS.NS")]);
}

#[test]
fn a_doubtful_quantity_is_refused() {
    for cell in
        ["abc", "NaN", "inf", "1e999", "$100", "5%", "--5", "(-5)", "(5", "5.-", "1.2K", "-"]
    {
        assert_refused(
            &PAIR,
            &[(&format!("symbol,shares\nKO,{cell}"), "line 2: KO has the quantity")],
        );
    }
    assert_refused(
        &PAIR,
        &[
            ("symbol,shares\nKO,\n", "KO has no quantity"),
            ("symbol;shares\nKO;1.200\n", "may be 1.2 or 1200"),
            ("symbol,shares\nKO,\"1,200\"\n", "may be 1200 or 1.2"),
            ("symbol,side,shares\nKO,long,-5\n", "contradict"),
            ("symbol,side,shares\nKO,short,+5\n", "contradict"),
            ("symbol,side,shares\nKO,,5\n", "write `long` or `short`"),
            ("symbol,book,shares\nKO,Short,5\n", "looks like a short"),
            ("symbol,shares,value\nKO,5,-305\n", "looks like a short"),
            ("account,symbol,shares\nX1,KO,5\nTotal,KO,5\n", "may repeat or sum up"),
            (
                "All\nsymbol,shares\nKO,5\nLots\nsymbol,shares,acquired\nKO,5,2026-01-02\n",
                "may repeat",
            ),
            ("symbol,shares\nKO,5\nShort positions\nPEP,4\n", "PEP looks like a short"),
            ("symbol,shares\nKO,5\nKO,2\nKO,3\n", "may repeat or sum up what is on lines 3, 4"),
            ("symbol,shares\nKO,1e308\nKO,1.1e308\n", "too large"),
            ("Symbol,Quantity Available,Quantity Pledged (Margin)\nKO,5,2\n", "Pledged"),
            ("symbol,contracts,contractSize\nKO,5,0.01\n", "contractSize"),
        ],
    );
}

#[test]
fn a_doubtful_layout_is_refused() {
    assert_refused(
        &PAIR,
        &[
            ("", "the file is empty; export"),
            ("{}", "That header alone means that nothing is held"),
            ("symbol,shares\nKO,1,200\n", "line 2: the row \"KO,1,200\" has more cells"),
            ("symbol,shares,note\nKO,1,200,\nPEP,4,\n", "has more cells"),
            ("symbol,shares,price\nKO,12", "is cut short"),
            ("symbol,shares,price\nKO,1,2\nZZ,12", "is cut short"),
            ("account,symbol,shares,price\nKO,5,61,\n", "outside the column"),
            ("currency,symbol,shares,note\n,USD,KO,5\n", "outside the column"),
            ("symbol,shares\nKO,5\nPEP;4\n", "same separator"),
            ("symbol,shares\nKO,5\n,4\n", "no symbol"),
            ("KO,5\nsymbol,shares\nPEP,4\n", "no header above it"),
            ("symbol,shares,quantity\nKO,5,6\n", "could each be the quantity"),
            ("symbol,amount\nKO,5\n", "no column holds the quantities"),
            ("what,shares\nKO,5\n", "no column holds the symbols"),
            ("KO,5,61.25\n", "no line heads the columns"),
            ("what,weight\nKO,5\n", "no line heads the columns"),
            ("symbol,side,shares,price,value\nKO,buy,5,61,305\n", "orders.csv"),
            ("symbol,side,shares,price,value\n", "orders.csv"),
            (
                "Activity Date,Instrument,Trans Code,Quantity\n5/4/2026,KO,Buy,5\n",
                "trades or orders",
            ),
            ("date,symbol,shares\n2026-05-01,KO,5\n2026-05-04,KO,2\n", "different dates"),
            ("Product,Symbol/ISIN,Amount\nA CO,US0000000001,5\n", "ISINs or names"),
            ("symbol,type,shares\nKO,CFD,5\n", "a future or a CFD"),
        ],
    );
}

#[test]
fn a_table_in_memory_is_read() {
    let read = |shares: f64| {
        let columns = vec![Column::text("symbol", ["KO"]), Column::numbers("qty", vec![shares])];
        read_holdings(&TableSource::Memory(MemoryTable::new("frame", columns)), &PAIR)
    };
    assert_eq!(read(-1.125).unwrap().shares["KO"], -1.125);
    assert!(read(f64::NAN).is_err() && read(f64::INFINITY).is_err());
}
