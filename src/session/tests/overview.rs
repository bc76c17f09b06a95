use super::{Script, varied};
use crate::session::Record;
use crate::session::overview::{Known, Overview};

fn overview(records: &[Record]) -> Overview {
    let mut overview = Overview::with_timelines();
    records.iter().for_each(|record| overview.observe(record));
    overview
}

fn told(state: Vec<Known>) -> Vec<String> {
    state.iter().map(|known| format!("{} {} #{}", known.topic, known.value, known.n)).collect()
}

#[test]
fn causes_rank_before_their_symptoms() {
    let titles: Vec<_> =
        overview(&varied()).problems().iter().map(|problem| problem.title()).collect();
    assert_eq!(
        titles[..3],
        [
            "Wrong check code: SOH counted in",
            "No reply: the request is wrong",
            "Sent too soon: after an input change or reset"
        ]
    );
}

#[test]
fn state_is_known_now_and_as_of_any_record() {
    let records = varied();
    let overview = overview(&records);
    let [first, third, projector] = overview.displays() else { panic!() };
    assert_eq!(told(first.state()), ["model M551 #3", "power on #5", "input HDMI 2 #16"]);
    assert_eq!(
        told(first.state_at(15, |n| records.get(n as usize - 1))),
        ["model M551 #3", "power on #5", "input HDMI #7"]
    );
    assert_eq!((first.requests, first.answered), (6, 5));
    assert_eq!(told(third.state()), ["temperature 31.5 °C #13"]);
    assert_eq!(
        (projector.name(), told(projector.state())),
        ("192.0.2.20 projector".into(), vec!["power on #18".into()])
    );
}

#[test]
fn monitor_1_behind_two_addresses_is_two_displays_and_a_failed_read_reveals_nothing() {
    let script = Script::tcp()
        .poll()
        .says_on()
        .switch_to("192.0.2.5:1 > 192.0.2.11:7142")
        .ask("A0C", "0062")
        .answer("0AD", "0100620000640010");
    let overview = overview(&script.records());
    let states: Vec<_> =
        overview.displays().iter().map(|display| (display.name(), display.state().len())).collect();
    assert_eq!(states, [("192.0.2.10 monitor 1".into(), 1), ("192.0.2.11 monitor 1".into(), 0)]);
}
