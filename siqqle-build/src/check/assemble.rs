//! Sorts the checked queries and types into files, modules and macro arms.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::inferred::Output;
use super::model::{Arm, Audit, Declared, File, Function, Items, Module, Package, Statement};
use super::sites::Site;
use super::{Checker, StoredRead};
use crate::diagnostic::Diagnostic;
use crate::fingerprint::fingerprint;
use crate::naming::{Names, escape, snake_case};
use crate::scan::cfg::Cfg;
use crate::scan::outline::{Content, Invocation};
use crate::scan::program::{Placed, Program, ScopeId};
use crate::scan::queries::QuerySource;

pub(super) struct Assembly {
    shared: Module,
    /// The type names taken in each query file.
    names: HashMap<Vec<String>, Names>,
    /// For each call of a macro, its functions by position and its other items.
    calls: Vec<(HashMap<usize, Function>, Items)>,
    roots: Vec<Items>,
    /// Each with the crates that use it, and when.
    statements: Vec<(Statement, Vec<(usize, Cfg)>)>,
    statement_positions: HashMap<Statement, usize>,
    constants: Names,
}

impl Assembly {
    pub fn new(program: &Program) -> Self {
        Self {
            shared: Module::default(),
            names: HashMap::new(),
            calls: vec![Default::default(); program.calls.len()],
            roots: vec![Items::default(); program.crates.len()],
            statements: Vec::new(),
            statement_positions: HashMap::new(),
            constants: Names::default(),
        }
    }

    pub fn take_names(&mut self, source: &QuerySource) -> Names {
        match source {
            QuerySource::File { module, .. } => self.names.remove(module).unwrap_or_default(),
            QuerySource::Declared { .. } => Names::default(),
        }
    }

    /// Keeps a query file that has this module from using `names`.
    pub fn reserve_names(&mut self, module: &[String], names: &Names) {
        self.names.insert(module.to_vec(), names.clone());
    }

    /// The name of its constant. Equal statements share one, so that equal calls expand alike.
    pub fn add_statement(
        &mut self,
        statement: Statement,
        cfg: &Cfg,
        scope: ScopeId,
        program: &Program,
    ) -> String {
        let position = *self.statement_positions.entry(statement).or_insert_with_key(|statement| {
            let constant =
                self.constants.claim(snake_case(&statement.name).to_uppercase(), "QUERY", "_");
            self.statements.push((Statement { constant, ..statement.clone() }, Vec::new()));
            self.statements.len() - 1
        });
        self.statements[position].1.push((program[scope].krate, cfg.clone()));
        self.statements[position].0.constant.clone()
    }

    pub fn add_function(&mut self, source: &QuerySource, function: Function, output: Output) {
        match source {
            QuerySource::Declared { call, index } => {
                self.calls[*call].0.insert(*index, function);
                self.calls[*call].1.append(output.items);
            }
            QuerySource::File { module: path, .. } => {
                let module = self.shared.descend(path);
                module.functions.push(function);
                module.items.append(output.items);
                self.names.insert(path.clone(), output.names);
            }
        }
    }

    pub fn items_at(&mut self, site: Site) -> &mut Items {
        match site {
            Site::Root(krate) => &mut self.roots[krate],
            Site::Call(call) => &mut self.calls[call].1,
        }
    }
}

impl Checker<'_> {
    pub(super) fn assemble(&mut self, mut assembly: Assembly) -> Package {
        let program = self.program;
        let shared_crate = self.shared_root().map(|root| program[root].krate);
        let library = program.library().filter(|library| library.includes_generated);
        let audits = self.place_audits(&mut assembly);
        let mut files: BTreeMap<&str, File> = BTreeMap::new();
        for (index, krate) in
            program.crates.iter().enumerate().filter(|(_, krate)| krate.includes_generated)
        {
            let file = files.entry(&krate.name).or_default();
            file.crate_name.clone_from(&krate.name);
            file.shares_from = library
                .filter(|library| library.name != krate.name)
                .map(|library| escape(&library.name));
            file.root.append(std::mem::take(&mut assembly.roots[index]));
            file.audits.extend(
                audits
                    .iter()
                    .filter(|(owner, _)| *owner == index)
                    .map(|(_, constant)| constant.clone()),
            );
        }
        for file in files.values_mut() {
            let mut written = HashSet::new();
            file.root.mappings.retain(|mapping| written.insert(fingerprint(mapping)));
            // A program runs its library's statements too, so it verifies them.
            let counts = |krate: usize| {
                program.crates[krate].name == file.crate_name || Some(krate) == shared_crate
            };
            for (statement, users) in &assembly.statements {
                let when = users
                    .iter()
                    .filter(|(krate, _)| counts(*krate))
                    .fold(Cfg::NEVER, |any, (_, cfg)| any.or(cfg));
                file.statements.extend((!when.is_never()).then(|| (statement.clone(), when)));
            }
        }
        let mut seen = HashMap::new();
        for (call, (functions, items)) in
            program.calls.iter().zip(assembly.calls).filter(|(call, _)| !call.cfg.is_never())
        {
            let Some(file) = files.get_mut(program.crate_of(call.scope).name.as_str()) else {
                continue;
            };
            let text = self.report.text(call.file);
            let mut arm = Arm { items, ..Arm::default() };
            match &call.it.content {
                Content::Declarations(declarations) => {
                    arm.declarations.extend(declarations.iter().enumerate().map(|(index, it)| {
                        Declared {
                            name: text[it.name_at.clone()].to_owned(),
                            rest: text[it.name_at.end..it.end].to_owned(),
                            function: functions.get(&index).cloned(),
                        }
                    }))
                }
                _ => arm.types = text[call.it.inside.clone()].to_owned(),
            }
            let arms = match arm.declarations.first() {
                Some(first) => file.declared.entry(first.name.clone()).or_default(),
                None => &mut file.mapped,
            };
            let at = call.file.span(&call.it.at);
            let expansion = fingerprint(&arm);
            match seen.get(&(file.crate_name.clone(), pattern(call, text))) {
                None => {
                    seen.insert((file.crate_name.clone(), pattern(call, text)), (at, expansion));
                    arms.push(arm);
                }
                Some((_, first)) if *first == expansion => {}
                Some((first, _)) => self.found.push(
                    Diagnostic::error("these two calls read the same, but need different code")
                        .at(at, "this one")
                        .at(*first, "and this one")
                        .help("tell them apart: write a type or a fragment in one of them with its path, such as `self::User`"),
                ),
            }
        }
        self.types.move_into(&mut assembly.shared);
        self.tables.modules.move_into(&mut assembly.shared);
        Package {
            siqqle_alias: program.manifest.siqqle_alias.clone(),
            engine_feature: self.settings.engine.feature(),
            pool_type: self.backend.pool_type(),
            shared: assembly.shared,
            files: files.into_values().collect(),
        }
    }

    /// Each audit's crate and constant.
    fn place_audits(&mut self, assembly: &mut Assembly) -> Vec<(usize, String)> {
        let program = self.program;
        let mut reads: Vec<StoredRead> = Vec::new();
        for read in std::mem::take(&mut self.audits) {
            let is_same = |known: &&mut StoredRead| {
                (&known.origin, &known.ty, program[known.scope].krate)
                    == (&read.origin, &read.ty, program[read.scope].krate)
            };
            match reads.iter_mut().find(is_same) {
                Some(known) => known.cfg = known.cfg.or(&read.cfg),
                None => reads.push(read),
            }
        }
        let mut names = Names::default();
        let mut placed = Vec::new();
        for read in reads {
            let Some((site, ty)) = self
                .sites(read.scope, &read.cfg)
                .find_map(|site| Some((site, program.spell(&read.ty, self.scope_of(site))?)))
            else {
                let title = format!(
                    "`audit_json` leaves out `{}`, since generated code cannot name `{}`",
                    read.origin.column,
                    self.show(&read.ty)
                );
                self.found
                    .push(Diagnostic::warning(title).help("make the type at least `pub(crate)`"));
                continue;
            };
            let table = read.origin.table;
            let column = read.origin.column;
            let constant = names.claim(
                snake_case(&format!("{} {column}", table.name)).to_uppercase(),
                "COLUMN",
                "_",
            );
            placed.push((program[read.scope].krate, constant.clone()));
            assembly.items_at(site).audits.push(Audit {
                constant,
                adapter: self.adapter(&read.ty, read.scope),
                cfg: read.cfg,
                ty,
                column: [table.schema, table.name, column],
            });
        }
        placed
    }
}

/// What a macro's arm can tell a call by: its tokens, without attributes and visibility.
fn pattern(call: &Placed<Invocation>, text: &str) -> String {
    let squeezed = |part: &str| part.split_whitespace().collect::<String>();
    match &call.it.content {
        Content::Declarations(declarations) => declarations
            .iter()
            .map(|it| squeezed(&text[it.name_at.start..it.sql_at.start]) + &text[it.sql_at.clone()])
            .collect(),
        _ => squeezed(&text[call.it.inside.clone()]),
    }
}
