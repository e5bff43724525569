//! Reads numbers as people and programs write them.

use super::letters::{among, narrowed, squeezed};
use super::symbol::is_currency;

/// The decimal mark. The other of the two groups thousands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

/// A column's mark is settled once this many cells have shown one.
const DECIDING_CELLS: usize = 15;

/// Whether the cell says that there is no value.
pub fn is_missing(cell: &str) -> bool {
    const WORDS: [&str; 23] = [
        "null", "nan", "-nan", "na", "n/a", "n.a.", "none", "nil", "nd", "n.d.", "n/d", "n.v.",
        "k.a.", "<na>", "\\n", "missing", "#n/a", "#na", "#nv", "#n/d", "#n/b", "#n/v", "#Н/Д",
    ];
    cell.chars().all(|c| matches!(c, '-' | '–' | '—' | '.' | ' ' | '$' | '€' | '£'))
        || cell.starts_with("#N/A ")
        || WORDS.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

/// Whether the cell tells of a dividend or a split, as the rows among a web page's prices do.
pub fn is_event(cell: &str) -> bool {
    let (amount, event) = cell.split_once(char::is_whitespace).unwrap_or_default();
    amount.contains(|c: char| c.is_ascii_digit())
        && among("dividend dividende dividendo stocksplit stocksplits", &squeezed(event))
}

/// The value of `2:1`, `3/2`, `2-for-1` or `1.5%`.
pub fn ratio(cell: &str) -> Option<f64> {
    let parts = [":", "/", "for"].into_iter().find_map(|joint| cell.split_once(joint));
    let part = |text: &str| either(text.trim_matches([' ', '-']));
    match parts {
        Some((above, below)) => Some(part(above)? / part(below)?).filter(|it| it.is_finite()),
        None => Some(either(cell.strip_suffix('%')?.trim_end())? / 100.0),
    }
}

/// The fraction that `0.25%` or `-0,25 %` stands for. A percentage has no thousands, so either mark
/// is its decimal one.
pub fn percentage(cell: &str) -> Option<f64> {
    let digits = cell.strip_suffix('%')?.trim_end().replace(',', ".").replace(['−', '–'], "-");
    format!("{digits}e-2")
        .parse()
        .ok()
        .or_else(|| Some(digits.parse::<f64>().ok()? / 100.0))
        .filter(|it: &f64| it.is_finite())
}

/// Whether the cell is a number under either mark.
pub fn is_number(cell: &str) -> bool {
    either(cell).is_some()
}

/// The cell's value under the first mark that fits: good enough to tell what a column is.
pub fn either(cell: &str) -> Option<f64> {
    parse(cell, DecimalMark::Point).or_else(|| parse(cell, DecimalMark::Comma))
}

/// The cell's value, which is finite.
#[inline]
pub fn parse(cell: &str, mark: DecimalMark) -> Option<f64> {
    short(cell.as_bytes(), mark).or_else(|| parse_any(cell, mark))
}

/// Up to 15 digits and the mark. Both they and their power of ten are exact, so the quotient is
/// the nearest float, as the standard library's is.
#[inline]
pub fn short(cell: &[u8], mark: DecimalMark) -> Option<f64> {
    const TENS: [f64; 16] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    let point = if mark == DecimalMark::Point { b'.' } else { b',' };
    if !(1..=15).contains(&cell.len()) || cell == [point] {
        return None;
    }
    let (mut digits, mut decimals) = (0_i64, None);
    for (at, byte) in cell.iter().enumerate() {
        match byte.wrapping_sub(b'0') {
            digit @ 0..10 => digits = digits * 10 + i64::from(digit),
            _ if *byte == point && decimals.is_none() => decimals = Some(cell.len() - at - 1),
            _ => return None,
        }
    }
    Some(digits as f64 / TENS[decimals.unwrap_or(0)])
}

/// As [`short`], for a cell in the last `length` of eight bytes. Most prices fit, and read as one
/// word they take half the time.
#[inline]
pub fn in_word(bytes: [u8; 8], length: usize, mark: DecimalMark) -> Option<f64> {
    const ONES: u64 = u64::from_ne_bytes([1; 8]);
    const TENS: [f64; 8] = [1e7, 1e6, 1e5, 1e4, 1e3, 1e2, 1e1, 1e0];
    if !(2..=8).contains(&length) {
        return None;
    }
    // A byte for each digit, and zeros before the cell.
    let mut digits = (u64::from_le_bytes(bytes) ^ (ONES * 0x30)) & (u64::MAX << (64 - 8 * length));
    let others = (digits.wrapping_add(ONES * 0x76) | digits) & (ONES * 0x80);
    let mut at = 7;
    if others != 0 {
        at = others.trailing_zeros() as usize / 8;
        if !others.is_power_of_two()
            || bytes[at] != if mark == DecimalMark::Point { b'.' } else { b',' }
        {
            return None;
        }
        let before = (1_u64 << (8 * at)) - 1;
        digits = ((digits & before) << 8) | (digits & !((before << 8) | 0xff));
    }
    let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    Some(f64::from(fours as u32 * 10_000 + (fours >> 32) as u32) / TENS[at])
}

fn parse_any(cell: &str, mark: DecimalMark) -> Option<f64> {
    if let Some(cell) = narrowed(cell) {
        return parse(&cell, mark);
    }
    let plain = if mark == DecimalMark::Point { cell.parse().ok() } else { with_comma(cell) };
    plain.or_else(|| dressed(cell, mark)).filter(|value| value.is_finite())
}

/// A short number of digits and at most one comma, read without allocating.
fn with_comma(cell: &str) -> Option<f64> {
    let mut buffer = [0; 24];
    let bytes = buffer.get_mut(..cell.len())?;
    for (plain, byte) in bytes.iter_mut().zip(cell.bytes()) {
        *plain = if byte == b',' { b'.' } else { byte.is_ascii_digit().then_some(byte)? };
    }
    std::str::from_utf8(bytes).ok()?.parse().ok()
}

/// Whether the cell is `123`, `1.234` or `123,456`, which fit both marks. A whole column of them is
/// common, and has to be passed over quickly.
fn is_neutral(cell: &str) -> bool {
    let digits = |bytes: &[u8]| bytes.iter().all(u8::is_ascii_digit);
    match cell.as_bytes() {
        [b'1'..=b'9', whole @ .., b'.' | b',', a, b, c] => {
            whole.len() <= 2 && digits(whole) && digits(&[*a, *b, *c])
        }
        bytes => digits(bytes),
    }
}

/// A number with a currency, grouped digits or an accountant's minus.
fn dressed(cell: &str, mark: DecimalMark) -> Option<f64> {
    let (point, group) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let mut first = cell.find(|c: char| c.is_ascii_digit())?;
    let last = cell.rfind(|c: char| c.is_ascii_digit())?;
    // The point of ".5" is a decimal mark; that of "Rs.5" is not.
    if cell[..first].strip_suffix(point).is_some_and(|rest| !rest.ends_with(char::is_alphabetic)) {
        first -= 1;
    }
    let mut negative = false;
    let after = &cell[last + 1..];
    // "12,-" is a whole amount.
    let after = after.strip_prefix(point).map_or(after, |rest| rest.trim_start_matches('-'));
    for affix in [&cell[..first], after] {
        negative |= affix.contains(['-', '−', '–', '(']);
        let unit = affix.trim_matches(|c: char| c.is_whitespace() || "+-−–()".contains(c));
        // FR0000120271 is a code, and no sum in francs.
        let is_code = || last - first > 7 && cell.bytes().all(|byte| byte.is_ascii_alphanumeric());
        if !unit.is_empty() && (is_code() || !is_currency(unit)) {
            return None;
        }
    }
    let body = &cell[first..=last];
    let (whole, fraction) = body.split_at(body.find([point, 'e', 'E']).unwrap_or(body.len()));
    let mut plain = ungrouped(whole, group)?;
    plain.extend(fraction.chars().map(|c| if c == point { '.' } else { c }));
    let value: f64 = plain.parse().ok().filter(|_| !fraction.contains(group))?;
    Some(if negative { -value } else { value })
}

/// The digits of `whole`, if they are grouped in threes or in the Indian way (12,34,567).
fn ungrouped(whole: &str, group: char) -> Option<String> {
    let is_gap = |c: char| c == group || c.is_whitespace() || matches!(c, '\'' | '’' | '_');
    if !whole.contains(is_gap) {
        return Some(whole.to_owned());
    }
    let groups: Vec<&str> = whole.split(is_gap).collect();
    let regular = match groups.as_slice() {
        [first, middle @ .., last] => {
            let all = |size| middle.iter().all(|group| group.len() == size);
            let leads = (1..=3).contains(&first.len()) && !first.starts_with('0');
            leads && last.len() == 3 && (all(3) || all(2) && group == ',')
        }
        _ => true,
    };
    regular.then(|| groups.concat())
}

/// The mark that most of the cells which fit only one mark have.
pub fn shown_mark<'a>(cells: impl Iterator<Item = &'a str>) -> Option<DecimalMark> {
    let marks = cells.filter(|cell| !is_neutral(cell)).filter_map(|cell| {
        // Volumes and changes show the mark as well as prices do: "3,31B", "0,24%".
        let cell = cell.trim_end_matches(['%', 'K', 'M', 'B', ' ']);
        match (parse(cell, DecimalMark::Point), parse(cell, DecimalMark::Comma)) {
            (Some(_), None) => Some(1),
            (None, Some(_)) => Some(-1),
            _ => None,
        }
    });
    let mut marks = marks.take(DECIDING_CELLS).peekable();
    marks.peek()?;
    Some(if marks.sum::<i32>() >= 0 { DecimalMark::Point } else { DecimalMark::Comma })
}

/// The cell's values under a point and under a comma, if it has both and they differ: "1.234".
pub fn both_ways(cell: &str) -> Option<(f64, f64)> {
    parse(cell, DecimalMark::Point)
        .zip(parse(cell, DecimalMark::Comma))
        .filter(|(point, comma)| point != comma)
}

/// The mark under which a two-way cell lies near a plain one: "1.002" after "998" is 1002.
pub fn continuous_mark<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> Option<DecimalMark> {
    let is_whole = |cell: &str| !cell.bytes().any(|byte| byte == b'.' || byte == b',');
    let pairs = cells.clone().zip(cells.skip(1)).filter(|(a, b)| is_whole(a) != is_whole(b));
    pairs.map(|(a, b)| if is_whole(a) { (b, a) } else { (a, b) }).find_map(|(marked, whole)| {
        let ((point, comma), plain) = both_ways(marked).zip(either(whole))?;
        let near = |value: f64| (0.5..2.0).contains(&(value / plain));
        near(point).then_some(DecimalMark::Point).or(near(comma).then_some(DecimalMark::Comma))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dressed_numbers_are_read() {
        for (cell, mark, value) in [
            ("$1,234.50", DecimalMark::Point, 1234.5),
            ("1.234,50 €", DecimalMark::Comma, 1234.5),
            ("1\u{202f}234,5", DecimalMark::Comma, 1234.5),
            ("CHF 1'234.5", DecimalMark::Point, 1234.5),
            ("Rs.12,34,567.5", DecimalMark::Point, 1234567.5),
            ("R$ 12,-", DecimalMark::Comma, 12.0),
            ("1,5E-05", DecimalMark::Comma, 1.5e-5),
            ("$.5", DecimalMark::Point, 0.5),
            ("($0.77)", DecimalMark::Point, -0.77),
            ("−0.77", DecimalMark::Point, -0.77),
        ] {
            assert_eq!(parse(cell, mark), Some(value), "{cell}");
        }
    }

    #[test]
    fn short_numbers_are_the_standard_librarys() {
        for n in 0..20_000_u64 {
            let mut text =
                (n.wrapping_mul(0x9e37_79b9_7f4a_7c15) % 10_u64.pow(n as u32 % 14 + 1)).to_string();
            text.insert(n as usize / 14 % (text.len() + 1), '.');
            assert_eq!(short(text.as_bytes(), DecimalMark::Point), text.parse().ok(), "{text}");
            let word = |text: &str| {
                in_word(
                    *format!("12.456,{text}").as_bytes().last_chunk()?,
                    text.len(),
                    DecimalMark::Point,
                )
            };
            for text in
                [text.replace('.', ""), text.replace('7', ":"), text.replace('3', "."), text]
            {
                let expected = text.parse().ok().filter(|_| (2..=8).contains(&text.len()));
                assert_eq!(word(&text), expected, "{text}");
            }
        }
    }

    #[test]
    fn near_numbers_are_not() {
        for cell in ["1,23", "0,123", "1,2345", "1.2.3", "12%", "9.9M", "inf", "1e999", "4 5", "1O"]
        {
            assert_eq!(parse(cell, DecimalMark::Point), None, "{cell}");
        }
        assert_eq!(parse("59.42", DecimalMark::Comma), None);
    }
}
