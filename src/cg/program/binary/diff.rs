use crate::cg::program::*;
fn set(p: &Program, c: &Vec<String>, s: SetRef) -> String {
    let name = |a: &AtomId| {
        let n = p.name(*a);
        let n = if n.ends_with("\"ir") || n.ends_with("/ir") || n.ends_with(">ir") {
            format!("{}ri", &n[..n.len() - 2])
        } else {
            n.to_owned()
        };
        n
    };
    match &p.sets[s] {
        Set::List(m) => {
            let mut v: Vec<_> = m
                .iter()
                .map(|m| {
                    let mut t: Vec<_> = m.iter().map(name).collect();
                    t.sort();
                    t.dedup();
                    t
                })
                .collect();
            v.sort();
            v.dedup();
            let all = v.clone();
            v.retain(|m| m.len() == 1 || !all.iter().any(|o| o.len() < m.len() && o.iter().all(|t| m.contains(t))));
            format!("[{}]", v.iter().map(|m| m.join(" ")).collect::<Vec<_>>().join(", "))
        }
        Set::Expression(t) => {
            format!("<{}>", t.iter().map(|t| format!("{} {}", t.0.spelling(), c[t.1])).collect::<Vec<_>>().join(" "))
        }
        Set::SameMember(s, n) => format!("$${n}{}", c[*s].clone()),
        Set::SameOperand(s, n) => format!("&&{n}{:?}", s.iter().map(|s| c[*s].clone()).collect::<Vec<_>>()),
    }
}
fn test(p: &Program, c: &Vec<String>, t: TestRef, d: u32) -> String {
    if d > 4 {
        return String::new();
    }
    let t = &p.tests[t];
    let f = |f: Option<FeatureId>| f.map_or("", |f| &c[p.features[f].set]);
    let s = match &t.subject {
        Subject::Feature(x) => f(Some(*x)).to_owned(),
        Subject::Template(n) => format!("T({})", test(p, c, p.templates[*n as usize], d + 1)),
        Subject::Alternatives(a) => a.iter().map(|a| format!("({})", test(p, c, *a, d))).collect(),
    };
    let mut o = String::new();
    t.position.spell_keywords(&mut o);
    t.position.spell_letters(&mut o);
    format!(
        "{o} {:?} {s} B {} CB {} LINK {}",
        t.relation.map(|a| p.name(a)),
        f(t.barrier),
        f(t.careful_barrier),
        t.next.map_or(String::new(), |n| test(p, c, n, d))
    )
}
fn rules(p: &Program) -> Vec<String> {
    let mut c = Vec::new();
    for s in 0..p.sets.len() as u32 {
        let t = set(p, &c, SetRef(s));
        c.push(if t.len() > 400 {
            format!("{}..{:x}", t.chars().take(60).collect::<String>(), xxhash_rust::xxh3::xxh3_64(t.as_bytes()))
        } else {
            t
        });
    }
    p.rules
        .iter()
        .map(|r| {
            let f = |f: Option<FeatureId>| f.map_or("", |f| &c[p.features[f].set]);
            let tags = |s: Option<SetRef>| {
                s.map_or(String::new(), |s| {
                    if p.sets[s].members().is_empty() {
                        c[s].clone()
                    } else {
                        p.sets[s].listed_atoms().map(|a| p.name(a)).collect::<Vec<_>>().join(" ")
                    }
                })
            };
            use crate::cg::grammar::RuleFlags as F;
            format!(
                "{} {:?} {:?} {:?} {} {:?} wf {} t {} {:?} tags {} / {} / {} ch {} {} {} FAR {}",
                r.line,
                r.kind,
                r.section,
                (r.flags - F::KEEPORDER - F::WITHCHILD - F::NOCHILD - F::NOITERATE),
                p.source(r.name),
                r.parent,
                f(r.word_form),
                f(Some(r.target)),
                p.features[r.target].part,
                tags(r.tags),
                tags(r.other_tags),
                tags(r.beside),
                f(r.children),
                f(r.far_children),
                r.tests.iter().map(|t| test(p, &c, *t, 0)).collect::<Vec<_>>().join(" ; "),
                r.far_tests.iter().map(|t| test(p, &c, *t, 0)).collect::<Vec<_>>().join(" ; ")
            )
        })
        .collect()
}
#[test]
fn differential() {
    for line in std::fs::read_to_string(std::env::var("PAIRS").unwrap()).unwrap().lines() {
        let (src, bin) = line.split_once(' ').unwrap();
        let load = |p: &str| crate::Grammar::load(p).map(|g| g.program);
        let (a, b) = match (load(src), load(bin)) {
            (Ok(a), Ok(b)) => (a, b),
            (a, b) => {
                println!("{line}: {:?} {:?}", a.err().map(|e| e.to_string()), b.err().map(|e| e.to_string()));
                continue;
            }
        };
        let again = match b.syntax("x").and_then(|s| Program::lower(&s)) {
            Ok(x) => x,
            Err(e) => {
                println!("{line}: respelt {e}");
                continue;
            }
        };
        let rb = rules(&b);
        for (what, ra) in [("source", rules(&a)), ("respelt", rules(&again))] {
            if ra.len() != rb.len() {
                println!("{line}: {what} {} rules against {}", ra.len(), rb.len());
            }
            let d: Vec<_> = ra.iter().zip(&rb).filter(|(x, y)| x != y).collect();
            for (x, y) in d.iter().take(3) {
                let (x, y): (Vec<_>, Vec<_>) = (x.chars().collect(), y.chars().collect());
                let at = x.iter().zip(&y).take_while(|(x, y)| x == y).count();
                let cut = |x: &[char]| x.iter().skip(at.saturating_sub(40)).take(110).collect::<String>();
                println!(
                    "{src}: {what} ({}) {}\n   {}\n   {}",
                    d.len(),
                    x.iter().take(12).collect::<String>(),
                    cut(&x),
                    cut(&y)
                );
            }
        }
    }
}
