//! Reading ints and floats from text.

use super::string::Text;

pub fn int(text: &Text) -> Option<i64> {
    read_int(text.bytes())
}

pub fn float(text: &Text) -> f64 {
    read_float(text.as_str()).unwrap_or(f64::NAN)
}

/// An optional `-`, then digits, within 64 bits.
pub fn read_int(text: &[u8]) -> Option<i64> {
    let (sign, digits) = match text {
        [b'-', digits @ ..] => (-1, digits),
        digits => (1, digits),
    };
    if digits.is_empty() {
        return None;
    }
    // The sign goes on each digit, since the least int has no positive twin.
    let mut value: i64 = 0;
    for &digit in digits {
        let digit = i64::from(char::from(digit).to_digit(10)?);
        value = value.checked_mul(10)?.checked_add(sign * digit)?;
    }
    Some(value)
}

/// An optional `-`, digits, perhaps a point and digits, and perhaps an exponent; and the value must
/// be finite.
fn read_float(text: &str) -> Option<f64> {
    let value: f64 = text.parse().ok()?;
    // Rust reads more than that: a `+`, a bare point, and words such as `inf`.
    let unsigned = text.strip_prefix('-').unwrap_or(text).as_bytes();
    let whole = unsigned
        .iter()
        .take_while(|byte| byte.is_ascii_digit())
        .count();
    let is_bare = match unsigned.get(whole..)? {
        [b'.', fraction @ ..] => !fraction.first().is_some_and(u8::is_ascii_digit),
        _ => false,
    };
    (value.is_finite() && whole > 0 && !is_bare).then_some(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_whole_range_of_ints_is_read_and_nothing_else() {
        assert_eq!(read_int(b"-9223372036854775808"), Some(i64::MIN));
        assert_eq!(read_int(b"009223372036854775807"), Some(i64::MAX));
        for wrong in ["", "-", "+1", "--1", " 1", "1_0", "9223372036854775808"] {
            assert_eq!(read_int(wrong.as_bytes()), None, "{wrong}");
        }
    }

    #[test]
    fn floats_are_read_as_they_are_written() {
        assert_eq!(
            ["1", "-0.5", "2.5E-3", "1e+2"].map(read_float),
            [1.0, -0.5, 0.0025, 100.0].map(Some)
        );
        for wrong in [
            "", "-", "1.", ".5", "+1", "1e", "1.2.3", "inf", "NaN", "1e999", " 1", "1.e5", "-.5",
            "-inf",
        ] {
            assert_eq!(read_float(wrong), None, "{wrong}");
        }
    }
}
