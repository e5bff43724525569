//! The values of numbers that are not stored as an `i64` or an `f64`.

use arrow_buffer::i256;

/// The nearest value to `digits` with this many `decimals`.
pub fn decimal(digits: i256, decimals: i32) -> f64 {
    let exponent = decimals.saturating_neg();
    // Parsing rounds once, where a division would round twice. An `i128` prints much faster.
    let text = match digits.to_i128() {
        Some(digits) => format!("{digits}e{exponent}"),
        None => format!("{digits}e{exponent}"),
    };
    text.parse().unwrap_or(f64::INFINITY)
}

/// The nearest value to a decimal whose `bytes` come the highest first, in two's complement.
pub fn decimal_of_bytes(bytes: &[u8], decimals: i32) -> f64 {
    let is_negative = bytes.first().is_some_and(|first| *first >= 0x80);
    let mut padded = [if is_negative { 0xff } else { 0 }; 32];
    // No writer's decimals are wider than 32 bytes. This is refused as no number.
    let Some(start) = padded.len().checked_sub(bytes.len()) else { return f64::INFINITY };
    padded[start..].copy_from_slice(bytes);
    decimal(i256::from_be_bytes(padded), decimals)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_decimal_has_one_value_in_any_width() {
        for (digits, value) in
            [(6210_i128, 62.1), (-6210, -62.1), (0, 0.0), (-(10_i128.pow(32)), -1e30)]
        {
            assert_eq!(decimal_of_bytes(&digits.to_be_bytes(), 2), value);
            assert_eq!(decimal_of_bytes(&i256::from_i128(digits).to_be_bytes(), 2), value);
        }
    }
}
