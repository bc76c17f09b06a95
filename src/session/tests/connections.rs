use super::Script;
use crate::capture::Event::{Closed, Connecting, Opened, Refused, Reset, Unreachable};
use crate::capture::Side::{Controller, Display};
use crate::protocol::Code::*;

const MINUTE: u64 = 60_000;

#[test]
fn a_handshake_is_refused_unanswered_or_fine() {
    let connecting = || Script::midstream().event(Connecting);
    assert_eq!(connecting().event(Refused).wait(MINUTE).codes(), [ConnectionRefused]);
    assert_eq!(
        connecting().wait(10_000).event(Connecting).wait(MINUTE).event(Unreachable).codes(),
        [ConnectionUnanswered]
    );
    assert_eq!(connecting().wait(3000).event(Connecting).codes(), [ConnectionUnanswered]);
    assert_eq!(connecting().wait(3000).event(Connecting).event(Opened).wait(MINUTE).codes(), []);
    assert_eq!(connecting().wait(500).codes(), []);
}

#[test]
fn a_reset_is_a_finding_unless_it_follows_a_close() {
    assert_eq!(Script::tcp().event(Reset(Display)).codes(), [ConnectionReset]);
    assert_eq!(Script::tcp().event(Closed(Controller)).event(Reset(Display)).codes(), []);
}

#[test]
fn only_the_display_hangs_up_for_idleness_and_only_after_15_minutes() {
    let idle = |minutes| Script::tcp().wait(10 * MINUTE).poll().says_on().wait(minutes * MINUTE);
    assert_eq!(idle(15).event(Closed(Display)).codes(), [IdleDisconnect]);
    assert_eq!(idle(15).event(Reset(Display)).codes(), [IdleDisconnect]);
    assert_eq!(idle(14).event(Closed(Display)).codes(), []);
    assert_eq!(idle(15).event(Closed(Controller)).event(Closed(Display)).codes(), []);
}

#[test]
fn a_second_connection_needs_the_first_to_be_open_to_the_same_display() {
    let second = |script: Script, link| script.switch_to(link).event(Opened).codes();
    let same_display = "192.0.2.6:50000 > 192.0.2.10:7142";
    assert_eq!(second(Script::tcp(), same_display), [SecondConnection]);
    assert_eq!(second(Script::tcp().event(Closed(Controller)), same_display), []);
    assert_eq!(second(Script::tcp().wait(16 * MINUTE), same_display), []);
    assert_eq!(second(Script::tcp(), "192.0.2.6:50000 > 192.0.2.11:7142"), []);
}
