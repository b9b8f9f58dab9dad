//! `hone refines`.

use std::sync::Arc;

use super::arguments::{Certify, Report};
use super::certificate::{Asked, Order};
use super::session::Session;
use super::{Errors, Status, console};
use crate::render::text::Question;
use crate::syntax::Diagnostic;
use crate::verify::{self, Options, Outcome};

/// Asks whether the first spec refines the second, and with `both`, the reverse too.
pub fn execute(
    session: &mut Session,
    named: [String; 2],
    both: bool,
    certify: Certify,
    report: &Report,
    options: &Options,
) -> Result<Status, Errors> {
    let arguments = named.each_ref().map(String::as_str);
    let pairs = session.library.diagram_pairs(arguments).unwrap_or_else(|| vec![named.clone()]);
    let order = Order::new(certify, Asked::Refines, pairs.as_flattened(), &session.library, options)?;
    let mut outcomes = compare_tables(session, arguments, both, options)?.unwrap_or_default();
    if outcomes.is_empty() {
        let specs =
            pairs.as_flattened().iter().map(|one| session.spec(one)).collect::<Result<Vec<_>, _>>()?;
        let directions = specs.chunks(2).flat_map(|two| [[&two[0], &two[1]], [&two[1], &two[0]]]);
        outcomes =
            verify::refines_all(&Vec::from_iter(directions.step_by(if both { 1 } else { 2 })), options)?;
    }
    let status = session.report(&outcomes, Question::Refines, report)?;
    if !order.is_wanted() {
        return Ok(status);
    }
    // A table may be too large to be a spec, and a certificate is about specs.
    match pairs.as_flattened().iter().map(|one| session.library.spec(one)).collect::<Result<Vec<_>, _>>() {
        Ok(specs) => order.fulfil(&specs, None, &outcomes, status),
        Err(error) => {
            console::complain(&Diagnostic::error(format!("cannot write a certificate: {error}")));
            Ok(Status::worst([status, Status::Unknown]))
        }
    }
}

/// The results of `refines`, if both specs are tables and that is enough to decide it.
fn compare_tables(
    session: &mut Session,
    specs: [&str; 2],
    both: bool,
    options: &Options,
) -> Result<Option<Vec<Outcome>>, Errors> {
    let Some([concrete, abstract_]) = verify::tables(&mut session.library, specs, options) else {
        return Ok(None);
    };
    let concrete = concrete?;
    let abstract_ = abstract_.inspect_err(|_| session.show(concrete.notes.clone()))?;
    let outcomes = verify::refines_by_tables(&concrete, &abstract_, both, options)?;
    if outcomes.is_some() {
        session.show(concrete.notes.clone());
        if !Arc::ptr_eq(&concrete, &abstract_) {
            session.show(abstract_.notes.clone());
        }
    }
    Ok(outcomes)
}
