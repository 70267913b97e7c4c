//! What every stage may use.

use std::path::Path;

use crate::backend::Backend;
use crate::cache::Cache;
use crate::diagnostic::Report;
use crate::rerun::RerunTriggers;
use crate::settings::Settings;

/// One run of the build script.
pub(crate) struct Build<'a> {
    pub settings: &'a Settings,
    pub backend: &'a dyn Backend,
    pub package: &'a Path,
    pub out_dir: &'a Path,
    pub report: Report,
    pub rerun: RerunTriggers,
    pub cache: Cache,
}
