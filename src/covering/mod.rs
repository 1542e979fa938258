//! Refining and searching.
