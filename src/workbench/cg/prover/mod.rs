//! Decides whether some window, of any length, makes a formula true.
//!
//! One SAT solver chooses which kinds of reading the cohorts near the target have ([`window`]). A second says whether
//! such cohorts can exist, and if not teaches the first a clause ([`readings`]). What a scan finds beyond the near
//! cohorts is at first left open, and then narrowed by induction from the window's edge.

mod circuit;
mod readings;
mod window;
mod witness;

pub(super) use readings::{Attested, Readings};
pub(super) use witness::Witness;

use super::logic::{Formula, Formulas, Node};
use circuit::GaveUp;
use window::Window;

/// How far from the target cohorts are written out, at most.
const MOST_REACH: i32 = 24;
/// The most combinations of scan results that the induction follows in one direction.
const MOST_OUTCOMES: usize = 200;

/// A window with a cohort at position 0, of which these formulas hold.
#[derive(Debug, Clone, Copy)]
pub(super) struct Claim {
    pub here: Formula,
    /// At every cohort.
    pub everywhere: Formula,
    /// At every cohort before position 0.
    pub earlier: Formula,
}

impl Claim {
    pub fn new(here: Formula, everywhere: Formula) -> Self {
        Self { here, everywhere, earlier: Formula::TRUE }
    }
}

pub(super) enum Verdict {
    Impossible,
    Possible(Witness),
    Undecided,
}

/// The results that the scans of one direction can have together at any position.
struct Outcomes {
    scans: Vec<Formula>,
    possible: Vec<Vec<bool>>,
}

/// How far a formula looks, if each scan stops at once.
fn reach(formulas: &Formulas, formula: Formula) -> i32 {
    match *formulas.node(formula) {
        Node::And(ref parts) => parts.iter().map(|&part| reach(formulas, part)).max().unwrap_or(0),
        Node::Shift(offset, there) => offset.abs() + reach(formulas, there),
        Node::Scan { pass, stop, .. } => reach(formulas, pass).max(reach(formulas, stop)),
        _ => 0,
    }
}

/// With `attested`, only readings whose tags go together as in one of those count.
pub(super) fn decide(formulas: &mut Formulas, claim: Claim, attested: Option<&Attested>) -> Verdict {
    if claim.here == Formula::FALSE {
        return Verdict::Impossible;
    }
    let mut readings = Readings::new(formulas, &[claim.here, claim.everywhere, claim.earlier], attested);
    let everywhere = readings.with_shared_forms(formulas, claim.everywhere);
    search(formulas, &mut readings, Claim { everywhere, ..claim }).unwrap_or(Verdict::Undecided)
}

fn search(formulas: &Formulas, readings: &mut Readings, claim: Claim) -> Result<Verdict, GaveUp> {
    let mut scans = Vec::from_iter(formulas.parts([claim.here], false).into_iter().map(Formula::plain));
    scans.retain(|&part| matches!(formulas.node(part), Node::Scan { .. }));
    scans.sort_unstable();
    scans.dedup();
    let near = (reach(formulas, claim.here) + scans.len().min(3) as i32).clamp(1, MOST_REACH);
    let mut window = Window::new(formulas, claim, near);
    let before = window.exists(-1);
    let ends = [!window.exists(-near - 1), !window.exists(near + 1), before];
    if let Some(witness) = window.solve(readings, &ends)? {
        return Ok(Verdict::Possible(witness));
    }
    let mut known = Vec::new();
    for step in [1, -1] {
        if window.solve(readings, &[before])?.is_none() {
            return Ok(Verdict::Impossible);
        }
        let is_this_way =
            |scan: &&Formula| matches!(formulas.node(**scan), &Node::Scan { step: its, .. } if its == step);
        let scans = Vec::from_iter(scans.iter().filter(is_this_way).copied());
        let outcomes = induce(formulas, readings, claim.everywhere, scans, step, &known)?;
        window.limit_far_scans(&outcomes);
        known.push(outcomes);
    }
    Ok(if window.solve(readings, &[before])?.is_none() { Verdict::Impossible } else { Verdict::Undecided })
}

/// Past the edge every scan fails. From there inwards, finds all results that one more cohort can lead to.
fn induce(
    formulas: &Formulas,
    readings: &mut Readings,
    everywhere: Formula,
    scans: Vec<Formula>,
    step: i32,
    known: &[Outcomes],
) -> Result<Outcomes, GaveUp> {
    let mut window = Window::new(formulas, Claim::new(Formula::TRUE, everywhere), 0);
    let [here, next] = [0, step].map(|at| Vec::from_iter(scans.iter().map(|&scan| window.literal(scan, at))));
    known.iter().for_each(|outcomes| window.limit_far_scans(outcomes));
    let mut possible = vec![vec![false; scans.len()]];
    window.forbid(&here, &possible[0]);
    let mut done = 0;
    while let Some(outcome) = possible.get(done) {
        if window.solve(readings, &circuit::signed(&next, outcome))?.is_none() {
            done += 1;
        } else if possible.len() == MOST_OUTCOMES {
            return Err(GaveUp);
        } else {
            let new = window.values(&here);
            window.forbid(&here, &new);
            possible.push(new);
        }
    }
    Ok(Outcomes { scans, possible })
}
