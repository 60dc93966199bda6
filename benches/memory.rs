//! Counts allocations and bytes, for the usual bodies and for the shapes that cost the most.
//! The counts do not depend on the machine, so the promises among them are asserted.

mod common;

use allocation_counter::{AllocationInfo, measure};
use chrono::DateTime;
use mcptt_codec::body::Member;
use mcptt_codec::procedure::{
    FILTER_MEDIA_TYPE, PIDF_MEDIA_TYPE, POC_SETTINGS_MEDIA_TYPE, publish_group_affiliation,
};
use mcptt_codec::server::{ControlledGroup, Membership, Sender};
use mcptt_codec::{Document, GroupId, Parser, Service};

use common::exchange::{ControllingSide, parse};

fn read(body: &str) -> (Document, AllocationInfo) {
    let mut document: Option<Document> = None;
    let heap = measure(|| document = Some(Document::parse(body).unwrap()));
    (document.unwrap(), heap)
}

fn usual_bodies() {
    println!(
        "{:10}{:>10}{:>20}{:>14}{:>22}",
        "Body", "bytes", "allocations to read", "held / input", "allocations to write"
    );
    for (size, body) in common::sizes() {
        let (document, heap) = read(&body);
        let held = heap.bytes_current as f64 / body.len() as f64;
        let mut buffer = String::with_capacity(body.len());
        let writing = measure(|| document.write_to(&mut buffer)).count_total;
        println!("{size:10}{:10}{:20}{held:14.2}{writing:22}", body.len(), heap.count_total);
        assert_eq!(writing, 0, "writing into a buffer with room allocates");
        assert!(size != "large" || held <= 2.0, "the large document holds over twice its input");
    }
}

/// The shortest piece of input that makes each kind of value, with what has to stand around it.
const SHAPES: &[(&str, &str, &str, &str)] = &[
    ("empty tuples", "<presence>", "<tuple/>", "</presence>"),
    ("empty notes", "<presence>", "<note/>", "</presence>"),
    (
        "empty entries",
        "<presence><tuple><status>",
        "<affiliation/>",
        "</status></tuple></presence>",
    ),
    ("empty entities", "<poc-settings>", "<entity/>", "</poc-settings>"),
    ("unknown elements", "<presence>", "<a/>", "</presence>"),
    ("unknown elements and text", "<presence><a>", "<a/>x", "</a></presence>"),
    ("unknown elements with text", "<presence>", "<a>x</a>", "</presence>"),
    ("unknown attributes", "<presence>", "<a b=''/>", "</presence>"),
    ("tuples with stray text", "<presence>", "<tuple>x</tuple>", "</presence>"),
    ("tuples with an attribute", "<presence>", "<tuple a=''/>", "</presence>"),
    ("declarations", "<presence>", "<a xmlns='b'/>", "</presence>"),
];

/// The same for a request: a part's media type, then the pieces.
const PARTS: &[(&str, &str, &str, &str)] = &[
    (INFO, "<mcpttinfo><mcptt-Params>", "<a/>", "</mcptt-Params></mcpttinfo>"),
    (INFO, "<mcpttinfo><mcptt-Params><a>", "<a/>x", "</a></mcptt-Params></mcpttinfo>"),
    (INFO, "<mcpttinfo><mcptt-Params>", "<a>x</a>", "</mcptt-Params></mcpttinfo>"),
    (FILTER_MEDIA_TYPE, "<filter-set>", "<a/>x", "</filter-set>"),
    (FILTER_MEDIA_TYPE, "<filter-set>", "<a>x</a>", "</filter-set>"),
];
const INFO: &str = "application/vnd.3gpp.mcptt-info+xml";

/// Fills a PUBLISH with each shape: as far as it is still read, in one part and in twenty, and to its limit.
fn costly_requests() {
    const LIMIT: usize = 1 << 20;
    let media_type =
        |start: &str| if start.contains("poc") { POC_SETTINGS_MEDIA_TYPE } else { PIDF_MEDIA_TYPE };
    let lists = SHAPES.iter().map(|&(_, start, piece, end)| (media_type(start), start, piece, end));
    println!("\n{:60}{:>10}{:>10}{:>10}", "Peak MiB for a PUBLISH", "1 part", "20 parts", "1 MiB");
    for (media_type, start, piece, end) in lists.chain(PARTS.iter().copied()) {
        let [one, many, full] = [(1, 10_400), (20, 490), (1, LIMIT)].map(|(parts, most)| {
            let head = format!("--b\r\nContent-Type: {media_type}\r\n\r\n{start}");
            let room = (LIMIT - "--b--".len()) / parts - head.len() - end.len() - "\r\n".len();
            let body = [&head, &piece.repeat(most.min(room / piece.len())), end, "\r\n"]
                .concat()
                .repeat(parts)
                + "--b--";
            let headers = [("Event", "presence"), ("Content-Type", "multipart/mixed;boundary=b")];
            let heap = measure(|| {
                let error = Parser::lenient().parse_request("PUBLISH", headers, &body).err();
                assert_eq!(error.is_some_and(|error| error.refusal().is_some()), most == LIMIT);
            });
            assert!(heap.bytes_max <= 20 << 20, "{start}{piece} takes over 20 MiB");
            heap.bytes_max as f64 / LIMIT as f64
        });
        println!("{:60}{one:10.1}{many:10.1}{full:10.1}", [start, piece].concat());
    }
}

fn states() {
    let side = ControllingSide::new(30);
    let mut served = None;
    let heap = measure(|| served = Some(Box::new(side.joined_user()))).bytes_current;
    println!("\nA served user with 30 groups holds {heap} bytes, so 100,000 need {} MB", heap / 10);
    assert!(heap <= 22_000, "a served user holds over 22 kB");
    #[cfg(feature = "serde")]
    println!("As JSON it has {} bytes", serde_json::to_string(&served).unwrap().len());

    let id: GroupId = common::id("fire", 0);
    let (mut group, now) =
        (ControlledGroup::new(Service::Mcptt, id.clone()).unwrap(), DateTime::UNIX_EPOCH);
    let sender = Sender::Authorised(common::id("server", 0));
    let mut bytes_of_join = |number: u32| {
        let member = Member::new(common::id("user", number)).with_client(common::client(number));
        let join = parse(&publish_group_affiliation(Service::Mcptt, &id, member).to_message());
        let heap = measure(|| {
            assert!(group.handle_request(&join, &sender, Membership::Member, now).is_success());
            while group.poll_action().is_some() {}
        });
        heap.bytes_total
    };
    let most = (0..=2000).map(&mut bytes_of_join).max().unwrap();
    println!("A join to a group of up to 2,000 allocates at most {most} bytes");
    assert!(most < 20_000, "a join copies the group");
}

fn notified_bytes() {
    let [few, many] = [100, 1000].map(|count| ControllingSide::new(count).notified_bytes());
    println!("\nJoining 100 groups notifies {few} bytes, and joining 1,000 notifies {many}");
    assert!(many <= 15 * few, "the NOTIFYs grow faster than the list");
}

fn main() {
    notified_bytes();
    usual_bodies();
    states();
    costly_requests();
}
