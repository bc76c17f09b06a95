//! Finds the date and time on a line, and keeps a log's times in order across midnight.

use std::sync::LazyLock;
use std::time::Duration;

use jiff::Timestamp;
use jiff::civil::{self, Date};
use jiff::tz::{Offset, TimeZone};
use regex::{Captures, Regex};

use crate::capture::Time;

/// What a stamp is replaced with, so that it is not read as bytes.
const STAMP: &str = "@";
const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
/// For logs without dates. On the first day, local times east of Greenwich would precede 1970.
const NO_DATE: Date = civil::date(1970, 1, 2);
const HALF_A_DAY: Duration = Duration::from_secs(12 * 3600);

fn pattern(source: &str) -> Regex {
    Regex::new(source).expect("the built-in patterns are well-formed")
}

// Neither stamp may touch a further separator: `01:30:41:30` and `01-30-41-30` are bytes.
static TIME: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?x) (?: ^ | [^0-9a-fA-F:] | [^0-9a-fA-F]: )
          (?<all> (?<hour>[0-9]{1,2}) : (?<minute>[0-9]{2}) (?: : (?<second>[0-9]{2}) )?
                  (?: \. (?<dot>[0-9]{1,9}) | [,:] (?<comma>[0-9]{3,9}) )?
                  (?: \x20? (?<half>[aApP]) \.? [mM] \.? )?
                  (?: \x20? (?<zone> Z | UTC | [+-][0-9]{2}:?[0-9]{2} ) )? )
          (?: $ | [^0-9a-zA-Z:] | :[^0-9a-fA-F] | :$ )",
    )
});
static DATE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?x) (?: ^ | [^0-9a-zA-Z./-] )
          (?<all> (?<y>[0-9]{4}) [-/.] (?<m>[0-9]{1,2}) [-/.] (?<d>[0-9]{1,2}) T?
                | (?<first>[0-9]{1,2}) (?<mark>[-/.]) (?<second>[0-9]{1,2}) [-/.] (?<year>[0-9]{4}|[0-9]{2})
                | (?<day>[0-9]{1,2}) \.? [-\x20] (?<name>[A-Za-z]{3,9}) \.? [-\x20] (?<name_year>[0-9]{4}|[0-9]{2})
                | (?<month>[A-Z][a-z]{2,8}) \.? \x20+ (?<month_day>[0-9]{1,2}) (?: ,?\x20 (?<month_year>[0-9]{4}) )? )
          (?: $ | [^0-9a-zA-Z./-] )",
    )
});

/// Seconds since 1970, as tshark, strace and scripts print them.
static EPOCH: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?:^|[^0-9a-zA-Z.])(?<all>(?<seconds>[12][0-9]{9})\.(?<fraction>[0-9]{1,9}))(?:$|[^0-9a-zA-Z.])",
    )
});

fn take_epoch(line: &mut String) -> Option<Time> {
    let found = line.contains('.').then(|| EPOCH.captures(line))??;
    let time = Timestamp::new(number(&found, "seconds")?, nanos(&found["fraction"])?).ok()?;
    line.replace_range(found.name("all")?.range(), STAMP);
    Some(time.into())
}

fn nanos(fraction: &str) -> Option<i32> {
    format!("{fraction:0<9}").parse().ok()
}

fn number<T: std::str::FromStr>(found: &Captures, name: &str) -> Option<T> {
    found.name(name)?.as_str().parse().ok()
}

fn date(year: i16, month: i8, day: i8) -> Option<Date> {
    Date::new(if year < 100 { year + 2000 } else { year }, month, day).ok()
}

/// A date such as 03/02/2026, read month first and day first.
fn readings(found: &Captures) -> Option<[Option<Date>; 2]> {
    let (first, second, year) =
        (number(found, "first")?, number(found, "second")?, number(found, "year")?);
    Some([date(year, first, second), date(year, second, first)])
}

#[derive(Default)]
pub struct Clock {
    is_day_first: Option<bool>,
    date: Option<Date>,
    latest: Option<Time>,
    /// Assumptions that the reader should hear of.
    pub remarks: Vec<String>,
}

impl Clock {
    /// Looks ahead for a date that can be read only one way, or a step from one day to the next.
    pub fn learn_date_order(&mut self, text: &str) {
        let stamped =
            text.lines().filter(|line| line.contains(':')).filter_map(|line| DATE.captures(line));
        let mut before: Option<[Date; 2]> = None;
        self.is_day_first =
            stamped.filter_map(|found| readings(&found)).find_map(|readings| match readings {
                [Some(month_first), Some(day_first)] => {
                    let [a, b] = before.replace([month_first, day_first])?;
                    let (by_month, by_day) = (
                        a.tomorrow().ok() == Some(month_first),
                        b.tomorrow().ok() == Some(day_first),
                    );
                    (by_month != by_day).then_some(by_day)
                }
                [month_first, day_first] => {
                    (month_first.is_some() != day_first.is_some()).then_some(day_first.is_some())
                }
            });
    }

    /// Takes the stamp out of the line, and returns its time.
    pub fn take_stamp(&mut self, line: &mut String) -> Option<Time> {
        self.take_civil(line).or_else(|| take_epoch(line))
    }

    fn take_civil(&mut self, line: &mut String) -> Option<Time> {
        let found = line.contains(':').then(|| TIME.captures(line))??;
        let (time, offset) = time_of_day(&found, line)?;
        let has_seconds = found.name("second").is_some();
        let mut rest = line.clone();
        rest.replace_range(found.name("all")?.range(), STAMP);
        let dated = DATE
            .captures_iter(&rest)
            .find_map(|found| Some((self.date_of(&found)?, found.name("all")?.range())));
        if let Some((date, range)) = dated.clone() {
            self.date = Some(date);
            rest.replace_range(range, STAMP);
        } else if !has_seconds {
            return None;
        } else if self.date.is_none() {
            self.remarks.push(
                "the times have no date, so they are placed in 1970; only their differences count"
                    .into(),
            );
        }
        *line = rest;
        let zone = offset.map_or_else(TimeZone::system, TimeZone::fixed);
        let on = |date: Date| zone.to_timestamp(date.to_datetime(time)).ok().map(Time::from);
        let mut date = self.date.unwrap_or(NO_DATE);
        if dated.is_none()
            && self.latest.zip(on(date)).is_some_and(|(latest, now)| latest.since(now) > HALF_A_DAY)
        {
            date = date.tomorrow().ok()?;
        }
        (self.date, self.latest) = (Some(date), on(date));
        self.latest
    }

    fn date_of(&mut self, found: &Captures) -> Option<Date> {
        let named = |name| {
            let name = found.name(name)?.as_str().to_ascii_lowercase();
            (1..).zip(MONTHS).find(|(_, month)| name.starts_with(month)).map(|(number, _)| number)
        };
        match readings(found) {
            Some([Some(month_first), Some(day_first)]) if month_first != day_first => {
                Some(if self.choose_order(found, [month_first, day_first]) {
                    day_first
                } else {
                    month_first
                })
            }
            Some([month_first, day_first]) => {
                let is_day_first = month_first.xor(day_first).map(|_| day_first.is_some());
                if is_day_first.zip(self.is_day_first).is_some_and(|(now, before)| now != before) {
                    self.remarks.push(format!(
                        "{} has day and month the other way round from what was taken so far",
                        &found["all"]
                    ));
                }
                self.is_day_first = is_day_first.or(self.is_day_first);
                month_first.or(day_first)
            }
            None if found.name("y").is_some() => {
                date(number(found, "y")?, number(found, "m")?, number(found, "d")?)
            }
            None if found.name("day").is_some() => {
                date(number(found, "name_year")?, named("name")?, number(found, "day")?)
            }
            // Syslog gives no year; 1972 has every day that a year can have.
            None => date(
                number(found, "month_year").unwrap_or(1972),
                named("month")?,
                number(found, "month_day")?,
            ),
        }
    }

    /// Dots are European and slashes American, where nothing in the log says otherwise.
    fn choose_order(&mut self, found: &Captures, readings: [Date; 2]) -> bool {
        *self.is_day_first.get_or_insert_with(|| {
            let is_day_first = &found["mark"] != "/";
            let order = if is_day_first { "day first" } else { "month first" };
            let taken = readings[usize::from(is_day_first)].strftime("%-d %B %Y");
            self.remarks.push(format!(
                "day and month cannot be told apart in {}; reading it {order}, as {taken}",
                &found["all"]
            ));
            is_day_first
        })
    }
}

fn time_of_day(found: &Captures, line: &str) -> Option<(civil::Time, Option<Offset>)> {
    let mut fraction =
        found.name("dot").or(found.name("comma")).map_or("", |digits| digits.as_str());
    // socat 1.7 pads its microseconds to nine digits.
    if fraction.len() == 9 && line.contains(" length=") {
        fraction = fraction.strip_prefix("000").unwrap_or(fraction);
    }
    let hour: i8 = number(found, "hour")?;
    let hour = match found.name("half").map(|half| half.as_str()) {
        Some("a" | "A") => hour % 12,
        Some(_) => hour % 12 + 12,
        None => hour,
    };
    let time = civil::Time::new(
        hour,
        number(found, "minute")?,
        number(found, "second").unwrap_or(0),
        nanos(fraction)?,
    )
    .ok()?;
    let offset = found.name("zone").and_then(|zone| {
        let clock: i32 = zone.as_str().replace(':', "").parse().unwrap_or(0);
        Offset::from_seconds(clock / 100 * 3600 + clock % 100 * 60).ok()
    });
    Some((time, offset))
}
