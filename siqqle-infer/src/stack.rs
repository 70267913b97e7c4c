//! The caller's stack may be small, and trees nest deeply.

use crate::limits::STACK_BYTES;

/// Runs `work` on a stack that is large enough to build a tree, infer from it and drop it.
/// Gives `None` if there is no such stack to be had.
pub fn on_large_stack<T: Send>(work: impl FnOnce() -> Option<T> + Send) -> Option<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().name("siqqle-infer".to_owned());
        let running = thread.stack_size(STACK_BYTES).spawn_scoped(scope, work).ok()?;
        running.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
