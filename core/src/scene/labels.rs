//! Finding a text in a table of labels, without searching it.

use super::{Attribute, Table};
use rustc_hash::FxHashMap;

/// A table up to this long is searched, which is quicker than hashing and needs no memory.
const SHORT_TABLE: usize = 32;

/// The number of each label of a long table. It is only a cache, so it is never copied or compared.
#[derive(Default)]
pub(super) struct LabelIndex(Option<Box<Index>>);

#[derive(Default)]
struct Index {
    numbers: FxHashMap<String, u32>,
    /// How many labels have been entered.
    entered: usize,
}

impl Attribute {
    /// The number of a text in a column of labels, to which it is added if it is new.
    #[doc(hidden)]
    pub fn label_number(&mut self, text: &str) -> u32 {
        let Table::Labels(labels) = &mut self.table else { return 0 };
        let found = match labels.len() {
            0..=SHORT_TABLE => labels.iter().rposition(|label| label == text),
            _ => self.label_index.0.get_or_insert_default().find(labels, text),
        };
        found.unwrap_or_else(|| {
            labels.push(text.to_owned());
            labels.len() - 1
        }) as u32
    }
}

impl Index {
    /// The table is public and may have been changed, so each answer is checked against it. A label
    /// that was renamed in place can be missed, and is then listed twice, which a table allows.
    fn find(&mut self, labels: &[String], text: &str) -> Option<usize> {
        if self.entered > labels.len() {
            *self = Self::default();
        }
        self.numbers.extend(labels[self.entered..].iter().cloned().zip(self.entered as u32..));
        self.entered = labels.len();
        let number = *self.numbers.get(text)? as usize;
        if labels[number] == text {
            return Some(number);
        }
        *self = Self::default();
        self.find(labels, text)
    }
}

impl Clone for LabelIndex {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl PartialEq for LabelIndex {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl std::fmt::Debug for LabelIndex {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("..")
    }
}
