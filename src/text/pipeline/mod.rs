//! Streams input through worker threads and writes their output in input order.

mod ordered;
mod sentences;

pub(crate) use ordered::{in_order, thread_count, with_threads};
pub(crate) use sentences::{Inputs, describe, transform};
