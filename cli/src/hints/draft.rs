//! Reading words as stages, leniently. What is right already stays as it is.

use super::files::{Files, NEEDS_TO, exists};
use super::words;
use cellwright::Job;
use cellwright::catalog::{Parameter, Signature};
use cellwright::text::closest;
use std::collections::VecDeque;
use std::path::Path;

/// The command that the words follow.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Intent {
    Run,
    Convert,
    Info,
    View,
    Unstated,
}

pub(super) struct Stage {
    pub(super) words: Vec<String>,
    /// None for a pipeline file, and for a word that is not understood.
    pub(super) signature: Option<Signature>,
    /// Where its argument stands among its words, once it has one.
    pub(super) argument: Option<usize>,
}

impl Stage {
    pub(super) fn is(&self, name: &str) -> bool {
        self.words[0] == name
    }

    pub(super) fn parameters(&self) -> &[Parameter] {
        self.signature.as_ref().map_or(&[], Signature::parameters)
    }

    /// The argument that it takes and has not been given.
    pub(super) fn wanted(&self) -> Option<&Parameter> {
        self.signature.as_ref()?.argument().filter(|_| self.argument.is_none())
    }

    pub(super) fn give_argument(&mut self, word: String) {
        self.argument = Some(self.words.len());
        self.words.push(word);
    }
}

/// A pipeline in the making.
pub(super) struct Draft<'a> {
    pub(super) job: &'a Job<'a>,
    pub(super) intent: Intent,
    known: Vec<Signature>,
    /// The words that are still to be read.
    pub(super) rest: VecDeque<String>,
    /// The flags that go before the first stage.
    pub(super) early: Vec<String>,
    pub(super) stages: Vec<Stage>,
    /// The first of the stages since the last `!`.
    pub(super) group: usize,
    pub(super) files: Files,
    pub(super) asks_for_help: bool,
    /// Whether the result is not to be shown at all.
    pub(super) is_in_doubt: bool,
    /// Whether a word was not understood, after which the rest may be misread.
    is_lost: bool,
    pub(super) reasons: Vec<String>,
    pub(super) culprits: Vec<String>,
}

impl<'a> Draft<'a> {
    pub(super) fn read(words: &[String], intent: Intent, job: &'a Job<'a>) -> Self {
        let mut draft = Self {
            job,
            intent,
            known: job.stages(),
            rest: words.iter().cloned().collect(),
            early: Vec::new(),
            stages: Vec::new(),
            group: 0,
            files: Files::default(),
            asks_for_help: false,
            is_in_doubt: false,
            is_lost: false,
            reasons: Vec::new(),
            culprits: Vec::new(),
        };
        let groups = words.split(|word| word == "!");
        if !words.is_empty() && groups.into_iter().any(<[String]>::is_empty) {
            draft.because("a `!` stands only between two stages");
        }
        // A plugin that stands in for ours may lack a flag, and send a word round for ever.
        let most_steps = 10 * words.iter().map(|word| word.len() + 1).sum::<usize>();
        for _ in 0..most_steps {
            let wanted = draft.open().and_then(Stage::wanted);
            match draft.next(wanted.is_some_and(|argument| !argument.is_path())) {
                Some(word) if word == "!" => draft.close_group(),
                Some(word) if is_flag(&word) => draft.flag(&word),
                Some(word) => draft.word(word),
                None => break,
            }
        }
        draft.is_in_doubt |= !draft.rest.is_empty();
        draft.close_group();
        draft.place_loose_flags();
        draft
    }

    pub(super) fn because(&mut self, reason: impl Into<String>) {
        let reason = reason.into();
        if !self.is_lost && !self.reasons.contains(&reason) {
            self.reasons.push(reason);
        }
    }

    /// The stage that the next words belong to.
    pub(super) fn open(&self) -> Option<&Stage> {
        self.stages[self.group..].last()
    }

    /// The next word, without a `!` that sticks to it. In a formula, only one at the end is ours.
    pub(super) fn next(&mut self, is_formula: bool) -> Option<String> {
        let word = self.rest.pop_front()?;
        let pieces: Vec<&str> = word.split('!').collect();
        let starts_stage = |piece: &&str| match *piece {
            "" => self.rest.front().is_some_and(|next| self.names_stage(next)),
            name => !is_formula && self.names_stage(name),
        };
        if word == "!"
            || pieces.len() == 1
            || exists(&word)
            || !pieces[1..].iter().all(starts_stage)
        {
            return Some(word);
        }
        let apart = pieces.iter().flat_map(|piece| ["!", piece]).skip(1);
        self.put_back(apart.filter(|piece| !piece.is_empty()));
        self.because("a `!` needs a blank on each side");
        self.culprits.push(word);
        self.rest.pop_front()
    }

    pub(super) fn put_back(&mut self, words: impl IntoIterator<Item = impl Into<String>>) {
        let words: Vec<String> = words.into_iter().map(Into::into).collect();
        words.into_iter().rev().for_each(|word| self.rest.push_front(word));
    }

    pub(super) fn is_stage(&self, word: &str) -> bool {
        self.known.iter().any(|stage| stage.name() == word)
            || word.contains(':') && self.job.stage(word).is_ok()
    }

    /// What an everyday word stands for, if that stage is at hand.
    fn everyday(&self, word: &str) -> Option<(&'static str, &'static str)> {
        words::stage(word)
            .filter(|(stage, _)| stage.split(' ').take(1).all(|s| self.job.stage(s).is_ok()))
    }

    pub(super) fn names_stage(&self, word: &str) -> bool {
        self.is_stage(word) || self.everyday(word).is_some()
    }

    pub(super) fn stage(&self, name: &str) -> Stage {
        Stage { words: vec![name.into()], signature: self.job.stage(name).ok(), argument: None }
    }

    /// Keeps a word as it is, which the check will then refuse.
    pub(super) fn keep(&mut self, word: &str) {
        self.is_lost |= word != "--";
        match self.stages[self.group..].last_mut() {
            Some(stage) => stage.words.push(word.into()),
            None => self.stages.push(self.stage(word)),
        }
    }

    fn word(&mut self, word: String) {
        if self.argument(&word) || self.undashed_flag(&word) {
            return;
        }
        if self.is_stage(&word) {
            if self.open().is_some() && self.intent != Intent::Convert {
                self.because("stages are joined by `!`");
                self.culprits.push(word.clone());
            }
            self.stages.push(self.stage(&word));
        } else if self.format_word(&word) {
            self.because(NEEDS_TO);
        } else if let Some((stage, example)) = self.everyday(&word).filter(|_| !exists(&word)) {
            self.translate(&word, stage, example);
        } else if !self.file(&word) && !self.more_of_formula(&word) && !self.bare_value(&word) {
            self.unknown(&word);
        }
    }

    /// Gives the open stage its argument, unless the word is plainly something else.
    fn argument(&mut self, word: &str) -> bool {
        let Some((stage, signature)) = self.open().and_then(|s| Some((s, s.signature.as_ref()?)))
        else {
            return false;
        };
        let takes_more = stage.parameters().iter().any(|p| p.takes_further_arguments);
        let Some(argument) = stage.wanted().or(signature.argument().filter(|_| takes_more)) else {
            return false;
        };
        if argument.is_path() && signature.plugin().is_some() && !exists(word) {
            let stem = Path::new(word).file_stem().unwrap_or_default().to_string_lossy();
            let presets = signature.presets();
            let is_meant = |preset: &&String| match word.contains(['.', '/']) {
                true => **preset == stem && !word.contains('/'),
                false => closest(word, presets.iter().map(String::as_str)) == Some(preset),
            };
            if self.names_stage(word) && !presets.iter().any(|preset| preset == word) {
                return false;
            } else if let Some(preset) = presets.iter().find(is_meant).cloned() {
                self.because(format!("`{preset}` is a preset, and not a file"));
                self.culprits.push(word.into());
                self.put_back(["--preset", &preset]);
                return true;
            } else if !presets.is_empty() && self.is_writable(word) {
                return false;
            }
        }
        if let Some(stage) = self.stages.last_mut() {
            stage.give_argument(word.into());
        }
        true
    }

    /// Puts the stage that an everyday word stands for in its place.
    fn translate(&mut self, word: &str, stage: &str, example: &str) {
        self.because(format!("for `{word}`, there is `{stage}`"));
        self.culprits.push(word.into());
        let mut words: Vec<String> = stage.split(' ').map(Into::into).collect();
        if stage == "write" {
            let mut group = self.rest.iter().take_while(|word| *word != "!");
            let is_named = group.any(|word| self.is_writable(word));
            words.extend((!is_named && !example.is_empty()).then(|| example.into()));
        } else if !example.is_empty() {
            self.rest.pop_front_if(|next| words::is_among(next, words::VALUE_FLAGS));
            let is_value = self.rest.front().is_some_and(|next| {
                next != "!" && !is_flag(next) && !self.is_stage(next) && !self.is_file(next)
            });
            let value = self.rest.pop_front_if(|_| is_value).unwrap_or(example.into());
            let stands_alone =
                is_number(&value) && !self.rest.front().is_some_and(|n| is_number(n));
            words.push(match (example.rsplit_once(','), value.strip_suffix('%').map(str::parse)) {
                (Some((others, _)), _) if stands_alone => format!("{others},{value}"),
                (_, Some(Ok::<f64, _>(percent))) => (percent / 100.0).to_string(),
                _ => value,
            });
        }
        self.put_back(words);
    }

    /// Joins a formula that a shell has split.
    fn more_of_formula(&mut self, word: &str) -> bool {
        let Some(stage) = self.stages[self.group..].last_mut() else { return false };
        let is_text = stage.signature.as_ref().and_then(Signature::argument);
        let is_text = is_text.is_some_and(|argument| !argument.is_path());
        let is_last = stage.argument == Some(stage.words.len() - 1);
        let is_joiner = words::is_among(word, words::JOINERS)
            && self.rest.front().is_some_and(|next| self.known.iter().any(|s| s.name() == next));
        let Some(formula) = stage.words.last_mut().filter(|_| is_text && is_last && !is_joiner)
        else {
            return false;
        };
        *formula += &format!(" {word}");
        self.because("a formula with blanks needs quotes");
        true
    }

    /// A word that is no stage, flag, value or file.
    fn unknown(&mut self, word: &str) {
        if words::is_among(word, words::JOINERS) {
            self.because("stages are joined by `!`");
            return self.close_group();
        }
        if self.open().is_some() {
            return self.keep(word);
        }
        let inside = shlex::split(word).filter(|inside| inside.len() > 1);
        let owner = self.known.iter().find(|stage| stage.presets().iter().any(|p| p == word));
        let likely = closest(word, self.known.iter().map(Signature::name));
        let (reason, meant) = match (inside, owner, likely) {
            (Some(inside), ..) => {
                ("the words of a pipeline are not quoted together".into(), inside)
            }
            (_, Some(owner), _) => {
                let meant = [owner.name(), "--preset", word].map(String::from).to_vec();
                (format!("`{word}` is a preset of `{}`", owner.name()), meant)
            }
            (.., Some(likely)) => (format!("did you mean `{likely}`?"), vec![likely.into()]),
            _ => return self.keep(word),
        };
        self.because(reason);
        self.put_back(meant);
    }
}

/// Whether it is a number, or starts a list of them.
pub(super) fn is_number(word: &str) -> bool {
    word.trim_end_matches(',').parse().is_ok_and(f64::is_finite)
}

fn is_flag(word: &str) -> bool {
    let name = word.strip_prefix('-').map(|name| name.trim_start_matches('-'));
    word == "--" || name.is_some_and(|name| name.starts_with(char::is_alphabetic))
}
