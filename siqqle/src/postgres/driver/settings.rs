//! The session settings that siqqle counts on.

/// The first three decide how the server writes floats, bytes and ranges of dates inside JSON.
/// `ISO` alone keeps the order of day and month for input. Without warnings we would miss the one
/// that says that a commit did not reach its standby.
///
/// These are not in the startup message, which a pooler in session mode would refuse.
pub(super) const APPLY: &str = "
    set extra_float_digits = 3; set bytea_output = hex; set datestyle = iso;
    select pg_catalog.set_config('client_min_messages', 'warning', false)
    where pg_catalog.current_setting('client_min_messages') = 'error'";
