//! All sections together.

use askama::Template;

use super::changes::Changes;
use super::inventory::Inventory;
use super::lanes::Picture;
use super::latency::Plot;
use super::method::Method;
use super::problems::Problems;
use super::records::Records;
use super::scene::Scene;
use super::verdict::Verdict;
use crate::output::html::gather::Evidence;
use crate::output::look::Look;

/// A section that would be empty is `None`.
#[derive(Template)]
#[template(path = "body.html", whitespace = "minimize")]
pub struct Body {
    verdict: Verdict,
    picture: Option<Picture>,
    plot: Option<Plot>,
    problems: Option<Problems>,
    changes: Option<Changes>,
    inventory: Option<Inventory>,
    records: Option<Records>,
    method: Method,
}

impl Body {
    /// The limits on lanes, problems, changes and facts are halved `halvings` times.
    pub fn new(evidence: &Evidence, look: &Look, halvings: u32) -> Self {
        let scene = Scene::new(evidence, look, halvings);
        Self {
            verdict: Verdict::new(&scene),
            picture: Picture::new(&scene),
            plot: Plot::new(&scene),
            problems: Problems::new(&scene),
            changes: Changes::new(&scene),
            inventory: Inventory::new(&scene),
            records: Records::new(&scene),
            method: Method::new(&scene),
        }
    }

    pub fn title(&self) -> String {
        format!("{} · {}", self.verdict.headline, self.verdict.subject)
    }
}
