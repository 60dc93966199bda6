//! Reads values for the shortcuts, which give up at one that needs a repair.

use super::from_xml::FromXml;
use crate::xml::{Cursor, CursorName};

#[inline]
fn without_repair<T: FromXml>(text: &str) -> Option<T> {
    T::from_xml(text).and_then(|(value, repair)| repair.is_none().then_some(value))
}

impl Cursor<'_> {
    /// Takes the next attribute if it is `name`, and its field is empty.
    #[inline(always)]
    pub(crate) fn take<T: FromXml>(&mut self, name: &'static str, field: &mut Option<T>) -> bool {
        let mut ahead = *self;
        if !ahead.eat(name) || field.is_some() {
            return false;
        }
        *field = ahead.value().and_then(without_repair);
        if field.is_some() {
            *self = ahead;
        }
        field.is_some()
    }

    /// Reads the rest of an element that holds nothing.
    #[inline]
    pub(crate) fn empty(
        &mut self,
        name: CursorName<'_>,
        take: impl FnMut(&mut Self) -> bool,
    ) -> Option<()> {
        if self.attributes(take)? { self.close(name) } else { Some(()) }
    }

    /// Reads the rest of an element that holds a value.
    pub(crate) fn leaf<T: FromXml>(
        &mut self,
        name: CursorName<'_>,
        take: impl FnMut(&mut Self) -> bool,
    ) -> Option<T> {
        if !self.attributes(take)? {
            return without_repair("");
        }
        let value = without_repair(self.until(b'<')?)?;
        self.close(name)?;
        Some(value)
    }
}
