//! Reads an element of which little or nothing is wanted.

use super::fault::Fault;
use super::reader::Reader;

impl Reader<'_> {
    /// Reads the element that was just opened, and gives its text without that of its children.
    pub(crate) fn own_text(&mut self) -> Result<String, Fault> {
        let mut text = self.kept_run()?.text.into_owned();
        while self.next_tag()?.is_some() {
            self.skip_element()?;
            text.push_str(&self.kept_run()?.text);
        }
        Ok(text)
    }

    /// Checks the element that was just opened, and keeps nothing of it.
    pub(crate) fn skip_element(&mut self) -> Result<(), Fault> {
        let mut depth = 1_usize;
        while depth > 0 {
            self.kept_run()?;
            depth = if self.next_tag()?.is_some() { depth + 1 } else { depth - 1 };
        }
        Ok(())
    }
}
