use std::fmt;

use super::text::{digits, text_form};

/// A `date`: a day of the proleptic Gregorian calendar, or an infinity.
///
/// ```
/// use siqqle::types::Date;
///
/// assert_eq!("2024-02-29".parse(), Ok(Date::new(2024, 2, 29).unwrap()));
/// assert_eq!(Date::INFINITY.to_string(), "infinity");
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date {
    /// Since 2000-01-01, as on the wire.
    pub(crate) days: i32,
}

const DAYS_IN_400_YEARS: i64 = 146_097;
/// Counting years from March puts the leap day last. This is 2000-03-01.
const MARCH_2000: i64 = 60;

impl Date {
    /// Later than every day.
    pub const INFINITY: Self = Self { days: i32::MAX };
    /// Earlier than every day.
    pub const NEG_INFINITY: Self = Self { days: i32::MIN };

    /// The day, if the calendar has it. Year 0 is 1 BC.
    pub fn new(year: i32, month: u8, day: u8) -> Option<Self> {
        let years = i64::from(year) - 2000 - i64::from(month <= 2);
        let months = (i64::from(month) + 9) % 12;
        let days = days_before_year(years) + days_before_month(months) + i64::from(day) - 1;
        let date = Self { days: (days + MARCH_2000).try_into().ok()? };
        (date.to_parts() == Some((year, month, day))).then_some(date)
    }

    /// The year, month and day; `None` for an infinity.
    pub fn to_parts(self) -> Option<(i32, u8, u8)> {
        if self == Self::INFINITY || self == Self::NEG_INFINITY {
            return None;
        }
        let days = i64::from(self.days) - MARCH_2000;
        let mut years = (days * 400).div_euclid(DAYS_IN_400_YEARS) + 1;
        while days_before_year(years) > days {
            years -= 1;
        }
        let day_of_year = days - days_before_year(years);
        let months = (5 * day_of_year + 2) / 153;
        let day = day_of_year - days_before_month(months) + 1;
        let month = (months + 2) % 12 + 1;
        Some(((years + 2000 + i64::from(month <= 2)) as i32, month as u8, day as u8))
    }

    /// Writes the date with `time` between it and its era, where PostgreSQL puts a time of day.
    pub(super) fn write(self, f: &mut fmt::Formatter<'_>, time: fmt::Arguments) -> fmt::Result {
        match self.to_parts() {
            Some((year @ 1.., month, day)) => write!(f, "{year:04}-{month:02}-{day:02}{time}"),
            Some((year, month, day)) => write!(f, "{:04}-{month:02}-{day:02}{time} BC", 1 - year),
            None if self == Self::INFINITY => f.write_str("infinity"),
            None => f.write_str("-infinity"),
        }
    }

    /// Parses the date that starts `text`, and gives what stands between it and its era.
    pub(super) fn parse_leading(text: &str) -> Option<(Self, Option<&str>)> {
        match text {
            "infinity" => return Some((Self::INFINITY, None)),
            "-infinity" => return Some((Self::NEG_INFINITY, None)),
            _ => {}
        }
        let before_christ = text.strip_suffix(" BC");
        let mut halves = before_christ.unwrap_or(text).splitn(2, ['T', ' ']);
        let mut parts = halves.next()?.splitn(3, '-');
        let year: i32 = digits(parts.next()?)?;
        let year = if before_christ.is_some() { 1 - year } else { year };
        Some((Self::new(year, digits(parts.next()?)?, digits(parts.next()?)?)?, halves.next()))
    }

    fn parse(text: &str) -> Option<Self> {
        Self::parse_leading(text).and_then(|(date, time)| time.is_none().then_some(date))
    }
}

fn days_before_year(years: i64) -> i64 {
    365 * years + years.div_euclid(4) - years.div_euclid(100) + years.div_euclid(400)
}

/// From March on, every five months have 153 days.
fn days_before_month(months: i64) -> i64 {
    (153 * months + 2) / 5
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, format_args!(""))
    }
}

text_form!(Date, "a date such as 2024-01-31");
