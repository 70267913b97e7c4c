//! Builds the catalog that the rules read, from what one statement mentions.

use std::collections::HashMap;

use siqqle_core::facts::Name;
use siqqle_infer::catalog::{
    self, Author, Catalog, Class, Comparison, Conventions, Function, InJson, Meaning, NotNull,
    Nulls, Operator, Scalar, Type, Volatility,
};
use siqqle_infer::ids::{FunctionId, OperatorId, TableId, TypeId};

use crate::schema::{DEFAULT_SCHEMA, Engine, Schema, Table, TableKind};
use crate::{SqlType, declared_type};

/// The type of NULL, and of a parameter until it is given one.
pub(crate) const UNTYPED: TypeId = TypeId::UNKNOWN;
/// The type of comparisons and their like. A column that is declared boolean can hold 2.
pub(crate) const CONDITION: TypeId = TypeId(100);
/// A document that is certain not to be quoted when it is put into another.
pub(crate) const EMBEDDED_JSON: TypeId = TypeId(101);
/// MariaDB's `inet4` and `inet6`, which are read as text.
const ADDRESS: TypeId = TypeId(102);
/// MySQL's `bit(1)` and its longer kinds, which are read as a boolean and as a number.
pub(crate) const ONE_BIT: TypeId = TypeId(103);
pub(crate) const BITS: TypeId = TypeId(104);
/// One of those after an expression, when MariaDB sends its digits and calls them bits.
pub(crate) const COMPUTED_BITS: TypeId = TypeId(105);
const FIRST_ENUM: u32 = 1_000;
/// What is added to the id of a type to give that of its lists.
const LIST: u32 = 1 << 24;

/// When a function is NULL.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum NullWhen {
    Never,
    /// Exactly if an argument is.
    AnyArgument,
    /// Exactly if its first argument is.
    FirstArgument,
    /// Only if an argument is, and not always then.
    SomeArguments,
    /// If an argument is, and for some other values.
    AnyArgumentOrInvalid,
    Unknown,
}

pub(crate) struct Entries {
    pub catalog: Catalog,
    engine: Engine,
    functions: HashMap<(String, NullWhen), FunctionId>,
    enums: u32,
}

impl Entries {
    pub fn new(engine: Engine) -> Self {
        let mut catalog = Catalog::new(Conventions {
            boolean: CONDITION,
            text: SqlType::Text.id(),
            // The rules give it to a part that is text in one row and a number in another.
            json: EMBEDDED_JSON,
            binary_json: EMBEDDED_JSON,
            unknown_type: Name::builtin(SqlType::Unknown.name()),
            unnamed_column: None,
            unnamed_elements: None,
            allows_bare_columns: true,
        });
        for ty in SqlType::all() {
            catalog.types.insert(ty.id(), scalar(ty, engine));
        }
        for id in [CONDITION, ADDRESS, ONE_BIT, BITS, COMPUTED_BITS] {
            catalog.types.insert(id, scalar(sql_type(id), engine));
        }
        catalog.types.insert(EMBEDDED_JSON, scalar(SqlType::Json, Engine::MySql));
        Self { catalog, engine, functions: HashMap::new(), enums: 0 }
    }

    pub fn list_of(&mut self, element: TypeId) -> TypeId {
        let id = TypeId(element.0 + LIST);
        let list = || Type::new(Name::builtin("list"), Class::Array(element));
        self.catalog.types.entry(id).or_insert_with(list);
        id
    }

    /// Whether MariaDB converts text that meets this type, and gives NULL for what is not valid.
    pub fn is_parsed_from_text(&self, ty: TypeId) -> bool {
        self.engine == Engine::MariaDb && (ty == ADDRESS || ty == SqlType::Uuid.id())
    }

    /// Its labels, if it is an ENUM.
    pub fn labels(&self, ty: TypeId) -> Option<&[String]> {
        match &self.catalog.types.get(&ty)?.class {
            Class::Enum(labels) => Some(labels),
            _ => None,
        }
    }

    /// The id of the table at this index of the schema, and the types of its columns.
    pub fn table(&mut self, schema: &Schema, index: usize) -> (TableId, Vec<TypeId>) {
        let id = TableId(index as u32);
        if !self.catalog.tables.contains_key(&id) {
            let entry = self.new_table(&schema.tables[index]);
            self.catalog.tables.insert(id, entry);
        }
        (id, self.catalog.tables[&id].columns.iter().map(|column| column.ty).collect())
    }

    fn new_table(&mut self, table: &Table) -> catalog::Table {
        let columns = table.columns.iter().map(|column| {
            let not_null = if column.is_not_null { NotNull::AllRows } else { NotNull::No };
            let labels = declared_type::enum_labels(&column.declared_type);
            let ty = match labels.filter(|_| self.engine != Engine::Sqlite) {
                Some(labels) => self.new_enum(format!("{}_{}", table.name, column.name), labels),
                None => self.plain_type(&column.declared_type),
            };
            catalog::Column {
                name: column.name.clone(),
                ty,
                not_null,
                not_null_with_children: not_null,
                is_generated: column.is_generated,
                replaces_null: column.replaces_null,
            }
        });
        let columns = columns.collect();
        // SQLite's triggers cannot change the row that is being written.
        let alters_writes = table.has_triggers && self.engine != Engine::Sqlite;
        catalog::Table {
            name: in_default_schema(table.name.clone()),
            kind: match table.kind {
                TableKind::Stored => catalog::TableKind::Plain,
                TableKind::View(_) | TableKind::Other => catalog::TableKind::Other,
            },
            columns,
            is_view: false,
            has_children: false,
            has_foreign_child: false,
            has_rules: false,
            alters_inserts: alters_writes,
            alters_updates: alters_writes,
            allows_copy: false,
        }
    }

    fn plain_type(&self, declared: &str) -> TypeId {
        match declared_type::of_column(self.engine, declared) {
            ty if self.engine == Engine::Sqlite => ty.id(),
            _ if declared.starts_with("inet") => ADDRESS,
            SqlType::Bool if declared.starts_with("bit") => ONE_BIT,
            _ if declared.starts_with("bit") => BITS,
            ty => ty.id(),
        }
    }

    fn new_enum(&mut self, name: String, labels: Vec<String>) -> TypeId {
        let id = TypeId(FIRST_ENUM + self.enums);
        self.enums += 1;
        self.catalog.types.insert(id, Type::new(in_default_schema(name), Class::Enum(labels)));
        id
    }

    /// A function that gives equal results for equal arguments. The caller may add to its entry.
    pub fn function(&mut self, name: &str, null_when: NullWhen) -> (FunctionId, &mut Function) {
        let next = FunctionId(self.functions.len() as u32);
        let id = *self.functions.entry((name.to_owned(), null_when)).or_insert(next);
        let (strict, nulls) = match null_when {
            NullWhen::Never => (false, Nulls::Never),
            NullWhen::AnyArgument => (true, Nulls::FromArguments),
            NullWhen::FirstArgument => (false, Nulls::FromFirst(1)),
            NullWhen::SomeArguments => (false, Nulls::FromArguments),
            NullWhen::AnyArgumentOrInvalid => (true, Nulls::Unknown),
            NullWhen::Unknown => (false, Nulls::Unknown),
        };
        let entry = self.catalog.functions.entry(id).or_insert_with(|| Function {
            author: Author::Engine,
            strict,
            nulls,
            meaning: Meaning::Other,
            volatility: Volatility::Stable,
            is_cast: false,
            casts_to_text: false,
            keeps_finite: false,
            outputs: Vec::new(),
        });
        (id, entry)
    }

    pub fn operator(
        &mut self,
        name: &str,
        null_when: NullWhen,
        comparison: Option<Comparison>,
    ) -> OperatorId {
        let name = format!("{name} {}", comparison.is_some());
        let (function, &mut Function { nulls, .. }) = self.function(&name, null_when);
        let id = OperatorId(function.0);
        self.catalog.operators.insert(id, Operator { function, nulls, comparison });
        id
    }
}

/// The type with no parts that values of `ty` have. An ENUM is text.
pub(crate) fn sql_type(ty: TypeId) -> SqlType {
    match ty {
        CONDITION | ONE_BIT => SqlType::Bool,
        BITS | COMPUTED_BITS => SqlType::UNSIGNED_BIGINT,
        EMBEDDED_JSON => SqlType::Json,
        ADDRESS | TypeId(FIRST_ENUM..LIST) => SqlType::Text,
        _ => SqlType::of_id(ty),
    }
}

/// The type of an expression that passes on a value of type `ty`.
pub(crate) fn once_computed(ty: TypeId) -> TypeId {
    if matches!(ty, ONE_BIT | BITS) { COMPUTED_BITS } else { ty }
}

pub(crate) fn in_default_schema(name: String) -> Name {
    Name { schema: DEFAULT_SCHEMA.to_owned(), name }
}

fn scalar(ty: SqlType, engine: Engine) -> Type {
    let class = match ty {
        SqlType::Json => Class::Json { binary: engine == Engine::MySql },
        // The rules take a cast between integers for the same number, which -1 unsigned is not.
        SqlType::Integer { bits, signed: true } => Class::Scalar(Scalar::Integer { bits }),
        SqlType::Decimal => Class::Scalar(Scalar::Decimal),
        SqlType::Text => Class::Scalar(Scalar::Text),
        _ => Class::Scalar(Scalar::Other),
    };
    let is_irregular = matches!(ty, SqlType::Blob | SqlType::Unknown);
    let in_json = if is_irregular { InJson::Irregular } else { InJson::Usual };
    Type { in_json, ..Type::new(Name::builtin(ty.name()), class) }
}
