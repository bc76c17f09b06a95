//! Arithmetic on wire bytes that more than one protocol needs.

/// Stands on the wire for a byte that was removed.
pub const MASK: u8 = b'*';
pub const HEX_DIGITS: &[u8; 16] = b"0123456789ABCDEF";

/// The value of a hex digit, or of what people send by mistake for one.
#[inline]
pub fn digit_value(digit: u8) -> Option<u8> {
    hex_value([digit]).map(|value| value as u8)
}

/// The same for a number of up to four digits.
#[inline(always)]
pub fn hex_value<const N: usize>(digits: [u8; N]) -> Option<u16> {
    // Branches on digits are mispredicted half of the time, so the answers are worked out ahead.
    // A byte that is no digit makes the number too great.
    static VALUES: [u32; 256] = {
        let (mut values, mut digit) = ([1 << 16; 256], 0);
        while digit < 256 {
            if let Some(value) = read_digit(digit as u8) {
                values[digit] = value as u32;
            }
            digit += 1;
        }
        values
    };
    const { assert!(N <= 4) };
    digits.iter().fold(0, |n, &digit| n << 4 | VALUES[usize::from(digit)]).try_into().ok()
}

const fn read_digit(digit: u8) -> Option<u8> {
    match digit {
        // Past '9' come the results of adding '0' to a nibble above 9.
        b'0'..=b'?' => Some(digit - b'0'),
        b'A'..=b'F' => Some(digit - b'A' + 10),
        b'a'..=b'f' => Some(digit - b'a' + 10),
        b'O' | b'o' | b' ' => Some(0),
        b'l' | b'I' => Some(1),
        _ => None,
    }
}

/// The right digit for one that [`digit_value`] can read; any other byte stays.
#[inline]
pub fn mended_digit(digit: u8) -> u8 {
    digit_value(digit).map_or(digit, |value| HEX_DIGITS[usize::from(value)])
}

#[inline]
pub fn is_right_digit(digit: u8) -> bool {
    matches!(digit, b'0'..=b'9' | b'A'..=b'F')
}

/// The low byte of the sum.
pub fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}
