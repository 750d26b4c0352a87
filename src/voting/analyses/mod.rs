//! The second layer of a model, which gives a tagged word its whole analysis: LEMMA, UPOS, XPOS and FEATS.
//!
//! Say the first layer has tagged "They had `VBD` left". The [`dictionary`] lists these analyses for "had" as `VBD`:
//!
//! ```text
//! VBD upos=AUX Mood=Ind Number=Plur Person=3 Tense=Past VerbForm=Fin     have
//! VBD upos=VERB Mood=Ind Number=Sing Person=1 Tense=Past VerbForm=Fin    have
//! ```
//!
//! They are offered to the voting engine as an analyser's readings would be, and the rules of `analyses.rules` choose.
//! All the analyses of a word start with its tag, so to those rules the tag is the word's `CLASS`: a rule such as
//! `([TAG="upos=AUX"] {CLASS=VBN}; 240)` is local, and cheap. The winner's lemma is the listed one, or else the one
//! that the [lemma rules](crate::voting::lemmas) vote for.
//!
//! The layer knows the first one only by its tags. So it can be added to any model with the same tag set, and it is
//! read only when something asks for more than the tag.

mod analyser;
mod dictionary;
mod layer;
mod spelling;

pub(crate) use analyser::Analyser;
pub(crate) use dictionary::{Dictionary, Listed};
pub(crate) use layer::Layer;
pub(crate) use spelling::Columns;
