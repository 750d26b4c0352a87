//! Works out what each word type gives to itself and to its neighbours, once.

use super::{Folded, LANES, Line, NEIGHBOURS, Template, key_bytes};
use crate::table::{Names, Probe};
use crate::token::Word;

/// The offsets at which a word can rule out templates before they are looked up.
pub(super) const FILTERS: [i8; 4] = [-2, -1, 0, 1];

/// One thread's store of the votes that word types give.
///
/// A type is known by its *profile*, which the caller keeps: where its rows start; for each of [`FILTERS`], the
/// templates (modulo 32) that could match with the word there; and its value for each of `key_slots`.
#[derive(Debug)]
pub(crate) struct WordVotes {
    /// Sets of rows for a word's neighbours, the first all zeros. Most rare words share theirs.
    pub(super) rows: Vec<Line>,
    /// From the ballots that make a set of rows to its start.
    rows_of_ballots: Names,
    key_slots: Vec<u16>,
    /// The templates that are looked up by token, with each slot replaced by its place in a profile.
    pub(super) by_token: Vec<Template>,
    /// By column: what the newest type gives itself.
    own: Vec<i32>,
    near: Vec<i32>,
    probes: Vec<Option<Probe>>,
    values: Vec<u32>,
    key: Vec<u32>,
}

impl WordVotes {
    pub fn new(folded: &Folded) -> Self {
        let mut by_token = folded.templates[folded.word_templates..].to_vec();
        let mut key_slots = Vec::new();
        for (_, slot) in by_token.iter_mut().flat_map(|template| &mut template.keys) {
            if !key_slots.contains(slot) {
                key_slots.push(*slot);
            }
            *slot = (1 + FILTERS.len() + key_slots.iter().take_while(|other| *other != slot).count()) as u16;
        }
        let (width, (probes, values, key)) = (folded.width as usize, Default::default());
        let (own, near) = (vec![0; folded.columns.len().max(width)], vec![0; NEIGHBOURS * width]);
        let rows = vec![Line([0; LANES]); near.len() / LANES];
        Self {
            rows,
            rows_of_ballots: Names::with_capacity(1 << 10),
            key_slots,
            by_token,
            own,
            near,
            probes,
            values,
            key,
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.rows[..]) + self.rows_of_ballots.bytes()
    }

    pub fn profile_len(&self) -> usize {
        1 + FILTERS.len() + self.key_slots.len()
    }

    /// Appends a word's profile. `columns` are all those that its readings have.
    #[inline]
    pub fn add_type(
        &mut self,
        folded: &Folded,
        word: &Word,
        columns: impl Iterator<Item = u32>,
        profile: &mut Vec<u32>,
    ) {
        if self.own.len() > folded.width as usize {
            // Columns that no reading of this word has are never read, so they need no clearing.
            columns.for_each(|column| self.own[column as usize] = 0);
        }
        add_profile(self, folded, word, profile);
    }

    /// What the newest type's own features give a reading with these columns.
    #[inline]
    pub fn own_vote(&self, columns: &[u32]) -> i32 {
        columns.iter().fold(0, |sum, &column| sum.wrapping_add(self.own[column as usize]))
    }
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn add_profile(votes: &mut WordVotes, folded: &Folded, word: &Word, profile: &mut Vec<u32>) {
    let WordVotes { rows, rows_of_ballots, key_slots, own, near, probes, values, key, .. } = votes;
    let text = |&(feature, letters): &(crate::rule::Feature, usize)| feature.of_word(word, letters).map(str::as_bytes);
    probes.clear();
    for (number, slot) in folded.slots.iter().enumerate() {
        probes.push(text(slot).map(|text| folded.values.probe(number as u16, text)));
    }
    values.clear();
    for (probe, slot) in probes.iter().zip(&folded.slots) {
        let value = probe.map_or(Names::NONE, |probe| folded.values.find(probe, || text(slot).unwrap_or_default()));
        folded.ballots.prefetch(value);
        values.push(value);
    }
    // By bit, as in a value's note: the tests of templates for which some rule has this word's value.
    let keyed = values.iter().fold(0, |keyed, &value| keyed | folded.ballots.note(value));

    let (mut filters, mut bit) = ([0; FILTERS.len()], 0);
    for (index, template) in folded.templates.iter().enumerate() {
        let mut fails = 0u32;
        for &(offset, _) in &template.keys {
            fails |= (!keyed >> (bit % 32) & 1) << (offset.wrapping_sub(FILTERS[0]) as u8).min(31);
            bit += 1;
        }
        if let Some(number) = index.checked_sub(folded.word_templates) {
            (0..).zip(&mut filters).for_each(|(at, filter)| *filter |= (!fails >> at & 1) << (number % 32));
        } else if fails == 0 {
            key.clear();
            key.extend(template.keys.iter().map(|&(_, slot)| values[usize::from(slot)]));
            values.extend(folded.keys.get(index as u16, key_bytes(key)));
        }
    }

    values.push(folded.any_word);
    own[..folded.width as usize].fill(0);
    key.clear();
    for &ballot in values.iter() {
        folded.ballots.cast(ballot, own);
        key.extend(folded.ballots.for_neighbours(ballot));
    }
    let start = match rows_of_ballots.get(0, bytemuck::cast_slice(key)) {
        Some(start) => start,
        None => {
            let start = rows.len() as u32;
            near.fill(0);
            for &ballot in key.iter() {
                folded.ballots.cast(ballot, near);
            }
            for votes in near.as_chunks::<LANES>().0 {
                let mut line = Line([0; LANES]);
                line.0.iter_mut().zip(votes).for_each(|(narrow, &vote)| *narrow = vote as i16);
                rows.push(line);
            }
            rows_of_ballots.insert(0, bytemuck::cast_slice(key), start);
            start
        }
    };
    profile.push(start);
    profile.extend(filters);
    profile.extend(key_slots.iter().map(|&slot| values[usize::from(slot)]));
}
