use spreadline_feeds::lists::read_groups;

use super::from_file;

fn groups_of(symbols: &[&str], text: &str) -> Result<String, String> {
    let groups = from_file(text, |path| read_groups(path, symbols))?.by_symbol;
    Ok(groups.iter().map(|(symbol, group)| format!("{symbol}={group} ")).collect())
}

fn groups(text: &str) -> Result<String, String> {
    groups_of(&["AA", "BB", "CC"], text)
}

#[test]
fn the_usual_layouts_give_the_same_groups() {
    for text in [
        "AA,Oil\nBB,Oil\nZZ,Tech\n",
        "Sectors of 2024\r\n\r\nSektor;Kürzel;\r\nOil;aa;\r\n oil ; BB ;\r\n#N/A;CC;\r\n",
        "Symbol,Security,GICS Sub-Industry,GICS Sector\nAA,\"A, Inc.\",Rigs,Oil\nBB,B,Gas,Oil\n",
        "Sectors,,\nSymbol,About,Sector\nAA,\"Two\nlines\",Oil\nBB,,Ｏｉｌ.\n",
        "AA\tOil\rBB\tOil\rAA\tOil\rCC\t\r",
        "A Fund\nHoldings as of,\"May 02, 2023\"\nUnits,\"1,000.00\"\n \nTicker,Name,Sector,Weight (%)\nZZ,Z,Tech,1.5\nAA,A,Oil,3.5\nBB,B,Oil,2.5\n",
        "Fund:,A Fund\nTicker Symbol:,CC\nName,Ticker,Sector\nA,AA,Oil\nB,BB,Oil\n",
        "Symbol,Sector Weight,Sector\nAA,30,Oil\nBB,20,Oil\n",
        "Symbol,Sector Code,Sector Name\nAA,10,Oil\nBB,10,Oil\n",
        ",Symbol,Country\n0,AA,Oil\n1,BB,Oil\n",
        "\"Symbol\" \"Sector\"\n\"1\" \"AA\" \"Oil\"\n\"2\" \"BB\" \"Oil\"\n",
        r#"[{"symbol": "AA", "sector": "Oil"}, {"symbol": "BB", "sector": "Oil"}]"#,
    ] {
        assert_eq!(groups(text).as_deref(), Ok("AA=Oil BB=Oil "), "{text}");
    }
}

#[test]
fn a_symbol_is_found_under_any_mark_or_case_unless_the_prices_have_both() {
    let text = "A.B,Oil\nC.D,Gas\nC-D,Tech\nQXPB,Banks\nQXpB,Bonds";
    let groups = groups_of(&["A-B", "C-D", "C.D", "QXPB", "QXpB"], text);
    assert_eq!(groups.as_deref(), Ok("A-B=Oil C-D=Tech C.D=Gas QXPB=Banks QXpB=Bonds "));
}

#[test]
fn a_doubtful_file_is_refused() {
    for (text, phrase) in [
        ("AA,Oil\n\nAA,Gas", "AA is in Oil on line 1 and in Gas on line 3; keep one"),
        ("AA,A Inc.,Oil", "which column"),
        ("Symbol,Weight\nAA,30\nBB,20", "which column"),
        ("AA,30.5\nBB,20.5", "which column"),
        ("Symbol,Sector\nAA,Oil\nBB,Oil, Gas", "line 3: the row \"BB,Oil, Gas\" has 3 cells"),
        ("AA.NS,Oil\nBB.NS,Oil", "the list has AA.NS where the prices have AA"),
        ("AA\nBB", "no line has a symbol"),
        ("", "the file is empty"),
    ] {
        let refusal = groups(text).unwrap_err();
        assert!(refusal.contains(phrase), "{text}: {refusal}");
    }
}
