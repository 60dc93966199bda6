//! The manual. Each of its pages is a module here, and a file in the repository's folder `docs`.
//!
//! | Page | Topic |
//! |---|---|
//! | [Glossary](glossary) | The specification's nouns, and a few of ours |
//! | [Bodies](bodies) | The six kinds of body, and what is written |
//! | [Reading](reading) | What is repaired, kept and refused; encodings and limits |
//! | [Rules](rules) | Every rule that is checked |
//! | [Requests](requests) | Sending and receiving whole requests and responses |
//! | [Protection](protection) | Encryption and signatures |
//! | [A client](client) | Joining groups and activating aliases |
//! | [A server](server) | The participating and the controlling function |
//! | [Agreement](agreement) | What the states do when messages are lost |
//! | [Inspect](inspect) | Why a user is not on a group |
//! | [Other implementations](peers) | What they send and expect, and what to choose |
//! | [Schemas](schemas) | Validating a body with xmllint |
//! | [The specification's defects](specification_defects) | Each defect, and what the crate does about it |
//! | [Performance](performance) | Time and memory, beside other crates |
//! | [Compatibility](compatibility) | The promises for the API and stored data; features and wasm32 |
//! | [Changelog](changelog) | What each release changes for a caller |
//! | [Architecture](architecture) | The layers, and how to extend them |
//! | [Testing](testing) | The tests, the fuzz targets and CI |

/// A page defines each of its links as the name of a file. The first definition of a link counts, so
/// `links.md` turns them into links to these modules. A test checks that it has them all.
macro_rules! pages {
    ($($name:ident: $file:literal,)+) => {$(
        #[doc = include_str!("links.md")]
        #[doc = include_str!(concat!("../../", $file))]
        pub mod $name {}
    )+};
}

pages! {
    glossary: "docs/glossary.md",
    bodies: "docs/bodies.md",
    reading: "docs/reading.md",
    rules: "docs/rules.md",
    requests: "docs/requests.md",
    client: "docs/client.md",
    server: "docs/server.md",
    agreement: "docs/agreement.md",
    inspect: "docs/inspect.md",
    peers: "docs/peers.md",
    schemas: "docs/schemas.md",
    specification_defects: "docs/specification-defects.md",
    performance: "docs/performance.md",
    compatibility: "docs/compatibility.md",
    changelog: "CHANGELOG.md",
    architecture: "docs/architecture.md",
    testing: "docs/testing.md",
}

// Its examples can run only with the feature.
#[cfg(any(feature = "protection", not(doctest)))]
pages! {
    protection: "docs/protection.md",
}
