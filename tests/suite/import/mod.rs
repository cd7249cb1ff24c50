//! `force import`, and the specs that it prints.

mod duoai;
