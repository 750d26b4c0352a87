//! Random rules and sentences over so few tags that rules often meet.

use fastrand::Rng;

use super::has;

pub const HEADING: &str = "DELIMITERS = \"<.>\" ; LIST A = a ; LIST B = b ; LIST C = c ; LIST AB = a b ; \
    LIST BC = (b c) ; SET D = A - C ; LIST ANY = * ; LIST BOS = >>> ; LIST EOS = <<< ; LIST M = m @m ; \
    LIST X = \"<x>\" ; LIST XI = \"<x>\"i ; LIST Y = \"<y>\" ; LIST L = \"l\" ; LIST K = \"k\" ; LIST R = \"<[xy]>\"r ; \
    TEMPLATE next = (1 A) OR (2 B) ;\n";

const SIMPLE_SETS: [&str; 12] = ["A", "A", "B", "B", "C", "C", "AB", "AB", "BC", "D", "ANY", "BOS"];
const OTHER_SETS: [&str; 14] =
    ["EOS", "M", "M", "X", "XI", "Y", "L", "K", "R", "$$AB", "A + B", "AB - B + C", "A ^ B OR C", "(*) - A"];

/// Whether a reading is in one of the simple sets.
pub fn is_in(set: &str, reading: &str) -> bool {
    let [a, b, c] = ["a", "b", "c"].map(|tag| has(reading, tag));
    match set {
        "A" => a,
        "B" => b,
        "C" => c,
        "AB" => a || b,
        "BC" => b && c,
        "D" => a && !c,
        "BOS" => has(reading, ">>>"),
        _ => set == "ANY",
    }
}

pub struct Dice {
    rng: Rng,
    /// Whether to use sets, positions and rules that have no finite-state form.
    is_wild: bool,
}

impl Dice {
    pub fn new(seed: u64, is_wild: bool) -> Self {
        Self { rng: Rng::with_seed(seed), is_wild }
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.rng.usize(..count) == 0
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    pub fn target(&mut self) -> &'static str {
        if self.is_wild && self.one_in(6) { self.pick(&OTHER_SETS) } else { self.pick(&SIMPLE_SETS[..10]) }
    }

    fn set(&mut self) -> &'static str {
        if self.is_wild && self.one_in(4) { self.pick(&OTHER_SETS) } else { self.pick(&SIMPLE_SETS) }
    }

    fn link(&mut self) -> String {
        let lead = self.pick(&["", "", "", "", "", "NOT ", "NOT ", "NEGATE "]);
        let scan = self.pick(&["", "", "", "", "*", "*", "**"]);
        let offset = self.pick(&[-2, -1, -1, 0, 0, 1, 1, 2]);
        let careful = self.pick(&["", "", "C"]);
        let more = if self.is_wild && self.one_in(8) { self.pick(&["O", "W", "/1", "/*"]) } else { "" };
        let barrier = if scan.is_empty() { "" } else { self.pick(&["", "", "BARRIER", "BARRIER", "CBARRIER"]) };
        let barrier = if barrier.is_empty() { String::new() } else { format!(" {barrier} {}", self.set()) };
        format!("{lead}{scan}{offset}{careful}{more} {}{barrier}", self.set())
    }

    pub fn test(&mut self) -> String {
        let mut links = vec![match self.rng.usize(..16) {
            0 => format!("({}) OR ({})", self.link(), self.link()),
            1 => "T:next".to_owned(),
            _ => self.link(),
        }];
        while links.len() < 3 && self.one_in(3) {
            links.push(self.link());
        }
        format!("({})", links.join(" LINK "))
    }

    pub fn tests(&mut self, least: usize, most: usize) -> String {
        Vec::from_iter((0..self.rng.usize(least..=most)).map(|_| self.test())).join(" ")
    }

    /// Sentences in the CG format, each ending in a full stop.
    pub fn text(&mut self, sentences: usize) -> String {
        let mut text = String::new();
        for _ in 0..sentences {
            for _ in 0..self.rng.usize(1..7) {
                text += &format!("\"<{}>\"\n", self.pick(&["x", "X", "y", "z"]));
                let mut kinds = ["a", "b", "c", "d", "a b", "b c", "a c"];
                self.rng.shuffle(&mut kinds);
                for tags in &kinds[..self.rng.usize(1..4)] {
                    text += &format!("\t\"{}\" {tags}\n", self.pick(&["l", "k"]));
                    if self.is_wild && self.one_in(8) {
                        // With a main reading's lemma, vislcg3 1.3.9 gives answers that depend on earlier sentences.
                        text += &format!("\t\t\"s\" {}\n", self.pick(&["a", "b"]));
                    }
                }
            }
            text += "\"<.>\"\n\t\".\" end\n";
        }
        text
    }
}
