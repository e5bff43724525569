//! Reads the headings that mean something only beside the others: initials, and `KO.Close`.

use std::collections::HashSet;

use super::label::ColumnLabel;
use crate::files::spelling::heading;
use crate::files::spelling::vocabulary::Role;

/// Reads `o,h,l,c` as fields. Any one of them alone is a symbol, as C is Citigroup's.
pub fn spell_out_initials(labels: &mut [ColumnLabel]) {
    let initials = [("o", Role::Open), ("h", Role::High), ("l", Role::Low), ("c", Role::Close)];
    let find = |initial: &str| labels.iter().position(|l| l.text.eq_ignore_ascii_case(initial));
    let found: Option<Vec<usize>> = initials.iter().map(|(initial, _)| find(initial)).collect();
    if let Some(columns) = found.filter(|_| labels.len() <= 14) {
        for (column, (_, role)) in columns.into_iter().zip(initials) {
            labels[column].meaning = Some((role, 0));
        }
    }
}

/// Parts headings such as `KO.Close`, unless a plain heading already names the price.
pub fn part_joined(labels: &mut [ColumnLabel]) {
    if labels.iter().any(ColumnLabel::is_price) {
        for label in labels.iter_mut().filter(|label| label.meaning.is_none()) {
            label.meaning = heading::loosely_adjusted(&label.text);
        }
        return;
    }
    let unknown = |label: &ColumnLabel| label.meaning.is_none() && !label.text.is_empty();
    let parted: Vec<Option<ColumnLabel>> =
        labels.iter().map(|label| unknown(label).then(|| parted(label))?).collect();
    let fields = parted.iter().flatten().filter_map(|l| Some((l.symbol.as_deref()?, l.is_price())));
    let (priced, others): (Vec<_>, Vec<_>) = fields.partition(|(_, is_price)| *is_price);
    let prices = priced.len();
    let priced: HashSet<&str> = priced.into_iter().map(|(symbol, _)| symbol).collect();
    let others: HashSet<&str> = others.into_iter().map(|(symbol, _)| symbol).collect();
    // Beside `KO_ret` or `KO_adj`, a bare `KO` is the close.
    let bare = labels.iter().any(|l| priced.contains(&*l.text) || others.contains(&*l.text));
    // Among whole names, "T. Rowe Price" and "High Yield" are not joined.
    let joined = !priced.is_disjoint(&others)
        || prices * 2 > labels.iter().filter(|label| unknown(label)).count();
    for (label, parted) in labels.iter_mut().zip(&parted) {
        match parted {
            Some(parted) if bare || joined || parted.symbol.is_none() => *label = parted.clone(),
            None if bare && unknown(label) => {
                (label.meaning, label.symbol) = (Some((Role::Close, 0)), Some(label.text.clone()));
            }
            _ => {}
        }
    }
}

/// The label of a heading that joins a symbol and a field.
fn parted(label: &ColumnLabel) -> Option<ColumnLabel> {
    let (rest, field) = heading::symbol_and_field(&label.text)?;
    let symbol = (!heading::is_qualifier(rest)).then(|| rest.to_owned());
    let meaning = if symbol.is_some() { heading::meaning(field) } else { Some((Role::Other, 0)) };
    // "Exchange Date" is no date of a symbol called Exchange.
    let is_date = matches!(meaning, Some((Role::Date | Role::Time, _)));
    (!is_date).then(|| ColumnLabel { text: label.text.clone(), meaning, symbol })
}
