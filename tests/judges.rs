//! Has xmlsec1 judge our signatures, and xmllint our canonical forms. Run with
//! `cargo test --features protection --test judges -- --ignored`.

#[expect(dead_code, reason = "only the generators and the signing are used here")]
mod support;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use mcptt_codec::Integrity;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use support::choices::Choices;
use support::protection::key;
use support::signatures::*;

/// A new folder with the key in it.
fn folder(test: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("judges-{test}"));
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join("key"), DERIVED.to_be_bytes()).unwrap();
    folder
}

/// Runs a command line on `xml`.
fn run(folder: &Path, line: &str, xml: &[u8]) -> Output {
    fs::write(folder.join("input.xml"), xml).unwrap();
    let mut words = line.split(' ');
    let mut command = Command::new(words.next().unwrap());
    command
        .args(words)
        .arg("input.xml")
        .current_dir(folder)
        .output()
        .expect("the judge must be installed")
}

fn for_seeds(count: usize, mut check: impl FnMut(&mut Choices)) {
    let (mut random, mut bytes) = (TestRng::deterministic_rng(RngAlgorithm::ChaCha), [0; 800]);
    for _ in 0..count {
        random.fill_bytes(&mut bytes);
        check(&mut Choices::new(&bytes));
    }
}

fn assert_holds(signatures: &[u8]) {
    let integrity = receive(signatures).map(|received| received.integrity);
    assert!(
        matches!(integrity, Ok(Integrity::Signed { .. })),
        "{integrity:?}\n{}",
        String::from_utf8_lossy(signatures)
    );
}

#[test]
#[ignore = "needs xmlsec1"]
fn xmlsec1_verifies_what_we_sign_and_no_other_part() {
    let (folder, mut verified, mut encrypted_count) = (folder("verify"), 0, 0);
    for_seeds(40, |choices| {
        let signed = support::requests::any_request(choices).message.signed(&key());
        // A request whose client ID is a bare word cannot be encrypted, so it is judged in the clear.
        let encrypted = signed.clone().encrypted(&key());
        encrypted_count += usize::from(encrypted.is_ok());
        let message = encrypted.unwrap_or(signed);
        let Some((signatures, parts)) = message.parts().split_last() else { return };
        for (part, number) in
            parts.iter().filter(|part| part.media_type().ends_with("+xml")).zip(1..)
        {
            let id = part.header("Content-ID").unwrap().trim_matches(['<', '>']);
            let line = format!(
                "xmlsec1 --verify --hmackey key --url-map:cid:{id} part --node-xpath /*/*[{number}]"
            );
            for added in ["", " "] {
                fs::write(folder.join("part"), [part.bytes(), added.as_bytes()].concat()).unwrap();
                let output = run(&folder, &line, signatures.bytes());
                assert_eq!(output.status.success(), added.is_empty(), "{output:?}");
            }
            verified += 1;
        }
    });
    assert!(verified > 40 && encrypted_count > 20, "{verified}, {encrypted_count}");
}

const FORMS: [(&str, &str); 3] =
    [(EXCLUSIVE, "--exc-c14n"), (INCLUSIVE, "--c14n"), (INCLUSIVE_1_1, "--c14n11")];

fn with_comments(form: &str) -> String {
    format!("{}#WithComments", form.trim_end_matches('#'))
}

#[test]
#[ignore = "needs xmllint"]
fn our_canonical_forms_are_xmllints() {
    let folder = folder("canonical");
    for_seeds(900, |choices| {
        let ((form, flag), has_comments) = (choices.pick(&FORMS), choices.any());
        let form = if has_comments { with_comments(form) } else { form.to_owned() };
        let outer =
            format!(" xmlns:p='urn:p' xmlns:q='urn:a'{}", declarations(choices, &["", ":unused"]));
        let rest = format!(">{}{}</ds:SignedInfo>", signed_content(&form), any_content(choices, 3));
        // Alone, the element declares all that is in scope around it. xmllint always keeps comments.
        let alone = format!(
            "<ds:SignedInfo xmlns:s='urn:3gpp:ns:mcpttSignedDoc:1.0' xmlns:ds='{DSIG}'{outer}{rest}"
        );
        let output = run(&folder, &format!("xmllint --nonet {flag}"), alone.as_bytes());
        assert!(output.status.success(), "{output:?}");
        let canonical = String::from_utf8(output.stdout).unwrap();
        let canonical = if has_comments { canonical } else { canonical.replace("<!-- c -->", "") };
        assert_holds(
            signatures(&outer, &format!("<ds:SignedInfo{rest}"), &mac(canonical.as_bytes()))
                .as_bytes(),
        );
    });
}

#[test]
#[ignore = "needs xmlsec1"]
fn we_verify_what_xmlsec1_signs() {
    let folder = folder("sign");
    fs::write(folder.join("part"), PART).unwrap();
    for_seeds(60, |choices| {
        let form = choices.pick(&FORMS).0;
        let mut content =
            signed_content(&if choices.any() { with_comments(form) } else { form.to_owned() });
        if form == EXCLUSIVE {
            let list = choices.pick(&["", "p", "#default q", "s p none"]);
            let list = format!(
                "><e:InclusiveNamespaces xmlns:e='{EXCLUSIVE}' PrefixList='{list}'/></ds:Canon"
            );
            content = content.replace("></ds:Canon", &list);
        }
        let inherited = choices.pick(&[
            "",
            " xml:lang='fr' xml:id='i'",
            " xml:space='preserve' xml:base='http://b/'",
        ]);
        let (outer, own) = (
            declarations(choices, &["", ":p", ":q"]) + inherited,
            choices.pick(&["", " xml:lang='de'"]),
        );
        let template = signatures(
            &outer,
            &format!("<ds:SignedInfo{own}>\n<!-- c -->{content}</ds:SignedInfo>"),
            "",
        );
        let output = run(
            &folder,
            "xmlsec1 --sign --hmackey key --url-map:cid:a%2Fb@c part --url-map:cid:a/b@c part",
            template.as_bytes(),
        );
        assert!(output.status.success(), "{output:?}");
        assert_holds(&output.stdout);
    });
}
