//! The selected record as a tree: its findings, then header, body and trailer with their fields.

use std::ops::Range;

use crate::protocol::{ByteRole, Part, Severity};
use crate::session::Record;

const GROUPS: [&str; 3] = ["Header", "Body", "Trailer"];
const BODY: usize = 1;
/// In a pane with fewer rows, header and trailer start out closed.
const ROOMY: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NodeKind {
    Finding(Severity),
    Group {
        group: usize,
        is_open: bool,
    },
    Part {
        group: usize,
        role: ByteRole,
    },
    /// Something about the record that is not in its bytes.
    Fact,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub kind: NodeKind,
    pub name: String,
    pub text: String,
    pub bytes: Range<usize>,
}

#[derive(Default)]
pub struct Tree {
    pub has_focus: bool,
    pub cursor: usize,
    /// Whether each group is open, once the user has chosen.
    chosen: [Option<bool>; 3],
}

impl Tree {
    pub fn nodes(&self, record: &Record, height: usize) -> Vec<Node> {
        let findings = record.findings().iter().map(|finding| Node {
            kind: NodeKind::Finding(finding.severity),
            name: finding.code().into(),
            text: finding.message().into(),
            bytes: finding.range.clone().unwrap_or_default(),
        });
        let mut nodes: Vec<_> = findings.collect();
        let parts = record.message.parts();
        let is_body =
            |part: &Part| matches!(part.role, ByteRole::Code | ByteRole::Field | ByteRole::Noise);
        let start = parts
            .iter()
            .position(|part| is_body(part) && part.range.start > 0)
            .filter(|_| parts.iter().any(|part| !is_body(part)))
            .unwrap_or(0);
        let end = parts.iter().rposition(is_body).map_or(start, |last| last + 1).max(start);
        for (group, parts) in
            [&parts[..start], &parts[start..end], &parts[end..]].into_iter().enumerate()
        {
            let (Some(first), Some(last)) = (parts.first(), parts.last()) else { continue };
            let is_open = self.chosen[group].unwrap_or(group == BODY || height >= ROOMY);
            let text = if is_open { String::new() } else { gist(parts) };
            nodes.push(Node {
                kind: NodeKind::Group { group, is_open },
                name: GROUPS[group].into(),
                text,
                bytes: first.range.start..last.range.end,
            });
            nodes.extend(parts.iter().filter(|_| is_open).map(|part| Node {
                kind: NodeKind::Part { group, role: part.role },
                name: part.name.clone(),
                text: part.meaning.clone(),
                bytes: part.range.clone(),
            }));
        }
        let facts = [
            ("says", Some(record.summary())),
            ("link", Some(record.link().to_owned())),
            ("line", record.line.map(|line| line.to_string())),
        ];
        nodes.extend(facts.into_iter().filter_map(|(name, text)| {
            Some(Node { kind: NodeKind::Fact, name: name.into(), text: text?, bytes: 0..0 })
        }));
        nodes
    }

    /// Opens, closes or, without `open`, toggles the group that the cursor is in.
    pub fn fold(&mut self, nodes: &[Node], open: Option<bool>) {
        let Some(NodeKind::Group { group, .. } | NodeKind::Part { group, .. }) =
            nodes.get(self.cursor).map(|node| node.kind)
        else {
            return;
        };
        let heading = nodes.iter().enumerate().find_map(|(at, node)| match node.kind {
            NodeKind::Group { group: other, is_open } if other == group => Some((at, is_open)),
            _ => None,
        });
        if let Some((at, is_open)) = heading {
            let open = open.unwrap_or(!is_open);
            (self.chosen[group], self.cursor) = (Some(open), if open { self.cursor } else { at });
        }
    }
}

/// What a closed group says of itself.
fn gist(parts: &[Part]) -> String {
    let telling = parts.iter().filter_map(|part| match (part.role, part.name.as_str()) {
        (ByteRole::Framing, _) | (_, "reserved" | "length") => None,
        (_, "destination" | "source") if part.meaning == "controller" => None,
        (ByteRole::Check, name) => Some(format!("{name} {}", part.meaning)),
        _ => Some(part.meaning.clone()),
    });
    telling.collect::<Vec<_>>().join(", ")
}
