//! Keeps one copy of each identifier, since thousands of dialogs name the same few groups.

use std::collections::HashSet;
use std::rc::Rc;

use mcptt_codec::Identifier;

/// A user, a client, a group or an alias.
pub type Name = Rc<Identifier>;

#[derive(Default)]
pub struct Names {
    known: HashSet<Name>,
    /// How many were in use when the others were last dropped.
    in_use: usize,
}

impl Names {
    pub fn of(&mut self, id: &impl AsRef<Identifier>) -> Name {
        if let Some(known) = self.known.get(id.as_ref()) {
            return Rc::clone(known);
        }
        if self.known.len() > self.in_use + self.in_use / 16 + 5_000 {
            self.known.retain(|name| Rc::strong_count(name) > 1);
            self.in_use = self.known.len();
        }
        let name = Rc::new(id.as_ref().clone());
        self.known.insert(Rc::clone(&name));
        name
    }
}
