//! Gates on a SAT solver.

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};

/// How many clauses one solver may learn. It counts work, not time, so every run gives the same findings.
const MOST_CONFLICTS: usize = 20_000;

/// A limit on work was reached.
#[derive(Debug)]
pub(crate) struct GaveUp;

struct Conflicts(usize);

impl Callbacks for Conflicts {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        self.0 += usize::from(matches!(kind, ClauseKind::Learnt));
    }

    fn stop(&self) -> bool {
        self.0 > MOST_CONFLICTS
    }
}

pub(super) struct Circuit {
    solver: Solver<Conflicts>,
    /// A literal that is always true.
    pub truth: Lit,
}

/// Each literal, negated where its value is false.
pub(super) fn signed(literals: &[Lit], values: &[bool]) -> Vec<Lit> {
    debug_assert_eq!(literals.len(), values.len());
    literals.iter().zip(values).map(|(&literal, &value)| if value { literal } else { !literal }).collect()
}

impl Circuit {
    pub fn new() -> Self {
        let mut solver = Solver::new(SolverOpts::default(), Conflicts(0));
        let truth = Lit::new(solver.new_var_default(), true);
        solver.add_clause_reuse(&mut vec![truth]);
        Self { solver, truth }
    }

    /// A free choice. The solver tries false first, which keeps its solutions small.
    pub fn input(&mut self) -> Lit {
        Lit::new(self.solver.new_var(lbool::FALSE, true), true)
    }

    pub fn require(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.solver.add_clause_reuse(&mut Vec::from_iter(clause));
    }

    pub fn all(&mut self, parts: impl IntoIterator<Item = Lit>) -> Lit {
        let parts = Vec::from_iter(parts.into_iter().filter(|&part| part != self.truth));
        match parts[..] {
            [] => self.truth,
            [only] => only,
            _ if parts.contains(&!self.truth) => !self.truth,
            _ => {
                // Its inputs settle a gate, so the solver never needs to guess one.
                let gate = Lit::new(self.solver.new_var(lbool::UNDEF, false), true);
                parts.iter().for_each(|&part| self.require([!gate, part]));
                self.require(parts.iter().map(|&part| !part).chain([gate]));
                gate
            }
        }
    }

    pub fn any(&mut self, parts: impl IntoIterator<Item = Lit>) -> Lit {
        !self.all(parts.into_iter().map(|part| !part))
    }

    pub fn at_most_one(&mut self, literals: &[Lit]) {
        let mut earlier = !self.truth;
        for &literal in literals {
            self.require([!earlier, !literal]);
            earlier = self.any([earlier, literal]);
        }
    }

    /// Whether the clauses can be satisfied with the `assumed` literals true.
    pub fn solve(&mut self, assumed: &[Lit]) -> Result<bool, GaveUp> {
        let answer = self.solver.solve_limited(assumed);
        if answer == lbool::UNDEF { Err(GaveUp) } else { Ok(answer == lbool::TRUE) }
    }

    /// A literal's value in the solution that the last search found.
    pub fn value(&self, literal: Lit) -> bool {
        self.solver.value_lit(literal) == lbool::TRUE
    }

    /// Whether the last search needed this assumption to fail.
    pub fn blames(&self, assumed: Lit) -> bool {
        self.solver.unsat_core().contains(&!assumed)
    }
}
