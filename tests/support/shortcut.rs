//! The shortcuts' law. They never start on a body that has the byte 0xEF, so a comment with that byte
//! leaves all of a body to the general reader.

use mcptt_codec::{Limits, Parser, PartDocument, Service};

use super::choices::Choices;

const COMMENT: &str = "<!--\u{FFFD}-->";

/// Where the two readers take turns, they give the document, the repairs and the error of the general one.
fn check_turns(text: &str) {
    let read = |comment: &str| {
        let outcome = Parser::lenient().parse_presence([text, comment].concat());
        let outcome = outcome
            .map(|parsed| (serde_json::to_string(&parsed.document).unwrap(), parsed.repairs));
        outcome.map_err(|error| error.code())
    };
    // The declaration of another encoding would give the two comments different meanings.
    if !text.contains("encoding") || text.contains("\"UTF-8\"") {
        assert_eq!(read("<!--abc-->"), read(COMMENT), "{text}");
    }
}

/// What is read with no repair, the general reader reads as the same document with no repair.
pub fn check_law(input: &[u8]) {
    // In UTF-16 the comment is no comment.
    let Ok(text) = str::from_utf8(input).map(|text| text.split('\0').next().unwrap()) else {
        return;
    };
    check_turns(text);
    let least = Limits::default().depth(4).attributes(4).bindings(4).name_bytes(64);
    for parser in [Parser::strict(), Parser::strict().service(Service::Mcdata).limits(least)] {
        let read = |xml: &str| {
            if !xml.contains("-Params") {
                return Some(PartDocument::Presence(
                    parser.parse_presence(xml).ok()?.document.into(),
                ));
            }
            let service =
                Service::ALL.iter().find(|service| xml.contains(&format!("<{service}info")))?;
            let header = ("Content-Type", format!("application/vnd.3gpp.{service}-info+xml"));
            Some(
                parser
                    .examine_request("MESSAGE", [header], xml)
                    .ok()?
                    .parts
                    .pop()?
                    .body?
                    .ok()?
                    .document,
            )
        };
        let Some(quick) = read(text) else { return };
        let general = read(&[text, COMMENT].concat());
        // The serde form shows what equality leaves out.
        let stored = |document: &PartDocument| serde_json::to_string(document).unwrap();
        assert_eq!(
            (general.as_ref().map(stored), general),
            (Some(stored(&quick)), Some(quick)),
            "{text}"
        );
    }
}

/// The same document, with other prefixes, quotes, layout and order of attributes.
fn restyle_plainly(xml: &str, choices: &mut Choices) -> String {
    fn element(
        node: roxmltree::Node,
        prefixes: &[(&str, &str)],
        choices: &mut Choices,
        out: &mut String,
    ) {
        let gap = |choices: &mut Choices| choices.pick(&["", "", " ", "\r\n\t"]);
        let joined = |left: &str, right: &str| {
            [left, right]
                .into_iter()
                .filter(|piece| !piece.is_empty())
                .collect::<Vec<_>>()
                .join(":")
        };
        let prefix = prefixes
            .iter()
            .find(|binding| Some(binding.1) == node.tag_name().namespace())
            .unwrap()
            .0;
        let name = joined(prefix, node.tag_name().name());
        let declared = if node.parent_element().is_none() { prefixes } else { &[] }
            .iter()
            .map(|binding| (joined("xmlns", binding.0), binding.1));
        let mut attributes: Vec<_> = node
            .attributes()
            .map(|attribute| (attribute.name().to_owned(), attribute.value()))
            .chain(declared)
            .collect();
        out.extend([gap(choices), "<", &name]);
        while !attributes.is_empty() {
            let ((name, value), quote) =
                (attributes.remove(choices.below(attributes.len())), choices.pick(&["'", "\""]));
            out.extend([
                " ",
                gap(choices),
                &name,
                gap(choices),
                "=",
                gap(choices),
                quote,
                value,
                quote,
            ]);
        }
        if !node.has_children() && choices.any() {
            return out.extend([gap(choices), "/>"]);
        }
        out.extend([gap(choices), ">", node.text().unwrap_or("")]);
        node.children()
            .filter(|child| child.is_element())
            .for_each(|child| element(child, prefixes, choices, out));
        out.extend([
            if node.text().is_some() { "" } else { gap(choices) },
            "</",
            &name,
            gap(choices),
            ">",
        ]);
    }
    let tree = roxmltree::Document::parse(xml).unwrap();
    let mut free = if tree.root_element().has_tag_name("presence") {
        vec!["", "p", "tuple", "é.2"]
    } else {
        vec![""]
    };
    let namespaces = tree.root_element().namespaces();
    let prefixes: Vec<_> = namespaces
        .map(|namespace| (free.remove(choices.below(free.len())), namespace.uri()))
        .collect();
    let mut out = choices
        .pick(&[
            "",
            "<?xml version='1.0'?>",
            "\u{FEFF}<?xml version=\"1.0\" encoding=\"utf-8\" standalone=\"no\"?>",
        ])
        .to_owned();
    element(tree.root_element(), &prefixes, choices, &mut out);
    out + choices.pick(&["", "\r\n"])
}

/// Puts a few things between or into the tags that a shortcut cannot read, and copies of elements that it can.
pub fn with_surprises(mut xml: String, choices: &mut Choices) -> String {
    const ELEMENTS: &[&str] = &[
        "<!---->",
        "<note>n</note>",
        "<basic>open</basic>",
        "<status/>",
        "<tuple/>",
        "<affiliation group='sip:g@x'/>",
        "<functionalAlias functionalAliasID='sip:a@x'/>",
        "<affiliation xmlns='urn:3gpp:ns:mcdataPresInfo:1.0'/>",
        "<p-id xmlns='urn:3gpp:ns:mcvideoPresInfo:1.0'>1</p-id>",
        "<v:x xmlns:v='urn:v'/>",
        "text",
    ];
    const ATTRIBUTES: &[&str] = &[
        " a='1'",
        " xmlns:v='urn:v'",
        " xmlns='urn:v'",
        " xmlns:p='urn:v'",
        " xmlns:d='urn:3gpp:ns:mcdataPresInfo:1.0'",
    ];
    for _ in 0..=choices.below(4) {
        let ends: Vec<usize> = xml.match_indices('>').map(|(at, _)| at).collect();
        let end = ends[choices.below(ends.len())];
        let tag = xml[xml[..end].rfind('<').unwrap_or(0)..=end].to_owned();
        match choices.below(3) {
            0 => xml.insert_str(end + 1, choices.pick(ELEMENTS)),
            _ if tag.starts_with("</") || tag.starts_with("<?") => {}
            1 => xml.insert_str(end - usize::from(tag.ends_with("/>")), choices.pick(ATTRIBUTES)),
            _ if tag.ends_with("/>") => xml.insert_str(ends[choices.below(ends.len())] + 1, &tag),
            _ => {}
        }
    }
    xml
}

/// Our XML for each part of a request that a shortcut is for, unless a value needs escaping.
fn plain_parts(choices: &mut Choices) -> Vec<(String, String)> {
    let message = super::requests::any_request(choices).message;
    let parts = message.parts().iter().map(|part| {
        (part.media_type().to_owned(), String::from_utf8_lossy(part.bytes()).into_owned())
    });
    let is_plain = |(media_type, xml): &(String, String)| {
        (media_type.ends_with("/pidf+xml")
            || (media_type.ends_with("-info+xml") && !xml.contains("-type>")))
            && !xml.contains(['&', '\'', '\t', '\n'])
            && !xml.bytes().any(|byte| byte == 0xEF)
    };
    parts.filter(is_plain).collect()
}

/// The law holds for a plain body in any style, and after any edit of that.
pub fn check_generated(choices: &mut Choices) {
    let (mut style, edit): ([u8; 64], _) =
        (choices.any(), (choices.any(), choices.any::<u16>().into(), choices.any()));
    for (_, xml) in plain_parts(choices) {
        style.rotate_left(7);
        let styled = restyle_plainly(&xml, &mut Choices::new(&style.repeat(8)));
        check_law(styled.as_bytes());
        check_law(&super::intact::edited(styled.as_bytes(), edit));
        check_law(with_surprises(styled, &mut Choices::new(&style)).as_bytes());
    }
}
