//! The text that the engine works on: readings, cohorts, and the windows around the current one.

use std::collections::{BTreeMap, VecDeque};
use std::ops::{Index, IndexMut};

use super::matcher::{LineId, Tag, TraceId};

/// A cohort's number in the stream, which `ID:` shows.
pub(super) type CohortId = usize;

/// The variables that are set, with their values. One that was given no value has `*`.
pub(super) type Variables = BTreeMap<String, String>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Reading {
    pub line: LineId,
    /// The output is sorted by this. Rules see readings in another order, which removals disturb. The input's readings
    /// are 1,000 apart, as in CG-3, which leaves room for copies.
    pub number: i32,
    pub trace: TraceId,
    /// Which of its cohort's readings in the input it stems from, or [`Self::MADE`].
    pub origin: u16,
    /// A bit for each depth at which it is closed to MAP, ADD and REPLACE.
    mapped: u8,
    pub marks: Marks,
}

/// See [`Reading::content`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Content(LineId, u8, Marks);

bitflags::bitflags! {
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
    pub(super) struct Marks: u8 {
        /// It stands in for the readings of a cohort that has none, and is not printed until a rule changes it.
        const MAGIC = 1;
        const PROTECTED = 1 << 1;
    }
}

impl Reading {
    pub const MADE: u16 = u16::MAX;

    /// A reading to come after `count` others.
    pub fn new(line: LineId, count: usize) -> Self {
        Self {
            line,
            number: count as i32 * 1000 + 1000,
            trace: None,
            origin: Self::MADE,
            mapped: 0,
            marks: Marks::empty(),
        }
    }

    /// A reading that a rule makes from this one.
    pub fn copied(self, line: LineId, number: i32) -> Self {
        Self { line, number, origin: Self::MADE, ..self }
    }

    #[inline]
    pub fn is_protected(&self) -> bool {
        self.marks.contains(Marks::PROTECTED)
    }

    #[inline]
    pub fn is_mapped(&self, depth: usize) -> bool {
        self.mapped >> depth.min(7) & 1 != 0
    }

    /// All that a rule which edits its tags looks at, and may change.
    #[inline]
    pub fn content(&self) -> Content {
        Content(self.line, self.mapped, self.marks)
    }

    #[inline]
    pub fn set_content(&mut self, Content(line, mapped, marks): Content) {
        (self.line, self.mapped, self.marks) = (line, mapped, marks);
    }

    pub fn set_mapped(&mut self, depth: usize, is_mapped: bool) {
        self.mapped = self.mapped & !(1 << depth.min(7)) | u8::from(is_mapped) << depth.min(7);
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum State {
    /// Its slot is free.
    #[default]
    Gone,
    Present,
    /// By REMCOHORT or the like. A trace shows it.
    Removed,
    /// Rules do not see it, but it is printed.
    Ignored,
}

/// The dependency and relations that a cohort came with, in the input's own numbers.
#[derive(Debug, Clone, Default)]
pub(super) struct GivenLinks {
    /// Its node and its parent's.
    pub nodes: Option<(u32, u32)>,
    /// Counts up whenever the node numbers start again.
    pub tree: usize,
    pub id: Option<u32>,
    pub relations: Vec<(String, u32)>,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Cohort {
    pub id: CohortId,
    pub state: State,
    /// The number of its window.
    pub window: usize,
    /// Its index among the window's visible cohorts.
    pub position: usize,
    pub form: Tag,
    pub readings: Vec<Reading>,
    /// The tags after the form, which tests see and targets do not.
    pub static_tags: Option<LineId>,
    /// An enclosure hides it.
    pub is_enclosed: bool,
    /// How often rules have changed it, to tell a grammar that does not stop.
    pub changes: u32,
    /// The readings that rules have removed: plainly, with DELAYED, and with IGNORED.
    pub deleted: Vec<Reading>,
    pub delayed: Vec<Reading>,
    pub ignored: Vec<Reading>,
    /// What follows it in the stream, up to the next cohort.
    pub text: String,
    /// An Apertium `[[blank]]` before it, which goes where it goes.
    pub bound_blank: String,
    pub parent: Option<CohortId>,
    pub relations: Vec<(String, CohortId)>,
    /// It has or has had a part in a relation, so it shows its number.
    pub is_related: bool,
    pub given: Option<Box<GivenLinks>>,
    /// Where its readings start among those of a sentence that is being judged.
    pub first_reading: usize,
}

impl Cohort {
    #[inline]
    pub fn is_visible(&self) -> bool {
        self.state == State::Present && !self.is_enclosed
    }

    pub fn all_readings(&mut self) -> impl Iterator<Item = &mut Reading> {
        self.readings.iter_mut().chain(&mut self.deleted).chain(&mut self.delayed).chain(&mut self.ignored)
    }

    /// Notes that it has a part in a relation.
    pub fn relate(&mut self) {
        self.is_related = true;
        self.readings.iter_mut().for_each(|reading| reading.marks.remove(Marks::MAGIC));
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Window {
    /// The cohorts that rules see. The first is `>>>`.
    pub visible: Vec<CohortId>,
    /// Those and the removed, ignored and enclosed ones.
    pub all: Vec<CohortId>,
    /// Before it runs, what the stream's commands set; afterwards, all the variables as it left them.
    pub variables: Variables,
    /// The variables that the output names before it. Those that it does not have are unset.
    pub announced: Vec<String>,
    /// Lines that together have every tag that it has held, if the grammar has a test with `B`. That test merges them.
    pub bag: Vec<LineId>,
}

/// The windows that have been read and not yet written, and their cohorts. Index it by [`CohortId`].
pub(super) struct Buffer {
    /// A cohort's slot is the low bits of its number. Slots are refilled, not reallocated.
    slots: Vec<Cohort>,
    pub next_id: CohortId,
    pub windows: VecDeque<Window>,
    /// The number of the first of them, counted from 1.
    pub first_window: usize,
    spare: Vec<Window>,
    /// From now on the output shows dependencies, and with window numbers.
    pub has_dependencies: bool,
    pub has_spanning_dependencies: bool,
}

impl Default for Buffer {
    fn default() -> Self {
        Self {
            slots: vec![Cohort::default(); 16],
            next_id: 0,
            windows: VecDeque::new(),
            first_window: 1,
            spare: Vec::new(),
            has_dependencies: false,
            has_spanning_dependencies: false,
        }
    }
}

impl Index<CohortId> for Buffer {
    type Output = Cohort;

    #[inline]
    fn index(&self, id: CohortId) -> &Cohort {
        &self.slots[id & (self.slots.len() - 1)]
    }
}

impl IndexMut<CohortId> for Buffer {
    #[inline]
    fn index_mut(&mut self, id: CohortId) -> &mut Cohort {
        let slot = id & (self.slots.len() - 1);
        &mut self.slots[slot]
    }
}

impl Buffer {
    /// An empty cohort that is in no window yet.
    #[inline]
    pub fn new_cohort(&mut self) -> CohortId {
        let id = self.next_id;
        self.next_id += 1;
        // The slot is taken when the live cohorts span more numbers than there are slots.
        while self[id].state != State::Gone {
            let doubled = vec![Cohort::default(); self.slots.len() * 2];
            for cohort in std::mem::replace(&mut self.slots, doubled) {
                if cohort.state != State::Gone {
                    let id = cohort.id;
                    self[id] = cohort;
                }
            }
        }
        let cohort = &mut self[id];
        cohort.form = 0;
        (cohort.id, cohort.state, cohort.static_tags, cohort.is_enclosed, cohort.changes) =
            (id, State::Present, None, false, 0);
        (cohort.parent, cohort.is_related, cohort.given) = (None, false, None);
        for readings in [&mut cohort.readings, &mut cohort.deleted, &mut cohort.delayed, &mut cohort.ignored] {
            readings.clear();
        }
        cohort.text.clear();
        cohort.bound_blank.clear();
        cohort.relations.clear();
        id
    }

    /// The cohort with this number, unless it has been removed or written.
    pub fn get(&self, id: CohortId) -> Option<&Cohort> {
        Some(&self[id]).filter(|cohort| cohort.id == id && matches!(cohort.state, State::Present | State::Ignored))
    }

    pub fn cohorts_mut(&mut self) -> impl Iterator<Item = &mut Cohort> {
        self.slots.iter_mut().filter(|cohort| cohort.state != State::Gone)
    }

    /// All the cohorts of all the windows, in order.
    pub fn ids(&self) -> impl Iterator<Item = CohortId> + '_ {
        self.windows.iter().flat_map(|window| &window.all).copied()
    }

    #[inline]
    pub fn window(&self, number: usize) -> Option<&Window> {
        self.windows.get(number.wrapping_sub(self.first_window))
    }

    #[inline]
    pub fn window_mut(&mut self, number: usize) -> &mut Window {
        &mut self.windows[number - self.first_window]
    }

    /// The visible cohorts of a window, or none if there is no such window.
    #[inline]
    pub fn visible(&self, number: usize) -> &[CohortId] {
        self.window(number).map_or(&[], |window| &window.visible)
    }

    /// The number that a window after the last would have.
    pub fn end(&self) -> usize {
        self.first_window + self.windows.len()
    }

    /// Puts an empty window in as number `number`.
    pub fn insert_window(&mut self, number: usize) {
        self.windows.insert(number - self.first_window, self.spare.pop().unwrap_or_default());
        (number + 1..self.end()).for_each(|later| self.relist(later));
    }

    /// Puts a new cohort at the end of a window.
    #[inline]
    pub fn append(&mut self, number: usize, id: CohortId) {
        debug_assert!(self[id].is_visible());
        let window = self.window_mut(number);
        window.all.push(id);
        window.visible.push(id);
        let position = window.visible.len() - 1;
        (self[id].window, self[id].position) = (number, position);
    }

    /// Brings the visible cohorts and their positions in line with [`Window::all`].
    pub fn relist(&mut self, number: usize) {
        let mut window = std::mem::take(self.window_mut(number));
        window.visible.clear();
        for &id in &window.all {
            let cohort = &mut self[id];
            window.visible.extend(cohort.is_visible().then_some(id));
            // One that is hidden has the position of the visible one before it.
            (cohort.window, cohort.position) = (number, window.visible.len().saturating_sub(1));
        }
        *self.window_mut(number) = window;
    }

    /// Where a cohort stands in [`Window::all`].
    pub fn index_among_all(&self, id: CohortId) -> usize {
        let all = self.window(self[id].window).map_or(&[][..], |window| &window.all);
        all.iter().position(|&other| other == id).unwrap_or(0)
    }

    /// Frees a window and its cohorts. The first takes its number with it, and another leaves its own to the next.
    pub fn drop_window(&mut self, number: usize) {
        let Some(mut window) = self.windows.remove(number - self.first_window) else { return };
        for id in window.all.drain(..) {
            let cohort = &mut self[id];
            cohort.state = State::Gone;
            // A slot keeps its buffers for the next cohort, unless one freak token has made them large.
            if cohort.text.capacity() > 1 << 12 || cohort.readings.capacity() > 1 << 8 {
                *cohort = Cohort::default();
            }
        }
        window.visible.clear();
        window.variables.clear();
        window.announced.clear();
        window.bag.clear();
        self.spare.push(window);
        if number == self.first_window {
            self.first_window += 1;
        } else {
            (number..self.end()).for_each(|later| self.relist(later));
        }
    }
}
