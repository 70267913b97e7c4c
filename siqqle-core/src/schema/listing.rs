//! The files that a list of paths and globs stands for.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use super::layout;
use crate::order;
use crate::path_glob::Glob;
use crate::text_file::{self, FileError, real_path};

/// Languages that migrations are written in, and SQL under endings that are not read.
const OTHER_ENDINGS: &[&str] = &[
    "cjs", "clj", "cs", "ex", "exs", "go", "groovy", "java", "js", "kt", "kts", "mjs", "pgsql",
    "php", "psql", "py", "rb", "rs", "scala", "sh", "tmpl", "ts",
];

/// Where a schema's files are.
#[derive(Clone, Debug, Default)]
pub struct Listing {
    /// The files that are run, in order.
    pub files: Vec<PathBuf>,
    /// The folders of migrations, which hold other files too.
    pub folders: BTreeSet<PathBuf>,
}

impl Listing {
    /// Lists folders, files and globs, one after another. A file runs where it is first named.
    pub fn of(paths: &[PathBuf]) -> Result<Self, FileError> {
        let mut all = Self::default();
        for path in paths {
            let one = match Glob::of(path)? {
                Some(glob) => Self::of_glob(&glob)?,
                None => Self::of_path(path)?,
            };
            let earlier: HashSet<_> = all.files.iter().map(|file| real_path(file)).collect();
            all.files.extend(one.files.into_iter().filter(|it| !earlier.contains(&real_path(it))));
            all.folders.extend(one.folders);
        }
        Ok(all)
    }

    pub(super) fn of_path(path: &Path) -> Result<Self, FileError> {
        if !path.is_dir() {
            return Ok(Self { files: vec![path.to_owned()], folders: BTreeSet::new() });
        }
        let files = layout::migrations(path, text_file::sql_files(path)?);
        Ok(Self { files, folders: order::tree_of([path.to_owned()]) })
    }

    fn of_glob(glob: &Glob) -> Result<Self, FileError> {
        let found = glob.files()?;
        let matches: BTreeSet<_> =
            order::tree_of(found.iter().filter_map(|file| glob.match_of(file)));
        let mut all = Self::default();
        for path in matches {
            let one = Self::of_path(path)?;
            all.files.extend(one.files);
            all.folders.extend(one.folders);
            if layout::is_versioned(&glob.folder, path) {
                all.folders.extend(path.parent().map(Path::to_owned));
            }
        }
        all.files = layout::upward(&glob.folder, all.files);
        Ok(all)
    }

    /// A remark that names the migrations that are not SQL, if there are any.
    pub fn passed_over(&self, show: impl Fn(&Path) -> String) -> Option<String> {
        const NAMED: usize = 5;

        let in_folder = |folder: &PathBuf| {
            let is_wanted = |path: &Path| is_other_migration(folder, path);
            layout::upward(
                folder,
                text_file::files(folder, &|_| true, &is_wanted).unwrap_or_default(),
            )
        };
        let mut seen: HashSet<_> = self.files.iter().cloned().collect();
        let paths = self.folders.iter().flat_map(in_folder).filter(|it| seen.insert(it.clone()));
        let names: Vec<_> = paths.map(|path| format!("`{}`", show(&path))).collect();
        let subject = match names.len() {
            0 => return None,
            1 => format!("the migration {} was", names[0]),
            2..=NAMED => format!("the migrations {} were", names.join(", ")),
            all => format!(
                "the migrations {} and {} more were",
                names[..NAMED].join(", "),
                all - NAMED
            ),
        };
        Some(format!("{subject} passed over, since only `.sql` files are run"))
    }
}

fn is_other_migration(folder: &Path, path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default();
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    // SeaORM and others put a letter first, since a module's name cannot start with a digit.
    let is_module =
        stem.strip_prefix(['m', '_']).is_some_and(|it| it.starts_with(char::is_numeric));
    OTHER_ENDINGS.iter().any(|known| ending.eq_ignore_ascii_case(known))
        && !stem.ends_with("_test")
        && (is_module || layout::is_versioned(folder, path))
}
