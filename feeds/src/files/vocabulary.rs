//! The words of headings, in English and the languages of the main markets.
//!
//! Each list is parted by spaces, and written as [`fold`](super::words::fold) leaves it.

use super::words::Role;

/// The headings of each role, the best claim first.
pub(super) const HEADINGS: [(Role, &str); 9] = [
    (
        Role::Date,
        "date tradedate tradingdate traddt dlycaldt datum data fecha dato datums paivamaara \
         pvm tarih дата ημερομηνια 日期 交易日期 日付 일자 날짜 dates datadate pricedate quotedate \
         refdate businessdate observationdate asofdate asof handelstag handelsdatum seance \
         datetime timeperiod dt day tag jour dia dag timestamp ts opentime timeopen starttime \
         gmttime localtime unix unixtime unixtimestamp epoch period",
    ),
    (Role::Time, "time hour zeit uhrzeit heure hora ora czas tijd tid время 时间"),
    (
        Role::Symbol,
        "symbol ticker symbols tickers tickersymbol stocksymbol tradingsymbol stockcode sym \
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
         clspric prccd settle settlement last lasttraded lasttrade lastsale ltp trdprc \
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
         prcod openprc midopen mido bidopen openbid bido askopen openask",
    ),
    (
        Role::High,
        "high highest hi dlyhigh tradehigh max maximum hoch hochst tageshoch haut plushaut \
         eleve maximo maxima massimo alto maxim hoog hoogste najwyzszy maks maksimum hogsta \
         hoy hoj hojeste ylin yuksek макс максимум υψηλο 最高 高値 고가 hghpric prchd midhigh midh \
         bidhigh highbid bidh askhigh highask",
    ),
    (
        Role::Low,
        "low lowest lo dlylow tradelow min minimum tief tiefst tagestief bas plusbas faible \
         minimo minima basso baixo minim laag laagste najnizszy lagsta lav laveste alin dusuk \
         мин минимум χαμηλο 最低 安値 저가 lwpric prcld midlow midl bidlow lowbid bidl asklow \
         lowask",
    ),
    (
        Role::Other,
        "volume vol volumen volumi wolumen volym umsatz stuck obrot объем 成交量 出来高 거래량 tickvol \
         turnover quantity size aum qty trades count vwap wap openint openinterest oi \
         dividend dividends dividendamount divcash exdividend split splits stocksplits \
         splitratio splitfactor splitcoefficient capitalgains change chg var return returns \
         ret logreturn pctchange spread ratio zscore residual signal position bid ask \
         marketcap shares currency exchange year month week weekday index idx row no nr \
         unnamed factor",
    ),
];

/// Words that turn "close" into "adjusted close", before it or after.
pub(super) const ADJUSTED: &str = "splitadjusted adjustment adjusted adjust adj bereinigter bereinigt berichtigter angepasster ajustee ajuste ajustado ajustada ajus aggiustata aggiustato rettificata rettificato aangepaste aangepast skorygowane skorygowany justerad justert justeret скорр 調整後 复权 수정";

/// Words that add nothing beside another: "closing price", "cours de clôture".
pub(super) const FILLERS: &str = "price prices px cours prix precio prezzo preco pret kurs kurz koers cena ar цена de di du d of the in en em daily";

/// What adds nothing at the end of a word: "closeprice", "Schlusskurs".
pub(super) const ENDINGS: &str = "price skurs kurs skoers koers spreis preis skurssi kurssi 价 價";

/// Words that make a price another day's, or no price: "previous close", "close change".
pub(super) const QUALIFIERS: &str = "prev previous prior pre next lag lagged yesterday vortag veille anterior change chg diff pct return returns ret log ma sma ema avg average mean 52w 52 week norm normalized predicted forecast time date bid ask volume vol factor";

/// Currencies' codes and short names.
pub(super) const CURRENCIES: &str = "usd eur gbp gbx chf jpy cad aud nzd cny rmb hkd sgd inr krw brl mxn zar sek nok dkk pln czk huf ron rub try ils twd usdt kr zl kc ft fr sfr rs tl lei руб euro pence";
