//! What headings mean, in English and the main European languages.

use std::collections::HashMap;
use std::sync::LazyLock;

/// What a column holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Date,
    Time,
    Symbol,
    /// A name or a code, which stands for the symbol only if it tells rows apart.
    Name,
    Adjusted,
    Close,
    AdjustedOpen,
    Open,
    High,
    Low,
    /// Known to be no price.
    Other,
}

/// A role, and a rank among the headings that have it: the lower, the better the claim.
pub(super) type Meaning = (Role, usize);

/// Headings as [`fold`] leaves them, the best claim first.
const HEADINGS: [(Role, &str); 9] = [
    (
        Role::Date,
        "date tradedate tradingdate datum data fecha dato datums paivamaara pvm tarih дата 日期 日付 dates datadate pricedate businessdate observationdate asofdate handelstag seance datetime day tag jour dia dag timestamp ts opentime timeopen gmttime localtime unix unixtime epoch period",
    ),
    (Role::Time, "time zeit uhrzeit heure hora ora czas tijd tid время"),
    (
        Role::Symbol,
        "symbol ticker symbols tickers tickersymbol stocksymbol sym tic ric symbole simbolo simbol kurzel tckrsymb тикер",
    ),
    (
        Role::Name,
        "stock code instrument security asset pair secid tscode isin wkn permno name company id nom nombre nome naam nazwa walor aktie titre titolo ativo valeur",
    ),
    (
        Role::Close,
        "close closing closelast lastclose eodclose officialclose schluss tagesschluss cloture fermeture cierre chiusura fechamento fecho slot sluit zamkniecie stangning slut sluttkurs lukke paatos paatoskurssi zaver zaverecny zaro kapanis закрытие закрытия 收盘 收盘价 終値 clspric settle settlement last lasttraded lasttrade ltp zuletzt letzter dernier ultimo ultima laatste ostatnio ostatni senaste siste seneste viimeisin simdi price prices kurs cours prix precio prezzo preco cotacao cotizacion quotazione koers prijs preis pris cena fiyat цена prc px unadjustedclose rawclose closemid midclose mid nav value valor valore wert rate level indexlevel indexvalue",
    ),
    (
        Role::Open,
        "open opening eroffnung eroffn eroeffnung erster ouverture ouv premier apertura abertura otwarcie oppning apning abning avaus acilis открытие открытия откр 开盘 始値 opnpric",
    ),
    (
        Role::High,
        "high highest hi max maximum hoch hochst tageshoch haut plushaut maximo maxima massimo hoog hoogste najwyzszy maks maksimum hogsta hoy hoj ylin yuksek макс максимум 最高 高値",
    ),
    (
        Role::Low,
        "low lowest lo min minimum tief tiefst tagestief bas plusbas minimo minima laag laagste najnizszy lagsta lav alin dusuk мин минимум 最低 安値",
    ),
    (
        Role::Other,
        "volume vol volumen volumi wolumen volym umsatz stuck obrot объем tickvol turnover trades count vwap wap openint openinterest oi dividend dividends dividendamount divcash exdividend split splits stocksplits splitratio splitfactor splitcoefficient capitalgains change chg var return returns ret logreturn pctchange spread ratio zscore bid ask marketcap shares currency exchange year month week weekday index idx row no nr unnamed factor",
    ),
];
/// Words that turn "close" into "adjusted close", before it or after.
const ADJUSTED: &str = "splitadjusted adjusted adjust adj bereinigter bereinigt angepasster ajustee ajuste ajustado ajustada ajus aggiustata aggiustato rettificata rettificato aangepaste aangepast skorygowane skorygowany justerad justert";
/// Words that add nothing beside another: "closing price", "cours de clôture".
const FILLERS: &str = "price prices px cours prix precio prezzo preco kurs cena цена de di du d of the in en em daily";
/// Words that make a price another day's, or no price: "previous close", "close change".
const QUALIFIERS: &str = "prev previous prior pre next lag lagged yesterday vortag veille anterior change chg diff pct return returns ret log ma sma ema avg average mean 52w 52 week norm normalized predicted forecast time date bid ask volume vol factor";
const CURRENCIES: &str = "usd eur gbp gbx chf jpy cad aud nzd cny rmb hkd sgd inr krw brl mxn zar sek nok dkk pln czk huf ron rub try ils twd usdt kr zl kc ft fr sfr rs tl lei руб euro";

static MEANINGS: LazyLock<HashMap<&str, Meaning>> = LazyLock::new(|| {
    let meanings = HEADINGS.iter().flat_map(|(role, words)| {
        words.split(' ').enumerate().map(|(rank, word)| (word, (*role, rank)))
    });
    meanings.collect()
});

/// Whether `word` is among the space-separated `words`.
pub(super) fn among(words: &str, word: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

/// Lower case without accents.
pub(super) fn fold(text: &str) -> String {
    // ¿ and Ÿ are how the ż and ź of a Central European code page look in the Western one.
    const ACCENTED: &str = "àáâãäåąăçćčďèéêëęěğìíîïıłñńňòóôõöøőřśšşșťțùúûüůűýźżž¿ÿё";
    const PLAIN: &str = "aaaaaaaacccdeeeeeegiiiiilnnnooooooorssssttuuuuuuyzzzzzе";
    let plain = |c: char| ACCENTED.chars().zip(PLAIN.chars()).find(|(accented, _)| *accented == c);
    let letters = text.chars().flat_map(char::to_lowercase);
    let letters = letters.filter(|c| !('\u{300}'..='\u{36f}').contains(c));
    letters.map(|c| if c.is_ascii() { c } else { plain(c).map_or(c, |(_, plain)| plain) }).collect()
}

fn tokens(folded: &str) -> impl Iterator<Item = &str> {
    folded.split(|c: char| !c.is_alphanumeric()).filter(|token| !token.is_empty())
}

/// A heading's letters and digits alone, for comparing two spellings.
pub(super) fn squeezed(heading: &str) -> String {
    tokens(&fold(heading)).collect()
}

/// What a whole heading means.
pub(super) fn meaning(heading: &str) -> Option<Meaning> {
    if heading.contains('%') {
        return Some((Role::Other, 0));
    }
    let folded = fold(heading);
    // "4. close" is numbered, and so is the "Close.1" that pandas makes of a second "Close".
    let all: Vec<&str> =
        tokens(&folded).filter(|t| !matches!(t.as_bytes(), [b'0'..=b'9'])).collect();
    if let [word] = all[..] {
        return word_meaning(word);
    }
    let without = |words: &[&str]| {
        let kept = all.iter().filter(|token| !words.iter().any(|words| among(words, token)));
        word_meaning(&kept.copied().collect::<String>())
    };
    // A table copied from a web page has each tooltip's sentence after its heading.
    let opening =
        |words: usize| word_meaning(&all.get(..words).filter(|_| all.len() > 5)?.concat());
    let known = without(&[]).or_else(|| without(&[CURRENCIES]));
    known.or_else(|| without(&[CURRENCIES, FILLERS])).or_else(|| opening(2)).or_else(|| opening(1))
}

fn word_meaning(word: &str) -> Option<Meaning> {
    let plain = |word: &str| {
        let endings = ["", "price", "skurs", "kurs", "skoers", "koers"];
        endings.iter().find_map(|ending| MEANINGS.get(word.strip_suffix(ending)?).copied())
    };
    plain(word).or_else(|| {
        ADJUSTED.split(' ').find_map(|mark| {
            let rest = word.strip_prefix(mark).or_else(|| word.strip_suffix(mark))?;
            Some(match if rest.is_empty() { (Role::Close, 99) } else { plain(rest)? } {
                // Adjusted for splits alone ranks below adjusted for dividends too.
                (Role::Close, rank) => (Role::Adjusted, rank + 100 * usize::from(mark.len() > 12)),
                (Role::Open, rank) => (Role::AdjustedOpen, rank),
                _ => (Role::Other, 0),
            })
        })
    })
}

/// Knows "Dividend-adjusted close" or "Adj Close (total return)" when it stands beside a plain close.
pub(super) fn loosely_adjusted(heading: &str) -> Option<Meaning> {
    let folded = fold(heading.split(['(', '[']).next()?);
    let has = |role| tokens(&folded).any(|token| word_meaning(token).is_some_and(|m| m.0 == role));
    let other_price =
        [Role::Open, Role::High, Role::Low].into_iter().any(has) || is_qualifier(&folded);
    (has(Role::Adjusted) && has(Role::Close) && !other_price).then_some((Role::Adjusted, 200))
}

pub(super) fn role(heading: &str) -> Option<Role> {
    meaning(heading).map(|(role, _)| role)
}

/// Splits a heading that joins a symbol and a field, either way round: `KO.Close`, `Adj Close_KO`,
/// `Close (KO)`, `('Close', 'KO')`.
pub(super) fn symbol_and_field(heading: &str) -> Option<(&str, &str)> {
    const JOINTS: [char; 10] = ['.', '_', ' ', '-', ':', '|', '/', ',', '(', '['];
    fn bare(part: &str) -> &str {
        part.trim_matches(|c| JOINTS.contains(&c) || matches!(c, ')' | ']' | '\'' | '"'))
    }
    let cuts = heading.match_indices(JOINTS).take(12).map(|(at, _)| heading.split_at(at));
    let readings = cuts.flat_map(|(a, b)| [(bare(b), bare(a)), (bare(a), bare(b))]);
    let readings =
        readings.filter(|(symbol, _)| !symbol.is_empty()).filter_map(|(symbol, field)| {
            let role = role(field).filter(|role| !matches!(role, Role::Symbol | Role::Name))?;
            // In "LOW.Close" and "Close_OPEN" the symbol is the half written as one.
            let words = tokens(&fold(field)).filter(|token| token.len() > 2).count();
            let is_price = matches!(role, Role::Close | Role::Adjusted);
            Some(((is_ticker(symbol), words, is_price, symbol.len()), (symbol, field)))
        });
    readings.max_by_key(|(fit, _)| *fit).map(|(_, reading)| reading)
}

/// Whether what is left of a heading beside its field qualifies it, and so names no symbol.
pub(super) fn is_qualifier(rest: &str) -> bool {
    // MA is Mastercard.
    let could_be_symbol = is_ticker(rest) && rest.len() <= 3;
    !could_be_symbol && tokens(&fold(rest)).any(|token| among(QUALIFIERS, token))
}

/// Whether `words`, which end in `rest`, are one heading in a file that spaces part: "Adj Close".
pub(super) fn is_phrase(words: &str, rest: &str) -> bool {
    let first = squeezed(&words[..words.len() - rest.len()]);
    let known = matches!(role(rest), Some(Role::Close | Role::Open | Role::Other));
    known && among("adj prev stock", &first) && rest.split_whitespace().count() == 1
}

/// Whether the text is written as symbols are: `KO`, `BRK.B`, `^GSPC`, `EURUSD=X`, `7203.T`.
pub(super) fn is_ticker(text: &str) -> bool {
    let fits = |c: char| c.is_ascii_uppercase() || c.is_ascii_digit() || ".-=^/:&!".contains(c);
    (1..=16).contains(&text.len()) && text.chars().all(fits)
}

/// Whether the text is a currency's sign or code: `$`, `R$`, `EUR`, `zł`, or `p` for pence.
pub(super) fn is_currency(text: &str) -> bool {
    let is_sign =
        |c: char| matches!(c, '$' | '¢'..='¥' | '\u{20a0}'..='\u{20c0}' | '円' | '元' | '￥');
    match text.strip_suffix(is_sign) {
        Some(country) => country.len() <= 2 && country.bytes().all(|c| c.is_ascii_uppercase()),
        None => text == "p" || among(CURRENCIES, fold(text).trim_end_matches('.')),
    }
}

/// What two spellings of one symbol share.
pub(super) fn symbol_key(symbol: &str) -> String {
    symbol.trim().to_uppercase()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_heading_has_two_meanings() {
        let listed: usize = HEADINGS.iter().map(|(_, words)| words.split(' ').count()).sum();
        assert_eq!(MEANINGS.len(), listed);
        assert!(MEANINGS.keys().all(|word| fold(word) == *word));
    }

    #[test]
    fn headings_are_known_in_any_dress() {
        for heading in ["Adj. Close**", "5. adjusted close", "closeAdj", "Cours de clôture ajusté"]
        {
            assert_eq!(role(heading), Some(Role::Adjusted), "{heading}");
        }
        for heading in ["<CLOSE>", "Closing Price (USD)", "PX_LAST", "Schlusskurs", "Zamknięcie"] {
            assert_eq!(role(heading), Some(Role::Close), "{heading}");
        }
        for heading in ["PREV. CLOSE", "closeunadj", "52W High", "KO"] {
            assert_eq!(role(heading), None, "{heading}");
        }
    }

    #[test]
    fn joined_headings_part_into_symbol_and_field() {
        for (heading, parts) in [
            ("BRK.B.Adjusted", ("BRK.B", "Adjusted")),
            ("Adj Close_EURUSD=X", ("EURUSD=X", "Adj Close")),
            ("('BTC-USD', 'Close')", ("BTC-USD", "Close")),
            ("Close_BTC-USD", ("BTC-USD", "Close")),
            ("BTC-USD Close", ("BTC-USD", "Close")),
            ("LOW.Close", ("LOW", "Close")),
            ("ko_adj_close", ("ko", "adj_close")),
        ] {
            assert_eq!(symbol_and_field(heading), Some(parts));
        }
    }
}
