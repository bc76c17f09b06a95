//! What a release has stored opens whole in every later one. The files in `tests/stored` were
//! written by the version that they are named for, and are never changed.

use serde_json::Value;

use crate::records;

/// Wording may change and keys may be added, but these must keep their values.
fn promised(record: &Value) -> Vec<Value> {
    let keys = [
        "n",
        "time",
        "link",
        "protocol",
        "kind",
        "monitor",
        "command",
        "fields",
        "hex",
        "request",
        "latency_ms",
        "fix",
    ];
    let codes =
        record["findings"].as_array().unwrap().iter().map(|finding| finding["code"].clone());
    keys.iter().map(|key| record[key].clone()).chain(codes).collect()
}

#[test]
fn recordings_and_exports_of_every_release_open_whole() {
    for name in ["0.1.0-proxy", "0.1.0-serial"] {
        let (recording, export) =
            (format!("tests/stored/{name}.pcapng"), format!("tests/stored/{name}.json"));
        let stored: Vec<Value> = serde_json::from_slice(&std::fs::read(&export).unwrap()).unwrap();
        assert!(stored.len() > 5);
        for file in [recording, export] {
            assert_eq!(
                records(&[&file]).iter().map(promised).collect::<Vec<_>>(),
                stored.iter().map(promised).collect::<Vec<_>>(),
                "{file}"
            );
        }
    }
}
