//! Works out the folded votes of each word type once, and adds them up at each token.

use smallvec::SmallVec;

use super::{Cast, Folded, NEIGHBOURS, NONE, ROW_OFFSETS};
use crate::token::Word;

/// One thread's store of what each word type gives to the tokens around it. Types count from 0.
#[derive(Debug)]
pub(crate) struct WordVotes {
    width: usize,
    /// A set of rows of zeros, and then each type's rows for its neighbours.
    rows: Vec<i16>,
    /// By type: for each word test of the templates that are looked up by token, its value or `NONE`.
    keys: Vec<u32>,
    keys_per_type: usize,
    /// All the rows of the newest type.
    newest: Vec<i32>,
    values: Vec<u32>,
    /// By column: what the context gives to the token last asked about.
    context: Vec<i32>,
}

#[inline]
fn cast(casts: &[Cast], votes: &mut [i32]) {
    for cast in casts {
        if let Some(vote) = votes.get_mut(cast.place as usize) {
            *vote = vote.wrapping_add(cast.vote);
        }
    }
}

impl WordVotes {
    pub fn new(folded: &Folded) -> Self {
        let width = folded.width as usize;
        Self {
            width,
            rows: vec![0; NEIGHBOURS * width],
            keys: Vec::new(),
            keys_per_type: folded.templates[folded.word_templates..].iter().map(|template| template.keys.len()).sum(),
            newest: vec![0; folded.rows_len()],
            values: Vec::new(),
            context: vec![0; width.max(folded.context_columns as usize)],
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.rows[..]) + size_of_val(&self.keys[..])
    }

    pub fn clear(&mut self) {
        self.rows.truncate(NEIGHBOURS * self.width);
        self.keys.clear();
    }

    /// Adds the next word type. `columns` are all those that its readings have.
    #[inline]
    pub fn add_type(&mut self, folded: &Folded, word: &Word, columns: impl Iterator<Item = u32>) {
        // Columns that no reading of this word has are never read, so they need no clearing.
        columns.for_each(|column| self.newest[NEIGHBOURS * self.width + column as usize] = 0);
        add_rows(self, folded, word);
    }

    /// What the newest type's own features give a reading with these columns.
    #[inline]
    pub fn own_vote(&self, columns: &[u32]) -> i32 {
        let own = &self.newest[NEIGHBOURS * self.width..];
        columns.iter().fold(0, |sum, &column| sum.wrapping_add(own[column as usize]))
    }

    /// Adds up what the other words give to token `at` of a sentence of these `types`.
    #[inline(always)]
    pub fn gather(&mut self, folded: &Folded, types: &[u32], at: usize) {
        let width = self.width;
        let row = |row: usize| {
            let word = types.get(at.wrapping_add_signed(-isize::from(ROW_OFFSETS[row])));
            &self.rows[(word.map_or(0, |&word| word as usize + 1) * NEIGHBOURS + row) * width..][..width]
        };
        let (a, b, c, d) = (row(0), row(1), row(2), row(3));
        let (near, rare) = self.context.split_at_mut(width);
        for column in 0..width {
            near[column] = i32::from(a[column]) + i32::from(b[column]) + i32::from(c[column]) + i32::from(d[column]);
        }
        if !rare.is_empty() {
            rare.fill(0);
        }
        let mut first_key = 0;
        let mut key = SmallVec::<[u32; 8]>::new();
        for (index, template) in folded.templates.iter().enumerate().skip(folded.word_templates) {
            let places = first_key..first_key + template.keys.len();
            first_key = places.end;
            if at < usize::from(template.reach.0.unsigned_abs()) || at + template.reach.1 as usize >= types.len() {
                continue;
            }
            key.clear();
            for (place, &(offset, _)) in places.zip(&template.keys) {
                let word = types[at.wrapping_add_signed(offset.into())];
                key.push(self.keys[word as usize * self.keys_per_type + place]);
            }
            if !key.contains(&NONE)
                && let Some(found) = folded.keys.get(index as u16, bytemuck::cast_slice(&key))
            {
                cast(folded.casts_of_key.get(found), &mut self.context);
            }
        }
    }

    /// What the last [`Self::gather`] gives a reading with these columns.
    #[inline(always)]
    pub fn context_vote(&self, columns: &[u32]) -> i32 {
        columns.iter().fold(0, |sum, &column| sum.wrapping_add(self.context.get(column as usize).copied().unwrap_or(0)))
    }
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn add_rows(votes: &mut WordVotes, folded: &Folded, word: &Word) {
    let WordVotes { width, rows, keys, newest, values, .. } = votes;
    let dense_len = folded.dense_len();
    newest[..dense_len].fill(0);
    values.clear();
    values.extend((0..).zip(&folded.slots).map(|(slot, &(feature, letters))| {
        feature.of_word(word, letters).and_then(|text| folded.values.get(slot, text.as_bytes())).unwrap_or(NONE)
    }));
    for value in values.iter().copied().filter(|&value| value != NONE).chain([folded.values.len() as u32]) {
        let dense = folded.about_value[value as usize].dense;
        if dense != NONE {
            let added = &folded.dense[dense as usize * dense_len..][..dense_len];
            newest.iter_mut().zip(added).for_each(|(vote, added)| *vote = vote.wrapping_add(*added));
        }
        cast(folded.casts_of_value.get(value), newest);
    }
    let mut bit = 0;
    for (index, template) in folded.templates.iter().enumerate() {
        let start = keys.len();
        for &(_, slot) in &template.keys {
            let value = values[usize::from(slot)];
            let is_keyed = value != NONE && folded.about_value[value as usize].keyed >> (bit % 32) & 1 == 1;
            keys.push(if is_keyed { value } else { NONE });
            bit += 1;
        }
        if index < folded.word_templates {
            if let Some(found) = folded.keys.get(index as u16, bytemuck::cast_slice(&keys[start..])) {
                cast(folded.casts_of_key.get(found), newest);
            }
            keys.truncate(start);
        }
    }
    rows.extend(newest[..NEIGHBOURS * *width].iter().map(|&vote| vote as i16));
}
