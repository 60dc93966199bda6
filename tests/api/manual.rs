//! The manual's links work in the repository and in rustdoc alike.

use regex::Regex;

use crate::markup::read_file;

fn anchors(page: &str) -> Vec<String> {
    let anchor = |heading: &str| {
        let kept = heading
            .trim()
            .chars()
            .filter(|letter| letter.is_alphanumeric() || " -".contains(*letter));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    let text = read_file(&format!("docs/{page}.md"));
    text.lines()
        .filter(|line| line.starts_with('#'))
        .map(|line| anchor(line.trim_start_matches('#')))
        .collect()
}

#[test]
fn each_page_is_in_rustdoc_and_each_link_leads_to_a_heading_in_both_places() {
    let (modules, in_rustdoc) = (read_file("src/manual/mod.rs"), read_file("src/manual/links.md"));
    let link = Regex::new(r"\]\[(([a-z-]+)(#[a-z-]+)?)\]").unwrap();
    let mut count = 0;
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/docs")).unwrap() {
        let path = format!("docs/{}", file.unwrap().file_name().display());
        let text = read_file(&path);
        assert!(modules.contains(&path), "{path} is not in rustdoc");
        assert!(
            !text.contains(".md)") && !text.contains("](../"),
            "{path} has a link that rustdoc cannot follow"
        );
        for found in link.captures_iter(&text) {
            let (label, page, anchor) =
                (&found[1], &found[2], found.get(3).map_or("", |anchor| anchor.as_str()));
            assert!(text.contains(&format!("[{label}]: {page}.md{anchor}\n")), "{path}: {label}");
            let module = page.replace('-', "_");
            assert!(
                in_rustdoc.contains(&format!("[{label}]: crate::manual::{module}{anchor}\n")),
                "{label}"
            );
            let anchors = anchors(page);
            assert!(
                anchor.is_empty() || anchors.iter().any(|known| *known == anchor[1..]),
                "{path}: {label}"
            );
            count += 1;
        }
    }
    assert!(count > 0);
}
