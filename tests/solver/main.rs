//! The solver through the library's public interface.

mod brute_force;
mod random_case;
mod random_fields;
