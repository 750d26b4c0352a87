//! Bimachines that say yes or no at each position of a word.

use std::hash::Hash;

use hashbrown::HashMap;

/// The most entries in a machine's table of answers.
const MOST_ANSWERS: usize = 1 << 26;

/// The machine would pass [`MOST_ANSWERS`].
#[derive(Debug)]
pub(super) struct TooLarge;

/// A deterministic automaton: the next state, by state and letter. State 0 is the start.
pub(super) type Automaton = Vec<Vec<u32>>;
/// An automaton, and what each of its states stands for.
type Explored<S> = (Automaton, Vec<S>);

/// One automaton reads the letters before a position from the left, the other those after it from the right. Their
/// states and the letter give the answer. Both are always minimal.
#[derive(Debug, Clone)]
pub(super) struct Bimachine {
    pub left: Automaton,
    pub right: Automaton,
    /// By left state, then right state, then letter.
    answers: Vec<bool>,
}

/// Numbers the distinct items in order of first sight.
pub(super) fn classes<T: Hash + Eq>(items: impl Iterator<Item = T>) -> (Vec<u32>, usize) {
    let mut numbers = HashMap::new();
    let classes = items.map(|item| {
        let next = numbers.len() as u32;
        *numbers.entry(item).or_insert(next)
    });
    (classes.collect(), numbers.len())
}

/// The automaton whose states are what `next` reaches from `start`, and those values.
fn explore<S: Clone + Hash + Eq>(
    start: S,
    letters: usize,
    most_states: usize,
    next: impl Fn(&S, usize) -> S,
) -> Result<Explored<S>, TooLarge> {
    let (mut states, mut numbers) = (vec![start.clone()], HashMap::<S, u32>::from([(start, 0)]));
    let mut automaton = Automaton::new();
    while automaton.len() < states.len() {
        let from = states[automaton.len()].clone();
        let number = |letter| {
            *numbers.entry(next(&from, letter)).or_insert_with_key(|state| {
                states.push(state.clone());
                states.len() as u32 - 1
            })
        };
        automaton.push((0..letters).map(number).collect());
        if states.len() > most_states {
            return Err(TooLarge);
        }
    }
    Ok((automaton, states))
}

/// Merges the states that have the same outputs after any word. Also gives an old state for each new one.
fn minimal<T: Hash + Eq>(automaton: &Automaton, outputs: impl Iterator<Item = T>) -> (Automaton, Vec<usize>) {
    let (mut class, mut count) = classes(outputs);
    loop {
        let rows = automaton.iter().map(|row| Vec::from_iter(row.iter().map(|&next| class[next as usize])));
        let (finer, finer_count) = classes(class.iter().zip(rows));
        if finer_count == count {
            let mut kept = vec![0; count];
            class.iter().enumerate().rev().for_each(|(state, &class)| kept[class as usize] = state);
            let renumbered = |&state: &usize| automaton[state].iter().map(|&next| class[next as usize]).collect();
            return (kept.iter().map(renumbered).collect(), kept);
        }
        (class, count) = (finer, finer_count);
    }
}

impl Bimachine {
    fn new(
        left: &Automaton,
        right: &Automaton,
        answer: impl Fn(usize, usize, usize) -> bool,
    ) -> Result<Self, TooLarge> {
        let (letters, rights) = (left[0].len(), right.len());
        if left.len() * rights * letters > MOST_ANSWERS {
            return Err(TooLarge);
        }
        let mut rows = Vec::new();
        for (l, r) in (0..left.len()).flat_map(|l| (0..rights).map(move |r| (l, r))) {
            rows.extend((0..letters).map(|letter| answer(l, letter, r)));
        }
        let (numbers, _) = classes(rows.chunks(letters));
        let (left, kept_left) = minimal(left, numbers.chunks(rights));
        let column = |r| Vec::from_iter(kept_left.iter().map(|l| numbers[l * rights + r]));
        let (right, kept_right) = minimal(right, (0..rights).map(column));
        let starts = kept_left.iter().flat_map(|l| kept_right.iter().map(move |r| (l * rights + r) * letters));
        let answers = Vec::from_iter(starts.map(|start| &rows[start..start + letters])).concat();
        Ok(Self { left, right, answers })
    }

    /// The machine that answers by the letter alone.
    pub fn of_letters(answers: Vec<bool>) -> Self {
        Self { left: vec![vec![0; answers.len()]], right: vec![vec![0; answers.len()]], answers }
    }

    pub fn letters(&self) -> usize {
        self.left[0].len()
    }

    pub fn answer(&self, left: usize, letter: usize, right: usize) -> bool {
        self.answers[(left * self.right.len() + right) * self.letters() + letter]
    }

    pub fn negated(mut self) -> Self {
        self.answers.iter_mut().for_each(|answer| *answer = !*answer);
        self
    }

    /// The same machine for words read backwards.
    pub fn mirrored(self) -> Self {
        let (letters, rights) = (self.letters(), self.right.len());
        let starts = (0..rights).flat_map(|r| (0..self.left.len()).map(move |l| (l * rights + r) * letters));
        let answers = Vec::from_iter(starts.map(|start| &self.answers[start..start + letters])).concat();
        Self { left: self.right, right: self.left, answers }
    }

    /// Both machines at once: their left automata, their right ones, and the pair of states that each state is.
    fn paired(&self, other: &Self) -> Result<[Explored<(usize, usize)>; 2], TooLarge> {
        let product = |one: &Automaton, other: &Automaton| {
            let next = |&(a, b): &(usize, usize), letter: usize| (one[a][letter] as usize, other[b][letter] as usize);
            explore((0, 0), self.letters(), MOST_ANSWERS / 16 / self.letters(), next)
        };
        Ok([product(&self.left, &other.left)?, product(&self.right, &other.right)?])
    }

    pub fn and(&self, other: &Self) -> Result<Self, TooLarge> {
        let [(left, lefts), (right, rights)] = self.paired(other)?;
        Self::new(&left, &right, |l, letter, r| {
            self.answer(lefts[l].0, letter, rights[r].0) && other.answer(lefts[l].1, letter, rights[r].1)
        })
    }

    /// A right automaton that also knows, for each left state that the next position could have, a fact about that
    /// position. `fact` gets the position's states and letter, and the fact about the one after it.
    fn looking_ahead(
        left: &Automaton,
        right: &Automaton,
        fact: impl Fn(usize, usize, usize, bool) -> bool,
    ) -> Result<Explored<(usize, Vec<bool>)>, TooLarge> {
        let letters = left[0].len();
        let next = |(r, ahead): &(usize, Vec<bool>), letter: usize| {
            let facts = (0..left.len()).map(|l| fact(l, letter, *r, ahead[left[l][letter] as usize]));
            (right[*r][letter] as usize, facts.collect())
        };
        explore((0, vec![false; left.len()]), letters, MOST_ANSWERS / letters / left.len().max(16), next)
    }

    /// Yes if there is a next position, and the answer there is yes.
    pub fn at_next(&self) -> Result<Self, TooLarge> {
        let (right, states) =
            Self::looking_ahead(&self.left, &self.right, |l, letter, r, _| self.answer(l, letter, r))?;
        Self::new(&self.left, &right, |l, letter, r| states[r].1[self.left[l][letter] as usize])
    }

    /// Yes if `stop` says yes here or further right, and `pass` at each position on the way.
    pub fn scan(pass: &Self, stop: &Self) -> Result<Self, TooLarge> {
        let [(left, lefts), (right, rights)] = pass.paired(stop)?;
        let succeeds = |l: usize, letter, r: usize, ahead| {
            stop.answer(lefts[l].1, letter, rights[r].1) || ahead && pass.answer(lefts[l].0, letter, rights[r].0)
        };
        let (right, states) = Self::looking_ahead(&left, &right, succeeds)?;
        Self::new(&left, &right, |l, letter, r| succeeds(l, letter, states[r].0, states[r].1[left[l][letter] as usize]))
    }
}
