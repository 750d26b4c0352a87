//! Streams input through worker threads and writes their output in input order.

mod pipeline;
mod sentences;

pub(crate) use pipeline::{in_order, thread_count};
pub(crate) use sentences::{describe, transform};
