//! One statement that the server has accepted, before and after inference.

use postgres_types::{Kind, Oid, Type};
use siqqle_core::facts::{Facts, Question};
use siqqle_infer::Parameter;
use siqqle_infer::ids::TypeId;

use super::Refusal;
use super::casts::{Placeholders, with_casts};
use super::connection::DescribeConnection;
use super::parameters::{self, Typed};
use crate::catalog::ALWAYS_LOADED;
use crate::infer::Input;
use crate::tree::Mentions;

pub struct Statement<'a> {
    question: &'a Question,
    typed: Typed,
}

impl<'a> Statement<'a> {
    pub async fn prepare(
        connection: &mut DescribeConnection,
        question: &'a Question,
    ) -> Result<Self, Refusal> {
        let placeholders = Placeholders::find(&question.sql);
        let typed = parameters::prepare(connection, &placeholders, &question.hints).await?;
        if let Some(key) = typed.prepared.tree.as_ref().and_then(|tree| tree.constant_key()) {
            let offset = key.offset.map(|at| typed.text.original_offset(at));
            return Err(constant_key(key.clause, offset));
        }
        Ok(Self { question, typed })
    }

    /// What inference needs of the catalog.
    pub fn add_mentions(&self, mentions: &mut Mentions) {
        let prepared = &self.typed.prepared;
        mentions.types.extend(ALWAYS_LOADED);
        mentions.types.extend(prepared.params.iter().map(|ty| ty.oid()));
        mentions.types.extend(prepared.columns.iter().map(|(_, ty)| ty));
        if let Some(tree) = &prepared.tree {
            tree.add_mentions(mentions);
        }
    }

    pub fn input(&self) -> Input<'_> {
        let Self { question, typed: Typed { prepared, casts, .. } } = self;
        let parameter = |(index, ty): (usize, &Type)| Parameter {
            ty: TypeId(ty.oid()),
            optional: question.optional.get(index).copied().flatten(),
            optional_elements: question.optional_elements.get(index) == Some(&true),
            dimensions: question.dimensions.get(index).copied().unwrap_or(0),
            needs_cast: casts.get(index).is_some_and(Option::is_some),
            is_traced: question.traced.get(index) == Some(&true),
        };
        Input {
            tree: prepared.tree.as_ref(),
            params: prepared.params.iter().enumerate().map(parameter).collect(),
            columns: prepared
                .columns
                .iter()
                .map(|(name, ty)| (name.clone(), TypeId(*ty)))
                .collect(),
            with_presence: question.with_presence,
        }
    }

    /// What runs later is written from the facts alone, so it has to mean the same.
    pub async fn confirm(
        &self,
        connection: &mut DescribeConnection,
        facts: Facts,
    ) -> Result<Facts, Refusal> {
        let runs = with_casts(&self.question.sql, &facts);
        if runs != self.typed.text.sql {
            let again = connection.prepare_without_tree(&runs).await?;
            let bases = |params: &[Type]| params.iter().map(base_of).collect::<Vec<_>>();
            if !again.is_ok_and(|again| bases(&again.params) == bases(&self.typed.prepared.params))
            {
                return Err(Refusal::own(
                    "the type of a parameter cannot be written as a cast".to_owned(),
                    "cast each parameter in the statement, as in `:name::int4`",
                    None,
                ));
            }
        }
        Ok(facts)
    }
}

/// The type under any domains, and whether it is that of an array's elements.
fn base_of(ty: &Type) -> (Oid, bool) {
    match ty.kind() {
        Kind::Domain(base) => base_of(base),
        Kind::Array(element) => (base_of(element).0, true),
        _ => (ty.oid(), false),
    }
}

fn constant_key(clause: &str, offset: Option<usize>) -> Refusal {
    let message = format!("{clause} a parameter has no effect: it is a value, not a column's name");
    let hint = "choose the column with a match, as in `{match :key {Name => name} {Age => age}}`";
    Refusal::own(message, hint, offset)
}
