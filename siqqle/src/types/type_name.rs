use std::any::type_name;

/// The name of `T` without its module paths.
pub(crate) fn short_type_name<T: ?Sized>() -> String {
    without_paths(type_name::<T>())
}

fn without_paths(name: &str) -> String {
    let pieces = name.split_inclusive(|c: char| !c.is_alphanumeric() && !"_:".contains(c));
    pieces.map(|piece| piece.rsplit("::").next().unwrap_or(piece)).collect()
}
