//! How much the items of a document's lists weigh, for the limit on what serde reads.

use super::presence::{Affiliation, AffiliationAlias, FunctionalAlias, Tuple};
use super::settings::Entity;
use crate::serde_form::Weighed;
use crate::value::Identifier;

/// As in `{"id":"…"},`.
fn bytes_of(id: Option<&impl AsRef<Identifier>>) -> usize {
    id.map_or(1, |id| id.as_ref().as_str().len() + r#"{"id":""},"#.len())
}

fn bytes_of_all(items: &[impl Weighed]) -> usize {
    items.iter().map(Weighed::least_stored_bytes).sum()
}

fn capacity_bytes<T>(items: &Vec<T>) -> usize {
    items.capacity() * size_of::<T>()
}

impl Weighed for Tuple {
    fn least_stored_bytes(&self) -> usize {
        let of_status = self.status.as_ref().map_or(0, |status| {
            r#""status":{},"#.len()
                + status.basic.as_ref().map_or(0, |_| r#""basic":{"value":"open"}"#.len())
                + bytes_of_all(&status.affiliations)
                + bytes_of_all(&status.affiliation_aliases)
                + bytes_of_all(&status.functional_aliases)
        });
        bytes_of(self.id.as_ref()) + of_status
    }

    fn heap_bytes(&self) -> usize {
        self.status.as_ref().map_or(0, |status| {
            capacity_bytes(&status.affiliations)
                + capacity_bytes(&status.affiliation_aliases)
                + capacity_bytes(&status.functional_aliases)
        })
    }
}

impl Weighed for Affiliation {
    fn least_stored_bytes(&self) -> usize {
        bytes_of(self.group.as_ref()) + bytes_of(self.client.as_ref())
    }
}

impl Weighed for AffiliationAlias {
    fn least_stored_bytes(&self) -> usize {
        bytes_of(self.id.as_ref())
    }
}

impl Weighed for FunctionalAlias {
    fn least_stored_bytes(&self) -> usize {
        bytes_of(self.id.as_ref()) + bytes_of(self.user.as_ref())
    }
}

impl Weighed for Entity {
    fn least_stored_bytes(&self) -> usize {
        bytes_of(self.id.as_ref())
    }
}
