//! Has xmllint judge bodies against `schemas/`. Run with `cargo test --test schemas -- --ignored`.

#[expect(dead_code, reason = "only the generators and edits are used here")]
mod support;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use mcptt_codec::{Document, Kind, Service};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use support::choices::Choices;
use support::faults::Edit::{self, *};

const BODIES_OF_EACH_KIND: usize = 300;
const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// A new folder with the schemas of `service`, made by replacing the namespace.
fn schemas_for(service: Service, test: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("schemas-{test}-{service}"));
    fs::create_dir_all(&folder).unwrap();
    for schema in fs::read_dir(Path::new(ROOT).join("schemas")).unwrap().map(Result::unwrap) {
        let text = fs::read_to_string(schema.path()).unwrap();
        fs::write(
            folder.join(schema.file_name()),
            text.replace("ns:mcpttPres", &format!("ns:{service}Pres")),
        )
        .unwrap();
    }
    folder
}

/// Validates all the bodies in one run, and checks that each gets `verdict`.
fn assert_verdict(folder: &Path, kind: Kind, bodies: &[String], verdict: &str) {
    assert!(!bodies.is_empty());
    let names: Vec<String> =
        (0..bodies.len()).map(|number| format!("{kind}-{number}.xml")).collect();
    for (name, body) in names.iter().zip(bodies) {
        fs::write(folder.join(name), body).unwrap();
    }
    let schema = if kind == Kind::Settings { "poc-settings.xsd" } else { "pidf.xsd" };
    let output = Command::new("xmllint")
        .current_dir(folder)
        .args(["--noout", "--nonet", "--schema", schema])
        .args(&names)
        .output();
    let report = String::from_utf8(output.expect("xmllint must be installed").stderr).unwrap();
    for (name, body) in names.iter().zip(bodies) {
        assert!(
            report.lines().any(|line| line == format!("{name} {verdict}")),
            "{name}: {body}\n{report}"
        );
    }
}

fn service_of(document: &Document) -> Option<Service> {
    if let Document::Presence(presence) = document { presence.service() } else { None }
}

#[test]
#[ignore = "needs xmllint"]
fn generated_bodies_of_every_kind_and_service_are_valid() {
    let mut random = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    for &kind in Kind::ALL {
        let mut generate = |_| {
            let mut bytes = [0; 400];
            random.fill_bytes(&mut bytes);
            support::bodies::body(&mut Choices::new(&bytes), kind)
        };
        let documents: Vec<Document> = (0..BODIES_OF_EACH_KIND).map(&mut generate).collect();
        for &service in Service::ALL {
            let of_service = documents
                .iter()
                .filter(|document| service_of(document).is_none_or(|own| own == service));
            let bodies: Vec<String> = of_service
                .flat_map(|document| [document.to_xml(), document.to_xml_indented()])
                .collect();
            assert_verdict(&schemas_for(service, "valid"), kind, &bodies, "validates");
        }
    }
}

#[rustfmt::skip]
const WRONG: &[(Kind, &[Edit])] = &[
    (Kind::UserAffiliation, &[
        Unset("presence", "entity"), Unset("tuple", "id"), Repeat("tuple"), Remove("status"), Repeat("status"),
        Set("affiliation", "group", ""), Set("affiliation", "status", "activated"), Set("affiliation", "expires", "soon"),
        Follow("p-id", "<note/>"), Follow("status", "<contact priority='1.5'>a</contact>"),
        Follow("status", "<timestamp>now</timestamp>"), Replace("status", "<status><basic>ajar</basic></status>"),
        Replace("p-id", "<p-id>1</p-id>"),
    ]),
    (Kind::GroupAffiliation, &[Set("affiliation", "client", ""), Set("functionalAlias", "expires", "2031-02-30T00:00:00Z")]),
    (Kind::GroupDynamicData, &[
        Replace("groupStatus", "<mc:groupStatus>calm</mc:groupStatus>"), Set("groupStatus", "ModifiedBy", ""),
        Set("additionalData", "groupCallOngoing", "yes"),
    ]),
    (Kind::UserAliases, &[Set("functionalAlias", "status", "affiliated"), Replace("take-over", "<mc:take-over>yes</mc:take-over>")]),
    (Kind::AliasStatus, &[Set("functionalAlias", "user", ""), Set("functionalAlias", "expires", "soon")]),
    (Kind::Settings, &[
        Unset("entity", "id"), Repeat("entity"), Remove("answer-mode"), Remove("user-profile-index"),
        Replace("answer-mode", "<answer-mode>auto-answer</answer-mode>"),
        Replace("user-profile-index", "<mc:user-profile-index>-1</mc:user-profile-index>"),
        Replace("multiplex-support", "<mc:multiplex-support>yes</mc:multiplex-support>"),
        Replace("multiplex-support", "<selected-user-profile-index xmlns='urn:3gpp:ns:mcpttSettings:1.0'>x</selected-user-profile-index>"),
    ]),
];

#[test]
#[ignore = "needs xmllint"]
fn wrong_bodies_fail_in_every_service() {
    for &service in Service::ALL {
        let folder = schemas_for(service, "wrong");
        for &(kind, edits) in WRONG {
            let sample = fs::read_to_string(format!("{ROOT}/examples/samples/{kind}.xml")).unwrap();
            let sample = sample.replace("ns:mcpttPres", &format!("ns:{service}Pres"));
            let wrong: Vec<String> =
                edits.iter().map(|edit| edit.apply(&sample, 0).unwrap()).collect();
            assert_verdict(&folder, kind, &[sample], "validates");
            assert_verdict(&folder, kind, &wrong, "fails to validate");
        }
    }
}
