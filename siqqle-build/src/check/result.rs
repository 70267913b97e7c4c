//! Checks one query's result.

use siqqle_core::facts::{Facts, Field};

use super::Checker;
use super::inferred::{Inferred, Output};
use super::position::Position;
use super::structs::{Part, Role};
use crate::diagnostic::Diagnostic;
use crate::naming::pascal_case;
use crate::scan::program::Type;
use crate::scan::queries::{Query, QuerySource, Returns, Written};

impl Checker<'_> {
    /// The code of the whole result. A row that is written out is left to [`fit_row`](Self::fit_row).
    pub(super) fn check_row(
        &mut self,
        query: &Query,
        row: &Written,
        facts: &Facts,
        at: &Position<'_>,
        out: &mut Output,
    ) -> String {
        let columns = &facts.columns;
        let at = &at.written_at(row.at);
        if columns.is_empty() {
            let title = format!(
                "`{}` is declared to return rows, but its statement has no columns",
                query.name
            );
            let fix = if matches!(query.source, QuerySource::File { .. }) {
                "use `:exec` or `:execrows`"
            } else {
                "remove the result, to get the number of rows affected"
            };
            self.found.push(
                Diagnostic::error(title)
                    .at(row.at, "")
                    .help(self.backend.wording().returning)
                    .help(format!("or {fix}")),
            );
            return String::new();
        }
        if row.ty == Type::Infer {
            let row = self.infer_row(query, columns, at, out);
            return self.unshadowed(&wrap_result(query.returns, &row.code), at);
        }
        self.source(row.at).to_owned()
    }

    /// MySQL tells no id along with rows.
    pub(super) fn check_last_id(&mut self, query: &Query, facts: &Facts) {
        if query.returns == Returns::LastId && !facts.columns.is_empty() {
            let title =
                format!("`{}` is `:execlastid`, but its statement returns rows", query.name);
            let error = Diagnostic::error(title).at(query.name_at, "");
            self.found.push(error.help("use `:one` to read them, or remove `returning`"));
        }
    }

    fn infer_row(
        &mut self,
        query: &Query,
        columns: &[Field],
        at: &Position<'_>,
        out: &mut Output,
    ) -> Inferred {
        self.warn_of_unread_alias(query, columns);
        let name = format!("{}Row", pascal_case(&query.name));
        if let ([only], true) = (columns, self.settings.edition.shares_rows()) {
            // As a field it has every conversion, and a NULL is never taken for no row.
            let part = self.infer_part(only, |_| name.clone(), at, out);
            let value = part.inferred.clone();
            let parts = vec![Part { label: "value".to_owned(), ..part }];
            let row = format!("__{}", out.names.claim(format!("{name}Column"), "Row", ""));
            out.only_column = Some(self.define_struct(parts, &row, Role::OnlyColumn, at, out).code);
            return value;
        }
        self.table_of_row(columns, at)
            .unwrap_or_else(|| self.infer_struct(columns, &name, Role::Row, at, out))
    }
}

pub(super) fn wrap_result(returns: Returns, row: &str) -> String {
    match returns {
        Returns::All | Returns::SingleEach => format!("Vec<{row}>"),
        Returns::AllEach => format!("Vec<Vec<{row}>>"),
        Returns::Optional => format!("Option<{row}>"),
        Returns::Single => row.to_owned(),
        Returns::Affected => "u64".to_owned(),
        Returns::LastId => "i64".to_owned(),
        Returns::Nothing => "()".to_owned(),
    }
}
