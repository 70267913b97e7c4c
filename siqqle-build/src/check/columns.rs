//! Whether a struct fits the columns of a result or the fields of a record.

use std::ops::Range;

use siqqle_core::arrange::{Found, Wanted, arrange};
use siqqle_core::facts::{Facts, Field, Shape};
use siqqle_core::names::{Unmatched, match_fields, same_name, without_override};

use super::Checker;
use super::needs::Urgency;
use super::position::{Medium, Position};
use super::row_fields::{Entry, is_skipped};
use crate::diagnostic::Diagnostic;
use crate::naming::is_slip;
use crate::scan::program::{ItemId, Type, View};

/// The fields of a struct, each with where its value comes from.
struct Matched<'a> {
    entries: Vec<Entry<'a>>,
    found: Vec<Found>,
    columns: &'a [Field],
    /// For the columns of a result.
    facts: Option<&'a Facts>,
}

impl Matched<'_> {
    fn names(&self) -> Vec<&str> {
        self.columns.iter().map(|column| column.name.as_str()).collect()
    }

    /// The names of the columns that no field takes.
    fn spare(&self) -> Vec<&str> {
        let names = self.names().into_iter().enumerate();
        names.filter(|(at, _)| !self.found.contains(&Found::Column(*at))).map(|it| it.1).collect()
    }

    fn inside(&self, group: usize) -> Range<usize> {
        group + 1..group + 1 + self.entries[group].wanted.parts
    }

    fn columns_in(&self, group: usize) -> impl Iterator<Item = usize> {
        self.inside(group).filter_map(|at| match self.found[at] {
            Found::Column(column) => Some(column),
            _ => None,
        })
    }

    /// The flattened fields that the entry is inside, from the innermost.
    fn around(&self, at: usize) -> impl Iterator<Item = usize> {
        (0..at).rev().filter(move |group| self.inside(*group).contains(&at))
    }

    /// A column as its field meets it. An optional struct is read only if one of its columns is there.
    fn shape_for(&self, at: usize, column: usize) -> Shape {
        let is_optional = |group: &usize| matches!(self.entries[*group].ty.view(), View::Option(_));
        let is_doubted = self.columns[column].name.ends_with('?');
        let is_present = self.around(at).filter(is_optional).any(|group| {
            let is_present_with = |other| {
                let is_proved = self.facts.is_some_and(|it| it.is_present_with(column, other));
                other == column || (is_proved && !is_doubted)
            };
            self.columns_in(group).all(is_present_with)
        });
        let shape = &self.columns[column].shape;
        Shape { nullable: shape.nullable && !is_present, ..shape.clone() }
    }

    /// Whether a repeated name went to a column of another table than the struct's other fields.
    fn is_from_other_table(&self, at: usize, column: usize) -> bool {
        let table = |column: usize| Some(&self.columns[column].shape.origin.as_ref()?.table);
        let namesakes = |column: usize| {
            let is_namesake =
                move |it: &usize| same_name(&self.columns[*it].name, &self.columns[column].name);
            (0..self.columns.len()).filter(is_namesake)
        };
        let Some(group) = self.around(at).next() else { return false };
        let certain = self.columns_in(group).filter(|other| namesakes(*other).count() == 1);
        let tables: Vec<_> = certain.filter_map(table).collect();
        let is_with_them = |column| table(column).is_some_and(|table| tables.contains(&table));
        table(column).is_some() && !is_with_them(column) && namesakes(column).any(is_with_them)
    }
}

impl Checker<'_> {
    pub(super) fn fit_columns(
        &mut self,
        item: ItemId,
        arguments: &[Type],
        columns: &[Field],
        facts: Option<&Facts>,
        at: &Position<'_>,
    ) {
        let matched = self.match_columns(item, arguments, columns, facts, at.is_read());
        if at.is_read() {
            self.warn_of_skipped_check(item);
        }
        let mut next = 0;
        while let Some(entry) = matched.entries.get(next) {
            let goes_inside = self.fit_entry(&matched, next, &at.written_at(entry.at));
            next += 1 + if goes_inside { 0 } else { entry.wanted.parts };
        }
        let is_matched = !matched.found.iter().any(|found| matches!(found, Found::Unmatched(_)));
        if !at.is_read() && !matched.spare().is_empty() && is_matched {
            let name = self.program[item].name();
            let spare = matched.spare().join(", ");
            let title = format!("`{name}` lacks fields that the parameter `{}` has", at.path());
            let error = self.mismatch(at, title, String::new(), format!("this also takes {spare}"));
            self.found.push(error.help(format!("add {spare} to `{name}`")));
        }
    }

    /// A parameter's fields go by their own names alone.
    fn match_columns<'m>(
        &self,
        item: ItemId,
        arguments: &[Type],
        columns: &'m [Field],
        facts: Option<&'m Facts>,
        is_read: bool,
    ) -> Matched<'m>
    where
        Self: 'm,
    {
        let names: Vec<_> = columns.iter().map(|column| column.name.as_str()).collect();
        let entries =
            self.entries(item, arguments, &|entry| is_read && !entry.answers_to_any(&names));
        let is_conditional = |entry: &Entry<'_>| !entry.field.attributes.cfg().is_always();
        let other_names: Vec<Vec<_>> = entries
            .iter()
            .map(|it| {
                it.wanted.other_names.iter().map(String::as_str).filter(|_| is_read).collect()
            })
            .collect();
        let wanted = entries.iter().zip(&other_names).map(|(entry, other_names)| Wanted {
            name: &entry.wanted.name,
            other_names,
            has_default: if is_read { entry.wanted.has_default } else { is_conditional(entry) },
            parts: entry.wanted.parts,
        });
        let mut found = arrange(&wanted.collect::<Vec<_>>(), &names);
        // The fields that every build has may fill an unnamed record in order.
        let certain: Vec<_> =
            (0..entries.len()).filter(|at| !is_conditional(&entries[*at])).collect();
        if certain.len() < entries.len() && !found.contains(&Found::Parts) {
            let fields: Vec<_> =
                certain.iter().map(|at| entries[*at].field.name.as_str()).collect();
            for (at, column) in certain.into_iter().zip(match_fields(&fields, &names)) {
                found[at] = column.map_or(found[at], Found::Column);
            }
        }
        Matched { entries, found, columns, facts }
    }

    /// Whether the entries inside it are to be checked too.
    fn fit_entry(&mut self, matched: &Matched<'_>, index: usize, at: &Position<'_>) -> bool {
        let entry = &matched.entries[index];
        let is_misspelt =
            || entry.names().any(|own| matched.spare().iter().any(|spare| is_slip(own, spare)));
        match matched.found[index] {
            Found::Column(column) if matched.is_from_other_table(index, column) => {
                self.refuse_repeat(matched, index, at);
            }
            Found::Column(column) => {
                let at = at.field(&matched.columns[column].name);
                self.refuse_borrowed(&entry.ty, &at);
                self.fit(&entry.ty, &matched.shape_for(index, column), &at);
            }
            Found::Parts => {
                let is_found = |at: usize| {
                    matches!(
                        matched.found[at],
                        Found::Column(_) | Found::Unmatched(Unmatched::Ambiguous)
                    )
                };
                if matched.inside(index).any(is_found) && !is_misspelt() {
                    self.note_flattened(entry, at);
                    return true;
                }
                self.refuse_missing(matched, index, at);
            }
            Found::Default if !entry.field.attributes.cfg().is_always() => {}
            Found::Default
                if !is_skipped(entry.field) && self.could_be_flattened(matched, entry) =>
            {
                self.refuse_default(entry, at);
            }
            Found::Default if is_skipped(entry.field) || !is_misspelt() => {
                self.row_fields.defaulted.insert(entry.at);
                self.want_readable(&entry.ty, Medium::Binary, Urgency::Speculative);
            }
            Found::Default | Found::Unmatched(Unmatched::Missing) => {
                self.refuse_missing(matched, index, at);
            }
            Found::Unmatched(Unmatched::Ambiguous) => self.refuse_repeat(matched, index, at),
            Found::Unused => {}
        }
        false
    }

    /// Whether the row has the columns that the entry's struct needs, and some of them to spare.
    fn could_be_flattened(&self, matched: &Matched<'_>, entry: &Entry<'_>) -> bool {
        let Some((item, arguments)) = self.flattenable(&entry.ty) else { return false };
        let spare = matched.spare();
        let fields = self.entries(item, arguments, &|_| false);
        let has_column = |field: &Entry<'_>| field.answers_to_any(&spare);
        fields.iter().any(has_column)
            && fields
                .iter()
                .all(|field| field.wanted.has_default || field.answers_to_any(&matched.names()))
    }

    fn refuse_default(&mut self, entry: &Entry<'_>, at: &Position<'_>) {
        let name = &entry.field.name;
        let title =
            format!("`{name}` would get its default, although the row has columns for its fields");
        let error =
            self.mismatch(at, title, "has a default".to_owned(), "these columns".to_owned());
        let whole_row =
            self.whole_row_advice(name).map(|it| format!("select {it}, or ")).unwrap_or_default();
        self.found.push(error.help(format!(
            "to read them, {whole_row}give the field `#[serde(flatten)]` or no default; or else leave them out"
        )));
    }

    fn whole_row_advice(&self, name: &str) -> Option<String> {
        self.backend.whole_row("t").map(|_| format!("a whole row, as in `t as {name}`"))
    }

    fn note_flattened(&mut self, entry: &Entry<'_>, at: &Position<'_>) {
        let program = self.program;
        self.row_fields.flattened.insert(entry.at);
        let written = program.field_type(entry.owner, &[], entry.field);
        if written.any(&|part| matches!(part, Type::Parameter(_))) {
            self.row_fields.generic.insert(entry.owner);
        }
        if let Some((inner, _)) = self.flattenable(&entry.ty) {
            self.needs.read_binary(program, inner, Urgency::Required(at.written_at));
            self.warn_of_skipped_check(inner);
        }
    }

    fn refuse_borrowed(&mut self, ty: &Type, at: &Position<'_>) {
        if at.is_read() && ty.any(&|part| matches!(part, Type::Reference(_))) {
            let title = format!("`{}` is read into a field that borrows", at.path());
            let fix = "use an owned type, such as `String` or `Cow<'_, str>` for `&str`";
            self.found.push(Diagnostic::error(title).at(at.written_at, "").help(fix));
        }
    }

    fn refuse_missing(&mut self, matched: &Matched<'_>, index: usize, at: &Position<'_>) {
        let entry = &matched.entries[index];
        let names = matched.names();
        let spare = matched.spare();
        let mut error =
            self.missing(Diagnostic::error, entry.owner, &entry.field.name, &names, &spare, at);
        if let Some(group) = matched.around(index).next().map(|group| &matched.entries[group]) {
            let group = &group.field.name;
            error = error
                .note(format!("no column is named `{group}`, so its fields come from the row"));
        } else if entry.wanted.parts > 0 {
            let name = &entry.field.name;
            let whole_row =
                self.whole_row_advice(name).map(|it| format!(", or {it}")).unwrap_or_default();
            error = error.help(format!(
                "or select a column for each field of `{}`{whole_row}",
                self.show(&entry.ty)
            ));
        }
        let may_be_absent =
            entry.wanted.has_default || matches!(entry.ty.view(), View::Option(_) | View::Opaque);
        self.found.push(error.certain_if(!may_be_absent));
    }

    fn refuse_repeat(&mut self, matched: &Matched<'_>, index: usize, at: &Position<'_>) {
        let name = without_override(&matched.entries[index].field.name);
        let title = format!("duplicate columns: more than one is named `{name}`");
        let rust = "which one is this?".to_owned();
        let error = self.mismatch(&at.field(name), title, rust, "one of them".to_owned());
        self.found.push(match matched.around(index).next() {
            Some(group) => error.help(format!(
                "select the columns of `{}` side by side, and leave out those that no field takes",
                matched.entries[group].field.name
            )),
            None => error.help("give the other a name of its own with `as`, or leave it out"),
        });
    }
}
