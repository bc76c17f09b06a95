//! A session as one web page that needs no server.
//!
//! `gather` keeps a bounded part of the records, `view` turns that into words and shapes, and the
//! crate's `templates` escape all of it. The style and the script beside them are constants: the
//! script reads the markup, so no text from the wire ever stands in either.

mod gather;
mod view;
mod writer;

#[cfg(test)]
mod tests;

pub use self::writer::PageWriter;
