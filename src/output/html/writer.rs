//! Takes a session's records, and writes the page when they have ended.

use std::io::{self, Write};

use askama::Template;

use super::gather::Evidence;
use super::view::Body;
use crate::output::look::Look;
use crate::output::writer::{Origin, Writer};
use crate::session::Record;

/// With the style and the script, this stays under the 5 MB that any mail server takes.
const MAX_BODY: usize = 4_500_000;
/// Detail is halved at most this often. What is left then has limits of its own.
const HALVINGS: u32 = 6;

#[derive(Template)]
#[template(path = "page.html", whitespace = "minimize")]
struct Page {
    title: String,
    body: String,
    /// Only the style and the script that bear it may act. It is a digest of the body, so no text
    /// in the body can hold it, and the same session still gives the same page.
    nonce: String,
}

impl Page {
    const STYLE: [&str; 3] = [
        include_str!("../../../templates/style/page.css"),
        include_str!("../../../templates/style/pictures.css"),
        include_str!("../../../templates/style/tables.css"),
    ];
    const SCRIPT: &str = include_str!("../../../templates/page.js");

    fn within(limit: usize, evidence: &mut Evidence, look: &Look) -> askama::Result<Self> {
        let mut halvings = 0;
        loop {
            let view = Body::new(evidence, look, halvings);
            let body = view.render()?;
            if body.len() <= limit || halvings == HALVINGS {
                let nonce = format!("{:x}", md5::compute(&body));
                return Ok(Self { title: view.title(), body, nonce });
            }
            halvings += 1;
            evidence.halve();
        }
    }
}

/// It belongs behind a [`Folded`](crate::output::Folded): a record that is passed over although it
/// passes the filter counts as a repeated poll.
pub struct PageWriter<W: Write> {
    out: W,
    look: Look,
    evidence: Evidence,
}

impl<W: Write> PageWriter<W> {
    pub fn new(out: W, look: Look) -> Self {
        Self { out, look, evidence: Evidence::default() }
    }
}

impl<W: Write> Writer for PageWriter<W> {
    fn begin(&mut self, origin: &Origin) {
        self.evidence.origin = origin.clone();
    }

    fn write(&mut self, record: &Record) -> io::Result<()> {
        self.evidence.observe(record, false);
        Ok(())
    }

    fn pass_over(&mut self, record: &Record) -> io::Result<()> {
        self.evidence.observe(record, true);
        Ok(())
    }

    fn note_remarks(&mut self, remarks: &[String]) {
        self.evidence.remarks.extend_from_slice(remarks);
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        self.evidence.complete();
        let page =
            Page::within(MAX_BODY, &mut self.evidence, &self.look).and_then(|page| page.render());
        writeln!(self.out, "{}", page.map_err(io::Error::other)?)?;
        self.out.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::session::tests::Script;

    #[test]
    fn a_page_that_is_too_large_gives_up_detail_but_no_counts() {
        let faulty = |script: Script, _| script.ask("A0A", "01d6").says_on().wait(1000);
        let mut evidence = Evidence::default();
        for record in (0..400).fold(Script::midstream(), faulty).records() {
            evidence.observe(&record, false);
        }
        evidence.complete();
        let mut body = |limit| Page::within(limit, &mut evidence, &Look::default()).unwrap().body;
        let [whole, small] = [body(MAX_BODY), body(100_000)];
        assert!(whole.len() > 200_000 && whole.contains("800 records, none left out"));
        assert!(
            small.len() <= 100_000 && small.contains("Left out") && small.contains("400 times")
        );
    }
}
