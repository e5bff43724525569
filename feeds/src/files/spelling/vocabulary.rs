//! The words of headings, in English and the languages of the main markets.
//!
//! Each list is parted by spaces, and written as [`fold`](super::letters::fold) leaves it.

/// What a column holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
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
    /// What a raw close is multiplied or divided by, on every row or on the day of a split.
    Factor,
    /// A day's return with its dividends and splits.
    TotalReturn,
    Dividend,
    Volume,
    /// The futures contract of a row's price. Its headings are in [`CONTRACTS`].
    Contract,
    /// Known to be no price.
    Other,
}

/// The headings of each role, the best claim first.
pub const HEADINGS: [(Role, &str); 14] = [
    (
        Role::Date,
        "date tradedate tradingdate traddt trddt dlycaldt datum data fecha dato datums paivamaara \
         pvm tarih дата ημερομηνια 日期 交易日期 日付 일자 날짜 dates datadate pricedate quotedate \
         refdate businessdate observationdate asofdate asof handelstag handelsdatum seance \
         datetime timeperiod dt day tag jour dia dag timestamp ts opentime timeopen starttime \
         gmttime localtime unix unixtime unixtimestamp epoch period",
    ),
    (Role::Time, "time hour zeit uhrzeit heure hora ora czas tijd tid время 时间"),
    (
        Role::Symbol,
        "symbol ticker symbols tickers tickersymbol stocksymbol tradingsymbol stockcode stkcd sym \
         tic ric symbole simbolo simbol kurzel tckrsymb тикер 股票代码 证券代码 代码 銘柄コード 종목코드",
    ),
    (
        Role::Name,
        "stock code instrument security asset pair secid tscode name company id nom \
         nombre nome naam nazwa walor aktie titre titolo ativo isin wkn permno",
    ),
    (
        Role::Close,
        "close closing closelast lastclose eodclose officialclose dlyclose closep closeusd \
         schluss schliessen tagesschluss cloture clot fermeture cierre cerrar chiusura \
         fechamento fechar fecho slot sluit zamkniecie zamkniecia stangning slut slutt lukke \
         paatos zaver zaverecny zaro inchidere kapanis закрытие закрытия κλεισιμο 收盘 收盤 終値 종가 \
         clspric clsprc prccd settle settlement last lasttraded lasttrade lastsale latest ltp trdprc \
         zuletzt letzter dernier ultimo ultimonegocio ultima laatste ostatnio ostatni senaste \
         siste seneste viimeisin simdi riferimento price prices tradeprice shareprice \
         sharepricing stockprice priceusd kurs cours prix precio prezzo preco cotacao \
         cotizacion quotazione koers prijs preis pris cena pret fiyat цена dlyprc prc px \
         unadjustedclose rawclose closemid midclose midc mid bidclose closebid bidc askclose \
         closeask nav navpershare netassetvalue valeurliquidative valorliquidativo rucknahme \
         value obsvalue valor valore valeur wert rate level indexlevel indexvalue",
    ),
    (
        Role::Open,
        "open opening dlyopen openp eroffnung eroffn eroeffnung offnen erster ouverture ouv \
         premier apertura aperto abertura abrir otwarcie otwarcia oppning apning abning avaus \
         oteviraci nyito deschidere acilis открытие открытия откр ανοιγμα 开盘 開盤 始値 시가 opnpric \
         prcod opnprc openprc midopen mido bidopen openbid bido askopen openask first",
    ),
    (
        Role::High,
        "high highest hi dlyhigh tradehigh max maximum hoch hochst tageshoch haut plushaut \
         eleve maximo maxima massimo alto maxim hoog hoogste najwyzszy maks maksimum hogsta \
         hoy hoj hojeste ylin yuksek макс максимум υψηλο 最高 高値 고가 hghpric hiprc prchd midhigh midh \
         bidhigh highbid bidh askhigh highask",
    ),
    (
        Role::Low,
        "low lowest lo dlylow tradelow min minimum tief tiefst tagestief bas plusbas faible \
         minimo minima basso baixo minim laag laagste najnizszy lagsta lav laveste alin dusuk \
         мин минимум χαμηλο 最低 安値 저가 lwpric loprc prcld midlow midl bidlow lowbid bidl asklow \
         lowask",
    ),
    (Role::Adjusted, "adjprcwd totalreturnindex totreturnindexgrossdvds"),
    (
        Role::Factor,
        "cfacpr dlycumfacpr cfadj ajexdi trfd adjfactor adjustfactor adjustmentfactor adjustedfactor \
         cumadjfactor cumulativefactor cumulativeadjustmentfactor pricefactor priceadjustmentfactor \
         factor 复权因子 調整係数 split splits stocksplits splitratio splitfactor splitcoefficient",
    ),
    (Role::TotalReturn, "ret dlyret dretwd totalreturn totret"),
    (
        Role::Dividend,
        "dividend dividends dividendamount divcash cashdividend exdividend exdividends divamt divd \
         dividende dividendo dividendos",
    ),
    (
        Role::Volume,
        "volume vol volumen volumi wolumen volym umsatz stuck obrot объем 成交量 出来高 거래량 tickvol \
         turnover quantity qty",
    ),
    (
        Role::Other,
        "size aum trades count vwap wap openint openinterest oi \
         capitalgains change chg var return returns \
         logreturn pctchange spread ratio zscore residual signal position bid ask \
         marketcap shares currency exchange year month week weekday index idx row no nr \
         unnamed",
    ),
];

/// Words that turn "close" into "adjusted close", before it or after.
pub const ADJUSTED: &str = "splitadjusted 后复权 hfq 前复权 qfq adjustment adjusted adjust adj bereinigter bereinigt berichtigter angepasster ajustee ajuste ajustado ajustada ajus aggiustata aggiustato rettificata rettificato aangepaste aangepast skorygowane skorygowany justerad justert justeret скорр 調整後 复权 수정";

/// Those that rank below the rest: they leave out dividends, or keep the oldest price's level.
pub const LESS_ADJUSTED: &str = "splitadjusted 后复权 hfq";

/// A factor's heading has one of the first words, ends in one of the second, and has none of the
/// third, which are about quantities.
pub const FACTOR_WORDS: [&str; 3] = [
    "adj split cumul dividend 复权 調整 수정",
    "factor coefficient coef multiplier 因子 係数 계수",
    "vol share",
];

/// Prices whose minus sign marks the midpoint of bid and ask, and whose zero is no price.
pub const SIGNED_PRICES: &str = "prc dlyprc";

/// Codes that stay with a security when its symbol changes, or passes to another.
pub const PERMANENT_CODES: &str = "permno lpermno permid permaticker simfinid figi";

/// Columns that say which of a symbol's instruments a row is about, and the values of its shares.
pub const INSTRUMENTS: [(&str, &str); 2] =
    [("series sctysrs", "eq be bz sm st"), ("boardid", "tqbr tqtf")];

/// The headings of a tick's bid, and of its ask.
pub const QUOTES: [&str; 2] = [
    "bid bidprice bidpx bidpx00 bestbid bestbidprice bid1 bidprice1 geld",
    "ask askprice askpx askpx00 bestask bestaskprice ask1 askprice1 offer offerprice brief",
];

/// Parts of the headings of a column that names each row's futures contract.
pub const CONTRACTS: &str = "contract expir deliverymonth maturity instrumentid rawsymbol localsymbol frontmonth mapping dominant kontrakt 合约 限月";

/// Headings that, together, show closes which have their dividends in already, as yfinance's do.
pub const WITH_DIVIDENDS: [&str; 2] = ["dividends", "stocksplits"];

/// Words that add nothing beside another: "closing price", "cours de clôture".
pub const FILLERS: &str = "price prices px cours prix precio prezzo preco pret kurs kurz koers cena ar цена de di du d of the in en em daily";

/// What adds nothing at the end of a word: "closeprice", "Schlusskurs".
pub const ENDINGS: &str = "price skurs kurs skoers koers spreis preis skurssi kurssi 价 價";

/// Words that make a price another day's, or no price: "previous close", "close change".
pub const QUALIFIERS: &str = "prev previous prior pre next lag lagged yesterday vortag veille anterior change chg diff pct return returns ret log ma sma ema avg average mean 52w 52 week norm normalized predicted forecast time date bid ask volume vol factor";

/// Currencies' codes and short names.
pub const CURRENCIES: &str = "usd eur gbp gbx chf jpy cad aud nzd cny rmb hkd sgd inr krw brl mxn zar sek nok dkk pln czk huf ron rub try ils twd usdt kr zl kc ft fr sfr rs tl lei руб euro pence";

/// The headings of funding rates, the best claim first. OKX's realized rate is the one that was paid.
pub const FUNDING_RATES: &str = "realizedrate fundingrate lastfundingrate fundrate funding rate";
/// The headings of the times at which they fall due.
pub const FUNDING_TIMES: &str =
    "fundingtime fundingratetimestamp fundingtimestamp calctime settletime fundingdatetime";
/// The headings of their symbols.
pub const FUNDING_SYMBOLS: &str =
    "symbol contracts contract instid coin instrumentname instrument market pair ticker";
