//! Reads captures. Files that follow on in time, as a ring buffer's do, are read as one.

use std::collections::{HashSet, VecDeque};
use std::io::{self, Read};
use std::time::{Duration, Instant};

use mcptt_codec::ErrorCode;

use super::show_failures;
use crate::follow::failure::Failure;
use crate::follow::window::Window;
use crate::follow::{End, Follower};
use crate::input::capture::{Network, Next, Records, Remark, SignOfSip};
use crate::input::file::Input;
use crate::input::message::Place;
use crate::input::pipe::{Pipe, TICK};
use crate::output::{Found, Show};

/// A file goes on from the one before if it starts at most this much later.
const LONGEST_PAUSE: Duration = Duration::from_secs(600);
/// Packets from several interfaces are written a little out of order.
const LONGEST_OVERLAP: Duration = Duration::from_millis(50);

/// In a live capture, the ticks after which a connection is read without its start, and after which
/// a request is shown without its answer.
const TICKS_TO_START: usize = 2;
const TICKS_TO_SHOW: usize = 5;
/// How often a live capture is searched for failures. One is shown when it is found a second time.
const SEARCH_INTERVAL: Duration = Duration::from_millis(1500);

/// One capture, which may have several files.
struct Capture {
    network: Network,
    window: Window,
    follower: Follower,
    /// Of its first packet, and the latest of any.
    times: Option<(Duration, Duration)>,
    last_file: u32,
    messages_before: usize,
    /// Why a file was not read to its end.
    damage: Vec<(u32, String)>,
    /// The keys of those that a live capture has shown, and that still last.
    shown_failures: HashSet<u64>,
}

/// The capture that the next file may go on from.
#[derive(Default)]
pub struct Captures(Option<Capture>);

impl Captures {
    pub fn read(
        &mut self,
        file: u32,
        Input { start, rest, is_pipe }: Input,
        show: &mut Show<'_>,
    ) -> io::Result<()> {
        let input = io::Cursor::new(start).chain(rest);
        let mut records: Records<Box<dyn Read>> =
            Records::new(if is_pipe { Box::new(Pipe::new(input)) } else { Box::new(input) });
        let (mut place, mut live) = (Place { file, number: 0 }, is_pipe.then(Live::new));
        let ending = loop {
            match records.next() {
                Ok(Next::Packet(packet)) => {
                    place.number += 1;
                    if place.number == 1
                        && !self
                            .0
                            .as_ref()
                            .is_some_and(|earlier| earlier.is_followed_by(packet.time))
                    {
                        self.finish(show)?;
                    }
                    let capture = self.current(file, show);
                    let (first, latest) = capture.times.unwrap_or((packet.time, packet.time));
                    capture.times = Some((first, latest.max(packet.time)));
                    capture.network.packet(place, packet);
                    capture.show_messages(None, show)?;
                }
                Ok(Next::UnreadBlock(block_type)) => {
                    let next = Place { number: place.number + 1, ..place };
                    self.current(file, show)
                        .network
                        .wire
                        .remark(Remark::UnreadBlock(block_type), next);
                }
                Ok(Next::Nothing) => {}
                Ok(Next::End) => break Ok(None),
                Ok(Next::Cut) => break Ok(Some(Remark::CutFile)),
                Err(error) => {
                    break Err(format!(
                        "the capture cannot be read after packet {}: {error}",
                        place.number
                    ));
                }
            }
            if let (Some(live), Some(capture)) = (&mut live, &mut self.0) {
                live.tick_if_due(place, capture, show)?;
            }
        };
        let capture = self.current(file, show);
        match ending {
            Ok(None) => {}
            Ok(Some(remark)) => {
                capture.network.wire.remark(remark, Place { number: place.number + 1, ..place })
            }
            Err(cause) => capture.damage.push((file, cause)),
        }
        Ok(())
    }

    fn current(&mut self, file: u32, show: &mut Show<'_>) -> &mut Capture {
        show.unit = "packet";
        let capture = self.0.get_or_insert_with(|| Capture {
            network: Network::default(),
            window: Window::default(),
            follower: Follower::new(End::Capture { millis: 0 }),
            times: None,
            last_file: file,
            messages_before: show.counts.messages,
            damage: Vec::new(),
            shown_failures: HashSet::new(),
        });
        capture.last_file = file;
        capture
    }

    pub fn finish(&mut self, show: &mut Show<'_>) -> io::Result<()> {
        self.0.take().map_or(Ok(()), |capture| capture.finish(show))
    }
}

fn millis(time: Duration) -> u64 {
    time.as_millis().try_into().unwrap_or(u64::MAX)
}

impl Capture {
    /// Two captures of one exchange, as from two hosts, start at about the same time. They are not one.
    fn is_followed_by(&self, start: Duration) -> bool {
        self.times.is_none_or(|(first, latest)| {
            start > first
                && latest.saturating_sub(start) <= LONGEST_OVERLAP
                && start.saturating_sub(latest) <= LONGEST_PAUSE
        })
    }

    /// Shows the messages that no longer fit in the window, and those that start at or before `due`.
    fn show_messages(&mut self, due: Option<Place>, show: &mut Show<'_>) -> io::Result<()> {
        for captured in self.network.wire.found.drain(..) {
            show.names.learn_all_in(captured.after_headers());
            self.window.push(captured);
        }
        let is_alone = self.window.taken == 1 && due == Some(Place::LAST);
        while let Some(held) = self.window.pop(due) {
            let moment = self.follower.reach(held.origin.packet, Some(millis(held.origin.time)));
            if let Some(captured) = &held.message {
                let (message, origin, answer) =
                    (&captured.message(), Some(held.origin), held.answered_by.as_ref());
                let found = Found {
                    message,
                    text: &captured.bytes,
                    line_starts: &[],
                    moment,
                    origin,
                    answer,
                    is_alone,
                };
                show.message(&found, &mut self.follower)?;
            }
            if let Some(answer) = &held.says {
                show.answer(answer, &mut self.follower)?;
            }
        }
        Ok(())
    }

    fn finish(mut self, show: &mut Show<'_>) -> io::Result<()> {
        self.network.finish();
        self.show_messages(Some(Place::LAST), show)?;
        show.counts.others += self.window.others;
        show.counts.other_packets += self.network.wire.other_packets;
        show.enter_file(self.last_file)?;
        show.gap()?;

        let mut remarks = std::mem::take(&mut self.network.wire.remarks);
        let has_sip = self.window.taken + self.window.others > 0;
        let hides_ours = remarks.keys().any(|remark| {
            matches!(remark, Remark::Begun | Remark::Stray | Remark::Unread(SignOfSip::Yes, _))
        });
        if self.damage.is_empty()
            && show.counts.messages == self.messages_before
            && (!has_sip || hides_ours)
        {
            match remarks.pop_last() {
                Some((gravest, places)) => show.found_nothing_but(gravest, places)?,
                None => show.unreadable(
                    ErrorCode::Malformed,
                    "no SIP message was found in this capture",
                    "check the capture's interface and filter, and that it keeps whole packets",
                )?,
            }
        }
        for (file, cause) in &self.damage {
            show.enter_file(*file)?;
            show.unreadable(
                ErrorCode::Malformed,
                cause,
                "repair it with pcapfix, or save it again from Wireshark",
            )?;
        }
        for (remark, places) in remarks {
            show.passed_over(remark, places)?;
        }
        let (mut failures, forgotten) =
            self.follower.finish(self.times.map(|(_, latest)| millis(latest)));
        failures.retain(|failure| !self.shown_failures.contains(&failure.key()));
        show_failures(failures, forgotten, show)
    }
}

/// Brings the output of a capture that is still being written up to date.
struct Live {
    next_tick: Instant,
    /// The last packet before each of the latest ticks, the newest first.
    reached: VecDeque<Place>,
    next_search: Instant,
    /// The keys of the failures that the last search found.
    found: HashSet<u64>,
}

impl Live {
    fn new() -> Self {
        let now = Instant::now();
        Self {
            next_tick: now + TICK,
            reached: VecDeque::new(),
            next_search: now + SEARCH_INTERVAL,
            found: HashSet::new(),
        }
    }

    fn tick_if_due(
        &mut self,
        place: Place,
        capture: &mut Capture,
        show: &mut Show<'_>,
    ) -> io::Result<()> {
        let now = Instant::now();
        if now < self.next_tick {
            return Ok(());
        }
        self.next_tick = now + TICK;
        self.reached.truncate(TICKS_TO_SHOW);
        self.reached.push_front(place);
        if let Some(&waited_for) = self.reached.get(TICKS_TO_START) {
            capture.network.start_streams_before(waited_for);
        }
        capture.show_messages(self.reached.get(TICKS_TO_SHOW).copied(), show)?;
        // Such a capture ends when someone stops it, which may stop this program too.
        if show.options.shows_only_failures && now >= self.next_search {
            self.next_search = now + SEARCH_INTERVAL;
            let mut failures = capture.follower.failures();
            failures.retain(Failure::lasts);
            let found_before =
                std::mem::replace(&mut self.found, failures.iter().map(Failure::key).collect());
            capture.shown_failures.retain(|key| self.found.contains(key));
            failures.retain(|failure| {
                found_before.contains(&failure.key())
                    && capture.shown_failures.insert(failure.key())
            });
            show.failures(failures)?;
        }
        show.flush()
    }
}
