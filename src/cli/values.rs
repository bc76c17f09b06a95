//! Parsers for the values of flags.

use std::time::Duration;

use serialport::Parity;

/// A latency is kept in 32 bits of microseconds, which last a little over an hour.
const LONGEST_TIMEOUT: Duration = Duration::from_secs(3600);
/// A smaller file would hold little but its own header.
const SMALLEST_FILE: u64 = 1000;

fn positive(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite() && *number > 0.0)
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = positive(text.trim_end_matches('s'))
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("it takes a number of seconds above 0")
}

pub fn timeout(text: &str) -> Result<Duration, &'static str> {
    Some(seconds(text)?)
        .filter(|timeout| *timeout <= LONGEST_TIMEOUT)
        .ok_or("it is at most 3600 seconds")
}

pub fn speed(text: &str) -> Result<f64, &'static str> {
    positive(text.trim_end_matches('x'))
        .filter(|speed| (0.001..=1e6).contains(speed))
        .ok_or("it takes a factor, such as 10 or 0.5")
}

/// `100M`, `1.5GB` or `64KiB`.
pub fn size(text: &str) -> Result<u64, &'static str> {
    let text = text.to_ascii_lowercase();
    let number = text.trim_end_matches(char::is_alphabetic);
    let factor: Option<u64> = match text[number.len()..].trim_end_matches('b') {
        "" => Some(1),
        "k" => Some(1000),
        "m" => Some(1_000_000),
        "g" => Some(1_000_000_000),
        "ki" => Some(1 << 10),
        "mi" => Some(1 << 20),
        "gi" => Some(1 << 30),
        _ => None,
    };
    let bytes =
        positive(number).zip(factor).map(|(number, factor)| (number * factor as f64) as u64);
    bytes
        .filter(|bytes| *bytes >= SMALLEST_FILE)
        .ok_or("it takes a size of 1k or more, such as 100M or 2G")
}

pub fn parity(text: &str) -> Result<Parity, &'static str> {
    match text.to_ascii_lowercase().as_str() {
        "none" | "n" => Ok(Parity::None),
        "even" | "e" => Ok(Parity::Even),
        "odd" | "o" => Ok(Parity::Odd),
        _ => Err("it is none, even or odd"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_and_times_are_read_or_refused() {
        assert_eq!(
            ["4096", "100M", "1.5 GB", "64KiB"].map(size),
            [4096, 100_000_000, 1_500_000_000, 65_536].map(Ok)
        );
        assert!(["10", "-1M", "5 pages", "M", ""].map(size).iter().all(Result::is_err));
        assert_eq!(seconds("0.5"), Ok(Duration::from_millis(500)));
        assert!(["0", "-1", "NaN", "inf", "1e99"].map(seconds).iter().all(Result::is_err));
    }
}
