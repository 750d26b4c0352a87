//! The English words that tokenizing and sentence splitting need to know. Matches cost nothing at start-up.

/// Asks about the lower-case bytes of a word. No listed word is long.
fn folded<T: Default>(word: &str, ask: impl FnOnce(&[u8]) -> T) -> T {
    let mut buffer = [0; 16];
    let Some(lower) = buffer.get_mut(..word.len()) else { return T::default() };
    lower.copy_from_slice(word.as_bytes());
    lower.make_ascii_lowercase();
    ask(lower)
}

/// Whether a word is one of those in `list`, which has a space around each, in any case.
fn is_listed(word: &str, list: &str) -> bool {
    let mut needle = [b' '; 16];
    folded(word, |lower| {
        let Some(padded) = needle.get_mut(..lower.len() + 2).filter(|_| !lower.is_empty()) else { return false };
        padded[1..=lower.len()].copy_from_slice(lower);
        memchr::memmem::find(list.as_bytes(), padded).is_some()
    })
}

/// Abbreviations that lead on to a name or an example.
const LEADING: &str = " mr mrs ms messrs mme mlle dr drs prof rev fr hon gov sen sens rep reps pres gen lt col maj \
    capt sgt cpl pvt adm cmdr brig supt insp mt vs v cf viz e.g i.e eg ie attn approx esp incl ";

const ABBREVIATIONS: &str = " inc corp co cos ltd bros plc jr sr esq etc st ft ave blvd rd hwy dept univ assn govt \
    jan feb apr jun jul aug sep sept oct nov dec tue tues thu thur thurs fri calif colo conn fla ga kan ky md mich \
    minn neb nev okla tenn va vt wis wyo ariz ala mfg intl natl ph.d b.sc m.sc ed.d lb lbs oz yr yrs hr hrs mins sq \
    tel ext ibid misc pkwy ste eds eqn eqs resp suppl chap ";

/// Ordinary words, unless they have a capital and no more.
const CAPITALISED: &str = " mar mon wed sat sun mass ill ind la mo pa ore wash del ark miss tex mont ";

/// Names, unless they are in lower case. They are from citations: `et al.`, `op. cit.`, `2nd ed.`
const LOWER_CASE: &str = " al cit seq ff ed ";

/// Ordinary words, unless a number follows.
const BEFORE_NUMBERS: &str = " no nos fig figs vol vols art sec ch p pp para eq ca c op est ref pt apt ";

const SENTENCE_OPENERS: &str = " a an the this that these those there here i he she it we you they his her its our \
    my your their but and or so yet however if when while as although because in on at for by with from to after \
    before since what who why how where which some many most all both each no not now then also still please let do \
    does did is are was were can could would should thanks thank meanwhile mr. mrs. ms. dr. nobody none nothing neither \
    everyone everybody everything someone somebody something anyone anybody anything either every another any other \
    others few several such much more whoever whatever whose once until unless though despite during without instead \
    later afterwards therefore thus moreover furthermore nevertheless otherwise finally perhaps maybe only even \
    sometimes unfortunately ";

/// What follows a speaker's name after a quotation.
const SPEECH_VERBS: &str = " said says asked asks replied replies answered answers cried cries shouted shouts yelled \
    yells screamed screams called calls whispered whispers muttered mutters murmured mumbled exclaimed exclaims \
    demanded demands wondered wonders inquired enquired queried added adds continued repeated insisted snapped gasped \
    roared begged pleaded protested retorted responded thought wrote writes told sighed laughed growled hissed \
    stammered interrupted suggested urged warned ordered announced declared echoed barked shrieked sobbed groaned ";

/// Words that a sentence hardly ends with.
const DANGLING: &str = " a an the and or but nor of to in on at by for from with as than that into my your its our \
    their whose is are was were has had & ";

/// What stays joined to the next word by a hyphen in the English Web Treebank.
const PREFIXES: &str = " e a u x agro ante anti arch be bi bio co counter cross cyber de eco ex extra inter intra \
    macro mega micro mid mini multi neo non over pan para peri post pre pro pseudo psycho quasi re semi socio sub \
    super tri ultra un uni vice ";

const UNITS: &str = " am pm a.m p.m k m b bn mm cm km ft kg g mg lb lbs oz ml mph hz khz mhz ghz kb mb gb min mins \
    hr hrs yr yrs ";

/// `U.S` or `p.m`.
fn is_dotted_letters(stem: &str) -> bool {
    stem.contains('.') && stem.split('.').all(|part| part.len() == 1 && part.as_bytes()[0].is_ascii_alphabetic())
}

fn is_initial(stem: &str) -> bool {
    let mut letters = stem.chars();
    letters.next().is_some_and(|letter| letter.is_uppercase() && letter != 'I') && letters.next().is_none()
}

/// Whether `stem` and a period after it are one word.
pub(crate) fn is_abbreviation(stem: &str) -> bool {
    is_dotted_letters(stem)
        || is_initial(stem)
        || (stem.len() <= 6
            && (leads_on(stem)
                || is_listed(stem, ABBREVIATIONS)
                || (stem.starts_with(char::is_lowercase) && is_listed(stem, LOWER_CASE))
                || (stem.starts_with(char::is_uppercase)
                    && stem.ends_with(char::is_lowercase)
                    && is_listed(stem, CAPITALISED))))
}

/// Whether `stem` is an abbreviation that no sentence ends with.
pub(crate) fn leads_on(stem: &str) -> bool {
    !matches!(stem, "MS" | "ms" | "rep" | "reps" | "gen" | "V" | "IE") && is_listed(stem, LEADING)
}

pub(crate) fn abbreviates_before_number(stem: &str) -> bool {
    is_listed(stem, BEFORE_NUMBERS)
}

/// Whether a capital on this word shows the start of a sentence, and not a name.
pub(crate) fn opens_sentence(word: &str) -> bool {
    word.starts_with(char::is_uppercase) && is_listed(word, SENTENCE_OPENERS)
}

pub(crate) fn is_speech_verb(word: &str) -> bool {
    word.starts_with(char::is_lowercase) && is_listed(word, SPEECH_VERBS)
}

pub(crate) fn dangles(word: &str) -> bool {
    !word.starts_with(char::is_uppercase) && is_listed(word, DANGLING)
}

pub(crate) fn is_prefix(word: &str) -> bool {
    is_listed(word, PREFIXES)
}

pub(crate) fn is_unit(word: &str) -> bool {
    is_listed(word, UNITS)
}

/// What follows the apostrophe of a clitic.
pub(crate) fn is_clitic(word: &str) -> bool {
    folded(word, |word| matches!(word, b"s" | b"m" | b"d" | b"ll" | b"re" | b"ve"))
}

/// What follows the apostrophe of a word that has lost its start.
pub(crate) fn is_clipped(word: &str) -> bool {
    folded(word, |word| matches!(word, b"em" | b"til" | b"tis" | b"twas" | b"cause" | b"bout" | b"n"))
}

/// The length of the first word in two that are written as one without an apostrophe.
#[inline]
pub(crate) fn fused_len(word: &str) -> Option<usize> {
    // Most words are ruled out by their ending.
    let &[.., before, last] = word.as_bytes() else { return None };
    if !matches!(&[before | 0x20, last | 0x20], b"nt" | b"ot" | b"na" | b"ta" | b"me" | b"im" | b"ve" | b"ts" | b"re") {
        return None;
    }
    folded(word, |lower| match lower {
        b"im" if word != "IM" => Some(1),
        b"ive" => Some(1),
        b"cannot" | b"gonna" | b"wanna" | b"gotta" | b"outta" | b"gimme" | b"lemme" | b"youre" => Some(3),
        b"thats" | b"whats" | b"theyre" => Some(4),
        b"dont" | b"doesnt" | b"didnt" | b"cant" | b"wont" | b"isnt" | b"arent" | b"wasnt" | b"werent" | b"aint"
        | b"hasnt" | b"havent" | b"couldnt" | b"wouldnt" | b"shouldnt" => Some(lower.len() - 2),
        _ => None,
    })
}
