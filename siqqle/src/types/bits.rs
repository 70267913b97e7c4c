use std::fmt::{self, Write};

use super::text::text_form;

/// A `bit` or `varbit` string.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bits(pub Vec<bool>);

impl Bits {
    fn parse(text: &str) -> Option<Self> {
        let bit = |digit: char| digit.to_digit(2).map(|digit| digit == 1);
        text.chars().map(bit).collect::<Option<_>>().map(Self)
    }
}

impl fmt::Display for Bits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|bit| f.write_char(if *bit { '1' } else { '0' }))
    }
}

text_form!(Bits, "a string of 0 and 1");
