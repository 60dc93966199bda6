//! The time and the memory that hostile bodies take at the default limits, through each way of reading.
//! Memory does not depend on the machine, so its bound is asserted. Time is shown beside a usual body's.

use std::hint::black_box;
use std::time::Instant;

use allocation_counter::measure;
use mcptt_codec::procedure::{PIDF_MEDIA_TYPE, POC_SETTINGS_MEDIA_TYPE};
use mcptt_codec::{Document, Kind, Parser};

const FLOOR: usize = 20 << 20;
const NAMESPACES: &str = "xmlns='urn:ietf:params:xml:ns:pidf' xmlns:m='urn:3gpp:ns:mcpttPresInfo:1.0' entity='sip:g@example.org'";

/// What stands in the root's tag, before the pieces and after them, and the piece.
struct Shape {
    name: &'static str,
    root: String,
    around: (&'static str, &'static str),
    piece: String,
}

impl Shape {
    fn new(name: &'static str, piece: &str) -> Self {
        Self { name, root: String::new(), around: ("", ""), piece: piece.to_owned() }
    }

    /// `padding` spaces after each piece make it less dense.
    fn body(&self, bytes: usize, padding: usize) -> String {
        let Self { root, around: (before, after), .. } = self;
        let piece = self.piece.clone() + &" ".repeat(padding);
        let count = (bytes - root.len() - 300) / (piece.len() + 5 * piece.matches('#').count());
        let pieces: String =
            (0..count).map(|number| piece.replace('#', &format!("{number:06}"))).collect();
        if self.piece.contains("entity") {
            return format!("<poc-settings>{pieces}</poc-settings>");
        }
        format!("<presence {NAMESPACES}{root}>{before}{pieces}{after}</presence>")
    }
}

fn usual() -> Shape {
    let client = "client='urn:uuid:6f1d0c52-8a47-4b1e-9c3d-2e5a7b#' expires='2031-03-04T05:06:07Z'";
    Shape::new(
        "a usual group",
        &format!(
            "<tuple id='sip:user-#@example.org'><status><m:affiliation {client}/></status></tuple>"
        ),
    )
}

fn hostile() -> Vec<Shape> {
    let bindings: String =
        (0..120).map(|number| format!(" xmlns:p{number:03}='u:{number}'")).collect();
    let long_namespace = format!(" xmlns:q='{}'", "n".repeat(1000));
    let in_status = ("<tuple id='a'><status>", "</status></tuple>");
    let attributes: String = (0..250).map(|number| format!(" a{number}=''")).collect();
    vec![
        Shape::new("empty tuples", "<tuple/>"),
        Shape::new("tuples with a status", "<tuple id='#'><status/></tuple>"),
        Shape::new("tuples with stray text", "<tuple>x</tuple>"),
        Shape::new("empty notes", "<note/>"),
        Shape::new("empty entities", "<entity/>"),
        Shape { around: in_status, ..Shape::new("empty entries", "<m:affiliation/>") },
        Shape {
            around: in_status,
            ..Shape::new("one entry again and again", "<m:affiliation client='a'/>")
        },
        Shape { around: in_status, ..Shape::new("misspelt entries", "<m:afiliation client='#'/>") },
        Shape::new("unknown elements", "<a/>"),
        Shape::new("unknown elements with content", "<a b=''>x</a>"),
        Shape::new("many attributes", &format!("<a{attributes}/>")),
        Shape::new("declarations", "<a xmlns='b'/>"),
        Shape { root: long_namespace, ..Shape::new("a long namespace", "<q:a/>") },
        Shape { root: bindings.clone(), ..Shape::new("many bindings", "<p000:a/>") },
        Shape {
            root: bindings,
            around: ("<a>", "</a>"),
            ..Shape::new("many prefixes in a text", "p000: p001: ")
        },
        Shape::new("stray text", "x"),
        Shape { around: ("<note>", "</note>"), ..Shape::new("references", "&lt;") },
    ]
}

type Way = fn(&str) -> bool;

/// Each tells whether the body was read.
const WAYS: [(&str, Way); 3] = [
    ("parse", |body| black_box(Document::parse(body)).is_ok()),
    ("examine", |body| {
        black_box(Parser::lenient().examine(
            body,
            (!body.starts_with("<poc")).then_some(Kind::GroupDynamicData),
            None,
        ))
        .is_ok()
    }),
    ("NOTIFY", |body| {
        let (event, media_type, kind) = if body.starts_with("<poc") {
            ("poc-settings", POC_SETTINGS_MEDIA_TYPE, Kind::Settings)
        } else {
            ("presence", PIDF_MEDIA_TYPE, Kind::GroupDynamicData)
        };
        let headers = [("Event", event), ("Content-Type", media_type)];
        black_box(Parser::lenient().subscription(kind).parse_request("NOTIFY", headers, body))
            .is_ok()
    }),
];

/// The peak as a multiple of the body's size, and the least of three times in seconds.
fn cost(way: Way, body: &str) -> (f64, f64) {
    let peak = measure(|| _ = way(body)).bytes_max as usize;
    assert!(peak <= FLOOR.max(20 * body.len()), "{peak} bytes for {:.300}", body);
    let time = |_| {
        let start = Instant::now();
        way(body);
        start.elapsed().as_secs_f64()
    };
    let rounds = if cfg!(debug_assertions) { 0 } else { 3 };
    (peak as f64 / body.len() as f64, (0..rounds).map(time).fold(f64::NAN, f64::min))
}

/// The least padding with which the shape is read, which is where it costs the most.
fn least_padding(shape: &Shape, bytes: usize) -> usize {
    let paddings: Vec<usize> = (0..256).collect();
    paddings.partition_point(|&padding| Document::parse(shape.body(bytes, padding)).is_err())
}

fn main() {
    // `cargo test` checks the bound on memory, for which any size past the floor will do.
    let bytes = if cfg!(debug_assertions) { 5 << 18 } else { 16 << 20 };
    let body = usual().body(bytes, 0);
    assert!(WAYS.iter().all(|(_, way)| way(&body)));
    let usual_seconds = WAYS.map(|(_, way)| cost(way, &body).1);

    println!("Bodies of {bytes} bytes: peak memory / size, and time / that of a usual body");
    println!("{:44}{}", "", WAYS.map(|(name, _)| format!("{name:>16}")).concat());
    for shape in hostile() {
        let padding = least_padding(&shape, bytes);
        for (density, padding) in
            [("dense", 0), ("just read", padding)].into_iter().take(1 + usize::from(padding > 0))
        {
            let body = shape.body(bytes, padding);
            print!("{:44}", format!("{}, {density}", shape.name));
            for ((_, way), usual_seconds) in WAYS.into_iter().zip(usual_seconds) {
                let (memory, seconds) = cost(way, &body);
                print!("{memory:9.1}{:7.1}", seconds / usual_seconds);
            }
            println!();
        }
    }
    #[cfg(feature = "serde")]
    stored(bytes);
}

#[cfg(feature = "serde")]
fn stored(bytes: usize) {
    let load: Way = |json| black_box(serde_json::from_str::<mcptt_codec::Presence>(json)).is_ok();
    let usual =
        serde_json::to_string(&mcptt_codec::Presence::parse(usual().body(bytes, 0)).unwrap())
            .unwrap();
    assert!(load(&usual));
    let usual_seconds = cost(load, &usual).1 * bytes as f64 / usual.len() as f64;
    let element = r#"{"extensions":{"elements":["<a"#;
    println!("\nThrough serde, as JSON");
    for (name, before, piece, after) in [
        ("empty tuples", r#"{"tuples":["#, "{},", "{}]}"),
        ("empty entries", r#"{"tuples":[{"status":{"affiliations":["#, "{},", "{}]}}]}"),
        ("empty notes", r#"{"notes":["#, r#"{"text":""},"#, r#"{"text":""}]}"#),
        ("many elements", r#"{"extensions":{"elements":["#, r#""<a/>","#, r#""<a/>"]}}"#),
        ("many children", element, "><a/", r#"></a>"]}}"#),
        ("many bindings", element, " xmlns:p#='u:#'", r#"/>"]}}"#),
    ] {
        let count = bytes / (piece.len() + 5 * piece.matches('#').count());
        let pieces: String =
            (0..count).map(|number| piece.replace('#', &format!("{number:06}"))).collect();
        let (memory, seconds) = cost(load, &[before, &pieces, after].concat());
        println!("{name:44}{memory:9.1}{:7.1}", seconds / usual_seconds);
    }
}
