//! Follows `mod` and `include!` from each crate root, as rustc does.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use siqqle_core::order;

use super::{Crate, Item, ItemId, Meaning, Placed, Program, Resolved, Scope, ScopeId, ScopeMember};
use crate::context::Build;
use crate::diagnostic::{Diagnostic, FileId};
use crate::fingerprint::fingerprint;
use crate::scan::cfg::Cfg;
use crate::scan::manifest::{CrateKind, Manifest};
use crate::scan::outline::{
    self, Attribute, Attributes, Child, ConstantValue, Content, Invocation, Visibility,
};
use crate::scan::packages::{Packages, ROOT};

struct Loader<'a, 'b> {
    program: &'a mut Program,
    build: &'a mut Build<'b>,
    /// A file can be a module of several crates.
    files: HashMap<PathBuf, FileId>,
    /// The files being read, so that one that names itself ends the descent.
    open: Vec<PathBuf>,
}

/// Where the files of a scope's modules are looked for.
#[derive(Clone)]
struct Folders {
    of_file: PathBuf,
    /// What `#[path]` is relative to.
    explicit: PathBuf,
    implicit: PathBuf,
}

impl Program {
    pub(in crate::scan) fn load(manifest: Manifest, build: &mut Build<'_>) -> Self {
        let mut program = Self { packages: Packages::read(build.package), ..Self::default() };
        program.uses_postgres_types = build.backend.rules().uses_postgres_types;
        let mut loader = Loader::new(&mut program, build);
        for listed in &manifest.crates {
            loader.load_crate(&listed.name, listed.kind, &listed.root, ROOT);
        }
        program.manifest = manifest;
        program.is_fully_parsed = program.crates.iter().all(|krate| krate.is_fully_parsed);
        program.sort_out_calls(build);
        program.find_traits();
        program
    }

    pub(super) fn load_dependency(&mut self, package: usize, build: &mut Build<'_>) {
        self.packages.watch(package, &mut build.rerun);
        let name = self.packages.name_of(package).unwrap_or_default().to_owned();
        let root = self.packages.get(package).package.library.clone();
        Loader::new(self, build).load_crate(&name, CrateKind::Dependency, &root, package);
    }

    /// Tells the calls of our macros from those of others with the same names.
    fn sort_out_calls(&mut self, build: &mut Build<'_>) {
        for call in self
            .other_calls
            .iter()
            .filter(|call| matches!(call.it.content, Content::IncludesGenerated))
        {
            let krate = &mut self.crates[self.scopes[call.scope.0].krate];
            krate.includes_generated |= !call.cfg.is_never();
            if call.scope != krate.root && !call.cfg.is_never() {
                let error =
                    Diagnostic::error("the generated code must be included in the crate root");
                let fix = format!("move this line to the top level of {}", krate.root_name);
                build.report.add(error.at(call.file.span(&call.it.at), "").help(fix));
            }
        }
        let is_ours: Vec<_> = self.other_calls.iter().map(|call| self.is_ours(call)).collect();
        let mut is_ours = is_ours.into_iter();
        self.calls = self.other_calls.extract_if(.., |_| is_ours.next() == Some(true)).collect();
    }

    fn is_ours(&self, call: &Placed<Invocation>) -> bool {
        let names: &[&str] = match &call.it.content {
            Content::Declarations(declarations) if !declarations.is_empty() => &["queries"],
            Content::Types(_) => &["mapped"],
            Content::Malformed { .. } => &["queries", "mapped"],
            _ => return false,
        };
        let is_defined_here = |name: &str| {
            self.other_calls.iter().any(
                |other| matches!(&other.it.content, Content::Rules(defined, _) if defined == name),
            )
        };
        let is_named_so = |name: &String| names.contains(&name.as_str());
        match (self.resolve(call.scope, &call.it.path), &call.it.path[..]) {
            (Some(Resolved::External(path)), _) => {
                path.last().is_some_and(is_named_so) && path[0] == "siqqle"
            }
            // From `#[macro_use]`, a glob or a re-export. A module of that name does not hide it.
            (_, [.., name]) => is_named_so(name) && !is_defined_here(name),
            _ => false,
        }
    }
}

impl<'a, 'b> Loader<'a, 'b> {
    fn new(program: &'a mut Program, build: &'a mut Build<'b>) -> Self {
        Self { program, build, files: HashMap::new(), open: Vec::new() }
    }

    fn load_crate(&mut self, name: &str, kind: CrateKind, path: &Path, package: usize) {
        let root = self.new_scope(self.program.crates.len(), None, None, Cfg::ALWAYS);
        self.program.crates.push(Crate {
            name: name.to_owned(),
            kind,
            root,
            root_name: self.build.report.display(path),
            includes_generated: false,
            is_fully_parsed: true,
            package,
        });
        self.load_file(root, path, None);
    }

    fn new_scope(
        &mut self,
        krate: usize,
        parent: Option<ScopeId>,
        name: Option<String>,
        cfg: Cfg,
    ) -> ScopeId {
        let is_block = parent.is_some() && name.is_none();
        self.program.scopes.push(Scope {
            krate,
            parent,
            name,
            is_block,
            cfg,
            members: HashMap::new(),
            globs: Vec::new(),
            functions: Vec::new(),
            constants: Vec::new(),
        });
        ScopeId(self.program.scopes.len() - 1)
    }

    /// `implicit` is the folder of its modules, if that is not the file's own.
    fn load_file(&mut self, scope: ScopeId, path: &Path, implicit: Option<PathBuf>) {
        let real = std::fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        if self.open.contains(&real) {
            return;
        }
        let package = self.program.crate_of(scope).package;
        if !self.program.packages.get(package).is_fetched {
            self.build.rerun.add_path(path);
        }
        let Some((file, mut outline)) = self.outline(path, &real) else {
            // A missing or broken file is rustc's to report, in its own better words.
            let krate = self.program[scope].krate;
            self.program.crates[krate].is_fully_parsed &= self.program[scope].cfg.is_never();
            return;
        };
        if package != ROOT {
            outline.settle_as_dependency(&self.program.packages.get(package).features);
        }
        let of_file = path.parent().unwrap_or(path).to_owned();
        let folders = Folders {
            implicit: implicit.unwrap_or(of_file.clone()),
            explicit: of_file.clone(),
            of_file,
        };
        self.open.push(real);
        self.fill(scope, file, outline, &folders);
        self.open.pop();
    }

    fn outline(&mut self, path: &Path, real: &Path) -> Option<(FileId, outline::Scope)> {
        let build = &mut *self.build;
        if !self.files.contains_key(real) {
            let text = std::fs::read_to_string(path).ok()?;
            // As rustc reads it, so that string literals are the same to both.
            let text = text.strip_prefix('\u{feff}').unwrap_or(&text);
            let text =
                if text.contains('\r') { text.replace("\r\n", "\n") } else { text.to_owned() };
            self.files.insert(real.to_owned(), build.report.add_file(path, text));
        }
        let file = self.files[real];
        let key = fingerprint(&("outline", build.report.text(file)));
        if let Some(cached) = build.cache.get(key).and_then(outline::Scope::from_stored) {
            return Some((file, cached));
        }
        let outline = outline::of(build.report.text(file))?;
        build.cache.insert(key, outline.to_stored());
        Some((file, outline))
    }

    fn add_member(
        &mut self,
        scope: ScopeId,
        name: &str,
        visibility: Visibility,
        cfg: Cfg,
        meaning: Meaning,
    ) {
        let members = self.program.scopes[scope.0].members.entry(name.to_owned()).or_default();
        members.push(ScopeMember { visibility, cfg, meaning });
        // The one that a plain build has comes first.
        order::sort_by_key(members, |member| {
            (member.cfg.is_never(), matches!(member.cfg, Cfg::Flag(_)))
        });
    }

    fn fill(&mut self, scope: ScopeId, file: FileId, outline: outline::Scope, folders: &Folders) {
        let outer = self.program[scope].cfg.and(&outline.attributes.cfg());
        self.program.scopes[scope.0].cfg = outer.clone();
        self.program.scopes[scope.0].functions.extend(outline.functions);
        for definition in outline.definitions {
            let own = definition.attributes.cfg();
            let id = ItemId(self.program.items.len());
            self.add_member(
                scope,
                &definition.name,
                definition.visibility.clone(),
                own.clone(),
                Meaning::Item(id),
            );
            self.program.items.push(Item {
                scope,
                file,
                cfg: outer.and(&own),
                definition,
                traits: Default::default(),
                is_opaque: false,
            });
        }
        for mut import in outline.imports {
            let has_start = |first: &String| ["", "crate", "self", "super"].contains(&&**first);
            if self.program.root_of_paths(scope).is_some()
                && !import.path.first().is_some_and(has_start)
            {
                import.path.insert(0, String::new());
            }
            let cfg = import.attributes.cfg();
            match &import.name {
                Some(name) => self.add_member(
                    scope,
                    name,
                    import.visibility,
                    cfg,
                    Meaning::Import(import.path),
                ),
                None if cfg.is_never() => {}
                None => self.program.scopes[scope.0].globs.push(import),
            }
        }
        fn place<T>(scope: ScopeId, file: FileId, cfg: Cfg, it: T) -> Placed<T> {
            Placed { scope, file, cfg, it }
        }
        let program = &mut *self.program;
        let constants = &mut program.scopes[scope.0].constants;
        for mut constant in outline.constants {
            if let ConstantValue::Included(path) = &mut constant.value {
                *path = folders.of_file.join(&*path).to_string_lossy().into_owned();
            }
            constants.push(place(scope, file, outer.and(&constant.attributes.cfg()), constant));
        }
        // The one that a plain build has comes first.
        order::sort_by_key(constants, |constant| {
            matches!(constant.it.attributes.cfg(), Cfg::Flag(_))
        });
        program.other_calls.extend(
            outline
                .invocations
                .into_iter()
                .map(|it| place(scope, file, outer.and(&it.attributes.cfg()), it)),
        );
        program.mentions.extend(
            outline
                .mentions
                .into_iter()
                .map(|it| place(scope, file, outer.and(&it.cfg.decide()), it)),
        );
        program.implementations.extend(
            outline
                .implementations
                .into_iter()
                .map(|it| place(scope, file, outer.and(&it.cfg.decide()), it)),
        );
        outline.children.into_iter().for_each(|child| self.descend(scope, file, child, folders));
    }

    fn descend(&mut self, scope: ScopeId, file: FileId, child: Child, folders: &Folders) {
        let krate = self.program[scope].krate;
        let outer = self.program[scope].cfg.clone();
        let (name, visibility, attributes, content) = match child {
            Child::Module { name, visibility, attributes, content } => {
                (name, visibility, attributes, content)
            }
            Child::Block(content) => {
                let block = self.new_scope(krate, Some(scope), None, outer);
                return self.fill(block, file, content, folders);
            }
            Child::Included(path, attributes) => {
                let path = folders.of_file.join(path);
                // Many an included file holds an expression, which is no fault.
                let was_parsed = self.program.crates[krate].is_fully_parsed;
                self.program.scopes[scope.0].cfg = outer.and(&attributes.cfg());
                self.load_file(scope, &path, None);
                self.program.scopes[scope.0].cfg = outer;
                self.program.crates[krate].is_fully_parsed = was_parsed;
                return;
            }
        };
        let module =
            self.new_scope(krate, Some(scope), Some(name.clone()), outer.and(&attributes.cfg()));
        self.add_member(scope, &name, visibility, attributes.cfg(), Meaning::Module(module));
        let explicit = explicit_path(&attributes).map(|path| folders.explicit.join(path));
        let own_folder = folders.implicit.join(&name);
        match (content, explicit) {
            (Some(content), explicit) => {
                let folder = explicit.unwrap_or(own_folder);
                self.fill(
                    module,
                    file,
                    content,
                    &Folders { explicit: folder.clone(), implicit: folder, ..folders.clone() },
                );
            }
            (None, Some(path)) => self.load_file(module, &path, None),
            (None, None) if own_folder.join("mod.rs").is_file() => {
                self.load_file(module, &own_folder.join("mod.rs"), None)
            }
            (None, None) => self.load_file(
                module,
                &folders.implicit.join(format!("{name}.rs")),
                Some(own_folder),
            ),
        }
    }
}

/// A `cfg_attr` on a flag such as `test` is off in a plain build.
fn explicit_path(attributes: &Attributes) -> Option<&str> {
    attributes.possible().find_map(|(when, attribute)| match attribute {
        Attribute::Path(path) if !matches!(when, Cfg::Flag(_)) => Some(path.as_str()),
        _ => None,
    })
}
