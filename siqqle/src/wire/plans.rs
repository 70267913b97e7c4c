//! What was found out about some columns for each struct that read them.

use std::sync::OnceLock;

use crate::Result;

/// A list that only grows, and is read without a lock. It nearly always has one entry.
#[derive(Debug)]
pub(super) struct Plans<K: 'static, P>(OnceLock<Box<Entry<K, P>>>);

#[derive(Debug)]
struct Entry<K: 'static, P> {
    fields: &'static [K],
    plan: P,
    others: Plans<K, P>,
}

impl<K, P> Default for Plans<K, P> {
    fn default() -> Self {
        Self(OnceLock::new())
    }
}

impl<K: PartialEq, P> Plans<K, P> {
    #[inline]
    pub fn get_or_make(&self, fields: &'static [K], make: impl Fn() -> Result<P>) -> Result<&P> {
        match self.0.get() {
            Some(first) if std::ptr::eq(first.fields, fields) => Ok(&first.plan),
            _ => self.search(fields, &make),
        }
    }

    #[inline(never)]
    fn search(&self, fields: &'static [K], make: &dyn Fn() -> Result<P>) -> Result<&P> {
        let mut rest = self;
        loop {
            let entry = match rest.0.get() {
                Some(entry) => entry,
                None => {
                    let new = Entry { fields, plan: make()?, others: Self::default() };
                    rest.0.get_or_init(|| Box::new(new))
                }
            };
            if std::ptr::eq(entry.fields, fields) || entry.fields == fields {
                return Ok(&entry.plan);
            }
            rest = &entry.others;
        }
    }
}
