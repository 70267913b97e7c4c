//! A build script with no cargo around it, so that a test of the generator takes milliseconds.
//!
//! Each argument is a call on `Config`, with spaces between its words: `derive Hash`. A list has
//! commas between its items.

use siqqle_build::{Config, Engine, Library};

fn main() {
    let configure = |config: Config, call: String| match call.splitn(3, ' ').collect::<Vec<_>>()[..]
    {
        ["schema", path] => config.schema(path),
        ["queries", folder] => config.queries(folder),
        ["schemas", paths] => config.schemas(paths.split_terminator(',')),
        ["query_paths", paths] => config.query_paths(paths.split_terminator(',')),
        ["engine", "sqlite"] => config.engine(Engine::Sqlite),
        ["engine", "mysql"] => config.engine(Engine::MySql),
        ["edition", number] => config.edition(number.parse().unwrap()),
        ["derive", path] => config.derive(path),
        ["infer_with", "chrono"] => config.infer_with(Library::Chrono),
        ["map_type", from, to] => config.map_type(from, to),
        ["map_column", from, to] => config.map_column(from, to),
        _ => panic!("unknown call: {call}"),
    };
    std::env::args().skip(1).fold(Config::new(), configure).generate();
}
