//! The conversions of types that have adapters: one mapping for each type and job.

use std::collections::BTreeMap;

use super::Checker;
use super::adapters::{Demand, Request};
use super::assemble::Assembly;
use super::forms::Inside;
use super::model::{Adapter, Conversion, Form, Implementation, Job, Mapping, RowSource};
use super::needs::{Need, Urgency};
use super::row_fields::is_skipped;
use super::sites::Site;
use crate::diagnostic::Diagnostic;
use crate::library::Library;
use crate::scan::cfg::Cfg;
use crate::scan::outline::{Body, Generics, Visibility};
use crate::scan::program::{ItemId, ScopeId, Type};

/// All that has been asked of one conversion.
struct Placed {
    site: Site,
    when: Vec<Cfg>,
    is_strict: bool,
    mappings: Vec<Mapping>,
}

/// The conversion that is being made.
struct Subject<'a> {
    item: ItemId,
    arguments: &'a [Type],
    job: Job,
    need: Need,
    demand: &'a Demand,
    /// Where its code stands.
    from: ScopeId,
}

impl Subject<'_> {
    fn is_read(&self) -> bool {
        !matches!(self.job, Job::Encode | Job::Serialize)
    }
}

impl Checker<'_> {
    pub(super) fn place_adapters(&mut self, assembly: &mut Assembly) {
        let program = self.program;
        // Crates of one name share a root, and must not get a conversion there twice.
        let mut placed: BTreeMap<_, Placed> = BTreeMap::new();
        while let Some(Request { ty, job, demand }) = self.requests.pop() {
            let Some(site) = self.adapter_site(&ty, demand.scope, &Cfg::ALWAYS) else { continue };
            let from = self.scope_of(site);
            let is_read = !matches!(job, Job::Encode | Job::Serialize);
            let path =
                program.spell_living(&ty, from, Some(if is_read { "'static" } else { "'_" }));
            let (Some(path), Some(code), Type::Local(item, arguments)) =
                (path, self.adapter(&ty, from), &ty)
            else {
                continue;
            };
            let krate = (site != Site::Root(program[from].krate)).then_some(program[from].krate);
            let key = (&program.crate_of(from).name, krate, path.clone(), code.clone(), job);
            let new = || Placed { site, when: Vec::new(), is_strict: false, mappings: Vec::new() };
            let known = placed.entry(key).or_insert_with(new);
            let is_covered = known.when.iter().any(|cfg| demand.cfg.implies(cfg));
            if is_covered && (known.is_strict || !demand.is_strict) {
                continue;
            }
            known.when.extend((!is_covered).then(|| demand.cfg.clone()));
            known.is_strict |= demand.is_strict;
            let demand = Demand { is_strict: known.is_strict, ..demand };
            let need = self.needs.0.get(item).copied().unwrap_or_default();
            let subject = Subject { item: *item, arguments, job, need, demand: &demand, from };
            known.mappings = self.adapted(&subject, &ty, &path, &code);
        }
        for Placed { site, when, mappings, .. } in placed.into_values() {
            let when = when.iter().fold(Cfg::NEVER, |any, cfg| any.or(cfg));
            let items = assembly.items_at(site);
            for mapping in mappings {
                items.libraries.extend(libraries_in(&mapping));
                items.mappings.push(Mapping { cfg: when.and(&mapping.cfg), ..mapping });
            }
        }
    }

    fn adapted(
        &mut self,
        subject: &Subject<'_>,
        ty: &Type,
        path: &str,
        code: &str,
    ) -> Vec<Mapping> {
        let Subject { item, job, demand, .. } = *subject;
        let program = self.program;
        let found = &program[item];
        let is_foreign = program.is_foreign(item);
        let forms = self.adapted_forms(subject);
        let has_plain = !matches!(forms[0].1, Form::Closed);
        let has_serde = found.traits.may_have("Deserialize");
        let is_possible = self.could_do(item, job)
            || subject.need.is_serde_only
            || (job == Job::Row && has_serde);
        if demand.is_strict && self.is_closed(item, subject.is_read()) && !has_plain && !is_possible
        {
            self.found.push(self.no_conversion(item, job, demand));
        }
        let mut own = self.own(item, &subject.need);
        own.is_read_by_serde =
            has_plain && (own.is_read_by_serde || (self.is_closed(item, true) && has_serde));
        own.is_written_by_serde &= has_plain && !found.definition.generics.has_lifetimes;
        let conversion = match subject.need {
            _ if !has_plain => Conversion::Own,
            _ if matches!(forms[0].1, Form::Tagged(_)) => Conversion::Document,
            Need { binary: None, document: Some(_), .. } if job == Job::Decode => {
                Conversion::Document
            }
            _ => Conversion::Parts,
        };
        // A `FromSql` or `ToSql` is tried before the last resort, which then need not compile alone.
        let has_sql = found.traits.may_have(if subject.is_read() { "FromSql" } else { "ToSql" });
        let mapping = Mapping {
            path: path.to_owned(),
            name: found.name().to_owned(),
            generics: Generics {
                has_lifetimes: found.definition.generics.has_lifetimes,
                ..Generics::default()
            },
            from_row: (job == Job::Row).then_some(match has_plain {
                true => RowSource::Fields,
                false if has_serde => RowSource::Serialized,
                false => RowSource::Own,
            }),
            decode: (job == Job::Decode).then_some(conversion),
            encode: (job == Job::Encode).then_some(conversion),
            deserialize: (job == Job::Deserialize).then_some(Cfg::ALWAYS),
            serialize: (job == Job::Serialize).then_some(Cfg::ALWAYS),
            own: Some(own),
            adapter: Some(Adapter {
                code: code.to_owned(),
                job,
                tries_own: is_foreign || self.could_do(item, job),
                falls_back_on_serde: is_foreign && found.traits.could_have("Deserialize"),
                is_strict: demand.is_strict && !(has_sql && job != Job::Serialize),
            }),
            ..Mapping::default()
        };
        self.request_support(subject, ty, &mapping, &forms[0].1);
        forms.into_iter().map(|(cfg, form)| Mapping { cfg, form, ..mapping.clone() }).collect()
    }

    /// Whether it is converted by its fields or variants for this job.
    fn uses_inside(&self, subject: &Subject<'_>) -> bool {
        let Subject { item, job, need, .. } = *subject;
        let found = &self.program[item];
        let is_replaced = |name| {
            found.traits.has(name)
                && (self.implementation(item, name) == Implementation::ByHand
                    || (self.program.is_record(item) && name == "FromSql"))
        };
        let has_own_half = |name| {
            found.traits.has(name) && !subject.arguments.iter().any(|it| self.has_foreign_part(it))
        };
        let is_unit =
            matches!(&found.definition.body, Body::Struct(fields) if fields.list.is_empty());
        let has_data =
            matches!(found.definition.body, Body::Enum(_)) && !self.is_fieldless_enum(item);
        !self.is_closed(item, subject.is_read())
            && (!subject.is_read() || !self.borrows_when_read(item))
            && match job {
                Job::Row | Job::Variants => true,
                Job::Decode => {
                    !(need.is_serde_only
                        || is_unit
                        || found.traits.has("Decode")
                        || is_replaced("FromSql")
                        || self.reads_records_by_serde(item))
                }
                Job::Encode => {
                    !(need.is_serde_only
                        || is_unit
                        || has_data
                        || found.traits.has("Encode")
                        || is_replaced("ToSql"))
                }
                Job::Deserialize => {
                    !has_own_half("Deserialize")
                        && self.can_generate(item, 0, Urgency::Required(None))
                }
                Job::Serialize => {
                    !has_own_half("Serialize")
                        && self.can_generate(item, 1, Urgency::Required(None))
                }
            }
    }

    /// Also asks for the conversions of what is inside it.
    fn adapted_forms(&mut self, subject: &Subject<'_>) -> Vec<(Cfg, Form)> {
        let Subject { item, arguments, job, need, demand, from } = *subject;
        let program = self.program;
        let is_required = |urgency: Option<Urgency>| matches!(urgency, Some(Urgency::Required(_)));
        let is_strict = demand.is_strict
            && !self.could_do(item, job)
            && match job {
                Job::Row | Job::Decode => is_required(need.row) || is_required(need.binary),
                _ => true,
            };
        let urgency = Some(if is_strict { Urgency::Required(None) } else { Urgency::Speculative });
        let inside = Inside {
            item,
            arguments,
            from,
            read: urgency,
            write: urgency,
            json: urgency,
            is_adapted: true,
        };
        if self.uses_inside(subject) {
            let reads_fields = job != Job::Decode || !program.is_record(item);
            for field in program.all_fields(item).into_iter().filter(|_| reads_fields) {
                let is_needed = is_strict && !(job == Job::Row && is_skipped(field));
                let used_at = Some(program[item].file.span(&field.at));
                let demand = Demand { used_at, ..demand.strict_if(is_needed) };
                let job = if job == Job::Row { Job::Decode } else { job };
                self.request(&program.field_type(item, arguments, field), job, &demand);
            }
            if let Some(field) = self.hidden_default(item, from).filter(|_| job == Job::Row) {
                let title = format!("generated code cannot call the default of `{}`", field.name);
                let error = Diagnostic::error(title).at(program[item].file.span(&field.at), "");
                self.found.push(
                    error.help("make that function public, or select a column for the field"),
                );
            }
            return self.forms(&inside);
        }
        let through = program.through(item, subject.is_read()).filter(|_| {
            self.is_closed(item, subject.is_read())
                && !(need.is_serde_only && matches!(job, Job::Decode | Job::Encode))
                && (job != Job::Row || self.row_source(item).is_some())
        });
        let spelled = through.and_then(|it| Some((it, program.spell(&it.ty, from)?)));
        let Some((through, ty)) = spelled else { return vec![(Cfg::ALWAYS, Form::Closed)] };
        self.request(&through.ty, job, &demand.strict_if(is_strict));
        let value = self.value_member(&through.ty, &inside);
        vec![(Cfg::ALWAYS, Form::Through { ty, route: through.route, value })]
    }

    /// Asks for the other jobs of the same type that the code of `mapping` calls.
    fn request_support(
        &mut self,
        subject: &Subject<'_>,
        ty: &Type,
        mapping: &Mapping,
        form: &Form,
    ) {
        let Subject { item, job, need, demand, .. } = *subject;
        let own = mapping.own.as_ref();
        let is_labels = matches!(form, Form::Labels { .. });
        let is_record = matches!(form, Form::Struct(members) if members.value().is_none());
        let by_serde =
            is_labels && own.is_some_and(|own| own.is_written_by_serde) && job == Job::Encode;
        let is_json = matches!(need.document, Some(Urgency::Required(_)));
        let others = [
            (Job::Variants, is_labels && job != Job::Variants, false),
            (Job::Row, is_record && mapping.decode == Some(Conversion::Parts), true),
            (Job::Deserialize, job == Job::Decode || by_serde, is_json && !by_serde),
            (Job::Serialize, by_serde, false),
            (Job::Decode, job == Job::Deserialize && self.reads_itself(item), false),
        ];
        for (job, _, is_strict) in others.into_iter().filter(|(_, is_called, _)| *is_called) {
            self.request(ty, job, &demand.strict_if(is_strict));
        }
    }

    pub(super) fn no_conversion(&self, item: ItemId, job: Job, demand: &Demand) -> Diagnostic {
        let found = &self.program[item];
        let name = found.name();
        // It is written as what it is read from.
        let read_from = self.program.through(item, true).map(|through| through.ty.clone());
        let inner =
            self.program.newtype_field(item).map(|it| self.program.field_type(item, &[], it));
        let plain = read_from.or(inner).map_or_else(|| "..".to_owned(), |ty| self.show(&ty));
        let (verb, traits, conversion) = match job {
            Job::Encode | Job::Serialize => {
                ("written", "`serde::Serialize`", format!("From<&{name}> for {plain}"))
            }
            _ => ("read", "`serde::Deserialize`", format!("TryFrom<{plain}> for {name}")),
        };
        let is_sealed =
            self.program.all_fields(item).iter().all(|it| it.visibility == Visibility::Public);
        let (why, fix) = match is_sealed {
            true => ("is `non_exhaustive`", "remove `#[non_exhaustive]`"),
            false => ("keeps fields private", "make its fields `pub`"),
        };
        let sql = match job {
            _ if !self.backend.rules().uses_postgres_types => "",
            Job::Decode => ", or `postgres_types::FromSql`",
            Job::Encode => ", or `postgres_types::ToSql`",
            _ => "",
        };
        Diagnostic::error(format!(
            "`{name}` {why}, and has no conversion by which it can be {verb}"
        ))
        .at(demand.used_at, "used here")
        .at(found.span(), "defined here")
        .help(format!("in `{}`, {fix}", self.program.home_of(item)))
        .help(format!("or give it one `impl {conversion}`, or {traits}{sql}"))
    }
}

/// Those whose types it names through siqqle, since the package does not depend on them.
fn libraries_in(mapping: &Mapping) -> Vec<Library> {
    let through = if let Form::Through { ty, .. } = &mapping.form { ty.as_str() } else { "" };
    let paths =
        [mapping.path.as_str(), through].map(|code| code.split("::siqqle::__private::").skip(1));
    paths
        .into_iter()
        .flatten()
        .filter_map(|path| Library::named(path.split("::").next()?))
        .collect()
}
