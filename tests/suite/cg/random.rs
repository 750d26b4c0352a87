//! The indexes and the sieve against the plain evaluator, on random grammars and text.

use fastrand::Rng;

use super::apply;

const HEADING: &str = r#"DELIMITERS = "<.>" ;
LIST A = a b ; LIST B = c (d e) "l1" ; LIST F = a d ^c ; LIST G = f (a e) "<w2>" ;
SET C = A - B OR (f) ; SET D = A OR B OR (f) ; SET E = A ^ (e) OR C ; SET H = (*) - D + E ; SET U = $$A - (c) ;
LIST L = ".*"r ; LIST K = ("<.*>"r a) (".*"r b) ;
TEMPLATE one = 1 A LINK NOT 1 B ; TEMPLATE two = (-1* (c)) OR (1C A LINK T:one) ;
"#;

const SETS: &str =
    r#"A,B,C,D,E,F,G,H,A,B,C,(a),(b),(c),(d),(e),(f),(a c),(n),(@x),(*),(>>>),(<<<),("l2"),("<w1>"),("L3"i)"#;
const RARE_SETS: &str =
    r#"$$A,$$D,&&D,U,$$L,$$L,$$K,("l[12]"r),(".*4"r),(/^[a-c]$/r),("<W.*3>"ri),(<W>2>),(<W=MAX>),_TARGET_,(VAR:v)"#;
const MARKS: &str = "W,<,>,@,X,x,O,O,O,O,o,S,D,T,t,A,/1,/-1,/*,B,B,d";
const RARE_HEADS: &str = r#"IFF,REMOVE UNSAFE,SELECT SUB:1,REMOVE SUB:*,REMOVE DELAYED,SELECT NOITERATE,MAP (@x @y),ADD (n),ADD $$A,REMOVE CAPTURE_UNIF,
    SUBSTITUTE (a) (c),SUBSTITUTE SUB:1 (b) (*),SUBSTITUTE (a d) (e),ADD (@y),MAP (@x),SUBSTITUTE ("<w2>" c) ("<w3>" @y),PROTECT,REPLACE (b n),UNMAP,PROTECT,RESTORE A,COPY (n),APPEND ("l1" d),REMCOHORT,DELIMIT,SETVARIABLE (v) (1),
    ADDCOHORT ("<w1>" "l1" n) BEFORE,REMOVE NOMAPPED,ADD REPEAT (e)"#;

struct Generator(Rng);

impl Generator {
    fn pick(&mut self, choices: &'static str) -> &'static str {
        self.0.choice(Vec::from_iter(choices.split(','))).unwrap()
    }

    /// One of `choices` once in `times`, and otherwise nothing.
    fn seldom(&mut self, times: u8, choices: &'static str) -> &'static str {
        if self.0.u8(..times) == 0 { self.pick(choices) } else { "" }
    }

    fn set(&mut self) -> String {
        let choices = if self.0.u8(..8) == 0 { RARE_SETS } else { SETS };
        let (first, operator) = (self.pick(choices), self.seldom(5, " OR , + , - "));
        if operator.is_empty() { first.to_owned() } else { format!("{first}{operator}{}", self.set()) }
    }

    fn test(&mut self) -> String {
        let mut link = self.seldom(3, "NOT ,NOT ,NEGATE ").to_owned();
        if self.0.u8(..12) == 0 {
            link += self.pick("T:one,T:two,-1 T:one,(1 A) OR (-2C B)");
        } else if self.0.u8(..10) == 0 {
            link += &format!("{} {}", self.pick("p,c,s,cc,pp,cS,ALL c,NONE c,r:to"), self.set());
        } else {
            let (offset, scan) = (self.pick("-70,-2,-1,-1,-1,0,0,1,1,1,2,65"), self.seldom(2, "*,*,**"));
            link += &format!("{offset}{scan}{}{} {}", self.seldom(3, "C"), self.seldom(6, MARKS), self.set());
            for barrier in ["BARRIER", "CBARRIER"] {
                if !scan.is_empty() && self.0.u8(..3) == 0 {
                    link += &format!(" {barrier} {}", self.set());
                }
            }
        }
        if self.0.u8(..3) == 0 { format!("{link} LINK {}", self.test()) } else { link }
    }

    fn rule(&mut self) -> String {
        let head = if self.0.u8(..5) == 0 { self.pick(RARE_HEADS) } else { self.pick("SELECT,REMOVE") };
        let mut tests = String::from_iter((0..self.0.u8(1..4)).map(|_| format!(" ({})", self.test())));
        let linking = self.seldom(5, "SETPARENT,SETPARENT,SETCHILD,ADDRELATION (to)");
        if !linking.is_empty() {
            tests = format!("{} TO ({})", self.seldom(2, " (1 A)"), self.test());
        }
        let head = if linking.is_empty() { head } else { linking };
        format!(
            "{}{} {head} {}{tests} ;\n",
            self.seldom(6, "SECTION\n"),
            self.seldom(15, r#""<w1>","l1",".*2.?"r"#),
            self.set()
        )
    }

    fn window(&mut self, len: usize, has_static_tags: bool) -> String {
        let mut text = String::new();
        for at in 1..=len {
            let form = if at == len { "." } else { self.pick("w1,w2,w3,w4") };
            text += &format!("\"<{form}>\" {}\n", if has_static_tags { self.seldom(4, "a,c") } else { "" });
            for at in 0..self.0.u8(..5) {
                let tags = Vec::from_iter((0..self.0.u8(1..4)).map(|_| self.pick("a,b,c,d,e,f,<W:1>,<W:3>")));
                let indent = if at > 0 { self.seldom(5, "\t") } else { "" };
                text += &format!("\t{indent}\"{}\" {}\n", self.pick("l1,l2,l3,l4"), tags.join(" "));
            }
        }
        text
    }
}

/// `VOTETAG_FUZZ=N` runs N times as many cases.
#[test]
fn the_fast_path_agrees_with_the_plain_evaluator() {
    let cases = 150 * std::env::var("VOTETAG_FUZZ").map_or(1, |times| times.parse().unwrap());
    let mut changed = 0;
    for seed in 0..cases {
        let mut random = Generator(Rng::with_seed(seed));
        // With many sets, more of their index's states are worth keeping.
        let count = if seed % 15 == 14 { 60 } else { random.0.u8(1..10) };
        let grammar = HEADING.to_owned() + &String::from_iter((0..count).map(|_| random.rule()));
        // Every width of mask, and a window too long for any.
        let longest =
            [63, 64, 130, 200, 330, 520].get(seed as usize % 50).map_or(if seed == 6 { 2100 } else { 20 }, |&len| len);
        let input = String::from_iter([1, 2, 3, 5, 8, 13, longest, 7].map(|len| random.window(len, seed % 5 == 0)));
        let flags = random.seldom(5, "--unsafe,--no-pass-origin,--always-span,--no-magic-readings,-2");
        // Edits are remembered only where there is no trace.
        let trace = if seed % 2 == 0 { "--trace" } else { "--deleted" };
        let with = |way| {
            let outcome =
                apply(&format!("run {trace} --hard-limit 3000 --max-changes 30 {flags} {way}"), &grammar, &input);
            assert!(outcome.code == Some(0) || outcome.stderr.contains("g.cg3:"), "{grammar}{}", outcome.stderr);
            outcome.stdout
        };
        let (fast, plain) = (with(""), with("--plain"));
        let difference = fast.lines().zip(plain.lines()).find(|(fast, plain)| fast != plain);
        assert!(fast == plain, "seed {seed} {flags}: {difference:?}\n{grammar}");
        changed += u64::from(fast.contains("\n;"));
    }
    assert!(changed > cases / 2, "only {changed} grammars removed anything");
}
