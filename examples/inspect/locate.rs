//! Finds a violation's path in the input. Documents hold no positions, so this reads the text again.

use std::ops::Range;

use mcptt_codec::{RepairCode, Repairs};
use roxmltree::{Document, Node};

/// Returns `None` if a repair renamed, moved or dropped an element, since paths count the result.
pub fn tree<'a>(text: &'a str, repairs: &Repairs) -> Option<Document<'a>> {
    use RepairCode::{DateForm, EncodingLabel, MisspeltValue, WrongNamespace};
    let keeps_paths = |code: RepairCode| {
        matches!(code, DateForm | EncodingLabel | MisspeltValue | WrongNamespace)
    };
    let is_faithful =
        repairs.omitted() == 0 && repairs.iter().all(|repair| keeps_paths(repair.code()));
    is_faithful.then(|| Document::parse(text).ok())?
}

/// The attribute or element at `path`, or the nearest element above it if it is missing.
pub fn find(tree: &Document<'_>, path: &str) -> Option<Range<usize>> {
    let mut node = tree.root_element();
    for step in path.split('/').skip(2) {
        if let Some(name) = step.strip_prefix('@') {
            let attribute = node
                .attributes()
                .find(|attribute| attribute.name() == name && attribute.namespace().is_none());
            return Some(attribute.map_or_else(|| name_span(node), |attribute| attribute.range()));
        }
        let (name, number) = step.trim_end_matches(']').split_once('[').unwrap_or((step, "1"));
        let named: Vec<Node<'_, '_>> =
            node.children().filter(|child| child.tag_name().name() == name).collect();
        // With one name in two namespaces, it takes the reader to tell which ones the path counts.
        if named.windows(2).any(|pair| pair[0].tag_name() != pair[1].tag_name()) {
            return None;
        }
        match named.get(number.parse::<usize>().ok()? - 1) {
            Some(&child) => node = child,
            None => break,
        }
    }
    Some(name_span(node))
}

fn name_span(element: Node<'_, '_>) -> Range<usize> {
    let start = element.range().start + "<".len();
    let rest = &element.document().input_text()[start..];
    start..start + rest.find([' ', '\t', '\r', '\n', '/', '>']).unwrap_or(0)
}
