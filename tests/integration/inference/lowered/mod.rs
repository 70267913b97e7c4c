//! Inference on SQLite and MySQL, whose statements are parsed and lowered.

mod bench;
mod cases;
mod differential;
mod generator;
mod limits;
