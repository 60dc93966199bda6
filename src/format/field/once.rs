//! Elements that stand at most once.

use crate::diagnostic::{Mended, RepairCode};
use crate::xml::{Extensions, Fault, KnownName, Reader};

/// Guards one field while its parent is read.
#[derive(Debug, Default)]
pub(crate) struct Once {
    /// Once a copy is kept, a later one must not fill the field: it would pass for the only one.
    pub(crate) has_kept: bool,
}

impl Once {
    /// Reads the element that was just opened into `field`. If `read` finds that it does not fit,
    /// or it differs from an earlier copy, it is read again and goes to `kept` whole, as `name`.
    #[inline]
    pub(crate) fn read<'a, T: PartialEq>(
        &mut self,
        reader: &mut Reader<'a>,
        name: KnownName,
        field: &mut Option<T>,
        kept: &mut Extensions,
        read: impl FnOnce(&mut Reader<'a>) -> Result<Option<T>, Fault>,
    ) -> Result<(), Fault> {
        let mark = reader.mark();
        match (read(reader)?, &*field) {
            (Some(value), None) if !self.has_kept => *field = Some(value),
            (Some(value), Some(first)) if value == *first => {
                reader.cut_trail(mark.span().start);
                reader.repairs.record_for(
                    Mended::element(name.local),
                    RepairCode::RepeatedElement,
                    mark.span(),
                    || format!("`{}` repeats an earlier one; it should stand once", name.local),
                );
            }
            _ => {
                let tag = reader.rewind(&mark)?;
                reader.accept_in_trail(tag.name, name);
                let mut element = reader.keep_element(tag)?;
                element.rename(name);
                kept.push(element);
                self.has_kept = true;
            }
        }
        Ok(())
    }
}
