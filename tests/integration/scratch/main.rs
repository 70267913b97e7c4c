//! Schema files, and the scratch servers that load them.

mod build_server;
mod databases;
mod dumps;
#[cfg(feature = "embedded")]
mod embedded;
mod history_tables;
mod layouts;
mod lists;
mod loading;
mod many_statements;
mod processes;
mod text_files;
