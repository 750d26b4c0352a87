//! Decides whether some window, of any length, makes a formula true.
//!
//! Can `REMOVE (v) IF (-1 (det def)) (NOT -1 (det))` ever act?
//!
//! 1. [`window`] gives a SAT solver one variable for each *kind* of reading (a set that the rule names) at each
//!    position near the target. Here two matter: "the cohort at -1 has a `(det def)` reading" and "it has a `(det)`
//!    reading". This solver knows nothing of tags, so it proposes that the first is true and the second false.
//! 2. [`readings`] gives a second solver one variable for each tag, and asks for a reading that is `(det def)` and not
//!    `(det)`. There is none. So the first solver gets the implication "a cohort with a `(det def)` reading has a
//!    `(det)` reading", at every position.
//! 3. It now has no proposal left, and the rule can never act. Had every cohort of a proposal got its readings, they
//!    would be a [`Witness`]: a window in which the rule does act.
//!
//! A scan such as `(1* (n))` may look any distance. It is written out over the near cohorts, and what it finds beyond
//! them is a free variable. That allows more than real windows do, so "impossible" is still a proof, while a witness
//! must end within the near cohorts. If neither is found, [`induce`] works out which results the scans can have
//! together, the free variables are held to those, and the solver is asked again.

mod circuit;
mod readings;
mod window;
mod witness;

pub(super) use readings::{Attested, Readings};
pub(super) use witness::Witness;

use super::logic::{Formula, Formulas, Node};
use circuit::GaveUp;
use window::Window;

/// How far from the target cohorts are written out, at most. This and the prover's other limits bound its
/// work: past one a question is [`Verdict::Undecided`], never answered wrongly.
const MOST_REACH: i32 = 24;
/// The most combinations of scan results that the induction follows in one direction.
const MOST_OUTCOMES: usize = 200;

/// A window with a cohort at position 0, of which these formulas hold.
#[derive(Debug, Clone, Copy)]
pub(super) struct Claim {
    /// At position 0.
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
    /// No window is as claimed.
    Impossible,
    Possible(Witness),
    /// Neither a proof nor a window was found within the limits on work.
    Undecided,
}

/// The results that the scans of one direction can have together at any position.
struct Outcomes {
    scans: Vec<Formula>,
    /// Each has a result for every scan.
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

/// Decides a claim. With `attested`, only readings whose tags go together as in one of those count.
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
    // A few more cohorts than the fixed offsets need, so that a witness has room for what its scans find.
    let near = (reach(formulas, claim.here) + scans.len().min(3) as i32).clamp(1, MOST_REACH);
    let mut window = Window::new(formulas, claim, near);
    // The target always has a cohort before it, if only the window's `>>>`.
    let before = window.exists(-1);
    let ends = [!window.exists(-near - 1), !window.exists(near + 1), before];
    if let Some(witness) = window.solve(readings, &ends)? {
        return Ok(Verdict::Possible(witness));
    }
    // No short window will do. Try to rule out the long ones, narrowing the far scans to the right and then the left.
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

/// Finds the results that `scans`, which all go in the direction `step`, can have together.
///
/// Past the window's edge every scan fails. From each known combination the solver is asked for one more cohort that
/// leads to a new one, until there is none. `known` is the answer for the other direction, if that came first.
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
            debug_assert!(!possible.contains(&new), "known combinations are forbidden, so the induction ends");
            window.forbid(&here, &new);
            possible.push(new);
        }
    }
    Ok(Outcomes { scans, possible })
}
