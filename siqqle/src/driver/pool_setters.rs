//! The settings that the pools of all drivers have.

/// The setters of a `PoolOptions` that keeps its limits at this path of fields.
macro_rules! pool_setters {
    ($($field:ident).+) => {
        /// Sets the most connections open at once: 10 by default, and at least 1.
        pub fn max_size(mut self, connections: usize) -> Self {
            self.$($field).+.max_size = connections;
            self
        }

        /// Sets the fewest connections to keep open: none by default, and at most `max_size`.
        ///
        /// They are opened in the background, with longer and longer pauses while that fails.
        pub fn min_size(mut self, connections: usize) -> Self {
            self.$($field).+.min_size = connections;
            self
        }

        /// Sets how long a call waits for a connection: 30 seconds by default.
        pub fn acquire_timeout(mut self, limit: std::time::Duration) -> Self {
            self.$($field).+.acquire_timeout = limit;
            self
        }

        /// Sets the age past which a connection is closed instead of being lent again. By default
        /// there is none. Work under way is never cut short.
        ///
        /// Each connection gets up to a tenth less, at random, so that they do not all close at once.
        pub fn max_lifetime(mut self, age: std::time::Duration) -> Self {
            self.$($field).+.max_lifetime = Some(age);
            self
        }

        /// Sets how long a connection may go unused before it is closed, down to `min_size`. By
        /// default there is no limit.
        pub fn idle_timeout(mut self, limit: std::time::Duration) -> Self {
            self.$($field).+.idle_timeout = Some(limit);
            self
        }

        /// Sets the most prepared statements that one connection keeps: 256 by default.
        ///
        /// It has no effect on SQL Server, where the server keeps the plans.
        pub fn statement_cache(mut self, statements: usize) -> Self {
            self.$($field).+.statement_cache = statements;
            self
        }
    };
}
pub(crate) use pool_setters;
