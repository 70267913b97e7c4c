//! Says where inside a nested value a conversion failed.

use std::fmt;

use crate::BoxError;

/// An error with the way to it, such as `[3].kind`.
#[derive(Debug)]
struct Located {
    path: String,
    cause: BoxError,
}

impl fmt::Display for Located {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.path.trim_start_matches('.'), self.cause)
    }
}

impl std::error::Error for Located {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&*self.cause)
    }
}

/// The path and the cause of an error. The path is empty if the value itself failed.
pub(crate) fn split(error: BoxError) -> (String, BoxError) {
    match error.downcast::<Located>() {
        Ok(located) => (located.path, located.cause),
        Err(cause) => (String::new(), cause),
    }
}

#[cold]
pub(crate) fn in_field(name: &str, error: BoxError) -> BoxError {
    let (path, cause) = split(error);
    Box::new(Located { path: format!(".{name}{path}"), cause })
}

#[cold]
pub(crate) fn in_element(index: usize, error: BoxError) -> BoxError {
    let (path, cause) = split(error);
    Box::new(Located { path: format!("[{index}]{path}"), cause })
}

/// The reverse of [`split`].
pub(crate) fn join(path: String, cause: BoxError) -> BoxError {
    if path.is_empty() { cause } else { Box::new(Located { path, cause }) }
}
