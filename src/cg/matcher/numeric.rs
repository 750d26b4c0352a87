//! Numeric tags. Each stands for a range of numbers, and two match if their ranges meet.

use crate::cg::grammar::{Comparison, Numeric, Operand};

/// Whether `tag`, of a reading, has this key and a number for which the comparison with `value` can hold.
pub(in crate::cg) fn overlaps(key: &str, comparison: Comparison, value: f64, tag: Numeric) -> bool {
    use Comparison::*;
    let (Operand::Number(other), true) = (tag.operand, tag.key == key) else { return false };
    let holds = |left: f64, comparison, right: f64| match comparison {
        Equal => left == right,
        NotEqual => left != right,
        Less => left < right,
        Greater => left > right,
        AtMost => left <= right,
        AtLeast => left >= right,
    };
    match (comparison, tag.comparison) {
        (_, Equal) => holds(other, comparison, value),
        (Equal, _) => holds(value, tag.comparison, other),
        (NotEqual, NotEqual) => value == other,
        (AtMost, AtLeast) => other <= value,
        (AtLeast, AtMost) => other >= value,
        (Less | AtMost, Greater | AtLeast) => other < value,
        (Greater | AtLeast, Less | AtMost) => other > value,
        _ => true,
    }
}

/// The value of a formula such as `MAX-80` or `(MIN+MAX)/2`. `MAX*80%` is 80 percent of `MAX`.
pub(in crate::cg) fn evaluate(formula: &str, least: f64, greatest: f64) -> Option<f64> {
    let mut arithmetic = Arithmetic { rest: formula, least, greatest };
    arithmetic.operation(0, 0).filter(|_| arithmetic.rest.is_empty())
}

struct Arithmetic<'a> {
    rest: &'a str,
    least: f64,
    greatest: f64,
}

impl Arithmetic<'_> {
    const MAX_DEPTH: usize = 64;

    fn eat(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    /// Takes operands joined by operators that bind at least as tightly as `level`.
    fn operation(&mut self, level: usize, depth: usize) -> Option<f64> {
        let mut value = self.operand(depth)?;
        loop {
            let (tightness, apply): (_, fn(f64, f64) -> f64) = match self.rest.bytes().next() {
                Some(b'+') => (0, |left, right| left + right),
                Some(b'-') => (0, |left, right| left - right),
                Some(b'*') => (1, |left, right| left * right),
                Some(b'/') => (1, |left, right| left / right),
                Some(b'%') => (1, |left, right| left % right),
                Some(b'^') => (2, f64::powf),
                _ => return Some(value),
            };
            if tightness < level {
                return Some(value);
            }
            self.rest = &self.rest[1..];
            value = apply(value, self.operation(tightness + 1, depth + 1)?);
        }
    }

    fn operand(&mut self, depth: usize) -> Option<f64> {
        if depth > Self::MAX_DEPTH {
            None
        } else if self.eat("MIN") {
            Some(self.least)
        } else if self.eat("MAX") {
            Some(self.greatest)
        } else if self.eat("-") {
            self.operand(depth + 1).map(|value| -value)
        } else if self.eat("(") {
            self.operation(0, depth + 1).filter(|_| self.eat(")"))
        } else {
            let rest = self.rest.trim_start_matches(|digit: char| digit.is_ascii_digit() || digit == '.');
            let number = std::mem::replace(&mut self.rest, rest);
            let value: f64 = number[..number.len() - rest.len()].parse().ok()?;
            Some(if self.rest == "%" && self.eat("%") { value / 100.0 } else { value })
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn formulas_have_the_usual_precedence() {
        let value = |formula| super::evaluate(formula, 2.0, 10.0);
        assert_eq!(["MAX-MIN*3", "(MIN+MAX)/-4", "MIN^3-1-1", "MAX*50%"].map(value), [4.0, -3.0, 6.0, 5.0].map(Some));
        assert_eq!(["MAX-", "(MIN", "MIN)"].map(value), [None; 3]);
    }
}
