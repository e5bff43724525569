//! What the headings of brokers' exports mean.

use crate::files::spelling::heading;
use crate::files::spelling::letters::{among, squeezed};
use crate::files::spelling::number::is_number;
use crate::files::spelling::vocabulary::Role;

/// What a column holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Field {
    Symbol,
    /// Stands for the symbol if no column is headed so.
    Instrument,
    Description,
    Underlying,
    Quantity,
    /// Stands for the quantity if no column is headed so.
    Size,
    Long,
    Short,
    /// Shares that are held, and may or may not be among the quantity.
    SetAside,
    ContractSize,
    Side,
    /// The kind of asset, or at some brokers the side.
    Kind,
    /// Filled only for an option.
    OptionTerm,
    /// Whether the row is a summary or one of its lots.
    Level,
    Acquired,
    Account,
    /// The day on which the row was held.
    AsOf,
    /// A day that may be that, or the day of a trade.
    Date,
    Time,
    /// Found only in lists of trades or orders.
    Trade,
    Unknown,
}

const WORDS: [(Field, &str); 19] = [
    (
        Field::Symbol,
        "symbolisin symboolisin symbolcusip instrumentsymbol instrumentticker slice instid",
    ),
    (Field::Instrument, "financialinstrument contract holding coin"),
    (
        Field::Description,
        "description name investmentname securityname securitydescription product produkt producto produit",
    ),
    (Field::Underlying, "underlying underlyingsymbol rootsymbol instrumentunderlyingsymbol"),
    (
        Field::Quantity,
        "shares quantity qty qtyquantity position pos units contracts positionamt netqty netquantity \
         netposition ownedquantity sharesheld sharesowned quantityheld currentquantity totalquantity \
         numberofshares noofshares numshares sharecount anzahl stuck stuckzahl menge aantal quantite \
         cantidad quantita quantidade antal ilosc количество 数量 持有数量 持仓数量 保有数量 보유수량",
    ),
    (Field::Size, "size positionsize quantityavailable"),
    (
        Field::Long,
        "long longqty longquantity longshares longposition qtylong quantitylong shareslong",
    ),
    (
        Field::Short,
        "short shortqty shortquantity shortshares shortposition qtyshort quantityshort sharesshort \
         isshort shorted",
    ),
    (
        Field::SetAside,
        "quantitypledgedmargin quantitypledgedloan quantitydiscrepant t1quantity collateralquantity",
    ),
    (Field::ContractSize, "contractsize"),
    (
        Field::Side,
        "side positionside posside holdside direction quantitydirection longshort longorshort ls \
         buysell bs",
    ),
    (
        Field::Kind,
        "type positiontype assetclass assetcategory assettype securitytype sectype instrumenttype \
         instrumentassettype",
    ),
    (Field::OptionTerm, "strike strikeprice putcall callput optiontype"),
    (Field::Level, "datadiscriminator levelofdetail"),
    (Field::Acquired, "acquired dateacquired acquisitiondate opendate opendatetime purchasedate"),
    (Field::Account, "account accountnumber accountname accountid clientaccountid"),
    (Field::AsOf, "asof asofdate reportdate snapshotdate positiondate"),
    (Field::Time, "at time timestamp datetime"),
    (
        Field::Trade,
        "action tradeid orderid execid exectime timeplaced tradedate activitydate rundate settledate \
         settlementdate transactiondate transactiontype transcode tradetype ordertype orderstatus \
         filledqty executedqty timeinforce commission commfee ibcommission",
    ),
];

pub fn field(heading: &str) -> Field {
    // "Position %" and "Position $" are no quantities, but E*TRADE's "Qty #" is one.
    if heading.contains(['%', '$', '€', '£']) {
        return Field::Unknown;
    }
    let word = squeezed(heading);
    match WORDS.iter().find(|(_, words)| among(words, &word)) {
        Some((field, _)) => *field,
        None => match heading::role(heading) {
            Some(Role::Symbol) => Field::Symbol,
            Some(Role::Name) if word != "id" => Field::Instrument,
            _ if among("date day datum fecha data", &word) => Field::Date,
            _ => Field::Unknown,
        },
    }
}

/// Whether the cells head a table that has symbols or quantities.
pub fn is_header(cells: &[&str]) -> bool {
    let has = |fields: &[Field]| cells.iter().any(|cell| fields.contains(&field(cell)));
    cells.iter().filter(|cell| !cell.is_empty()).count() > 1
        && !cells.iter().any(|cell| is_number(cell))
        && (has(&[Field::Symbol, Field::Quantity])
            || has(&[Field::Instrument]) && has(&[Field::Size, Field::Long]))
}
