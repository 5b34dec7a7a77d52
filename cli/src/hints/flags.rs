//! Flags that are misspelt, misplaced, or another program's.

use super::draft::{Draft, Intent, Stage, is_number};
use super::files::exists;
use super::words::{self, is_among};
use crate::arguments::Arguments;
use cellwright::catalog::{Kind, Parameter};
use cellwright::text::closest;
use clap::{Arg, CommandFactory};

/// A flag as it was typed.
#[derive(Clone, Copy)]
struct Typed<'w> {
    /// With its dashes.
    spelt: &'w str,
    /// What follows its `=`.
    attached: Option<&'w str>,
}

impl<'w> Typed<'w> {
    fn of(word: &'w str) -> Self {
        let (spelt, attached) = word.split_once('=').map_or((word, None), |(a, b)| (a, Some(b)));
        Self { spelt, attached }
    }

    fn name(&self) -> String {
        self.spelt.trim_start_matches('-').replace('_', "-")
    }
}

/// The parameter of a name, which for a switch may start with `no-`.
fn find(parameters: &[Parameter], name: &str) -> Option<Parameter> {
    let is_off = |p: &&Parameter| {
        matches!(p.kind, Kind::Boolean) && name.strip_prefix("no-") == Some(&p.flag())
    };
    parameters.iter().find(|p| p.flag() == name).or(parameters.iter().find(is_off)).cloned()
}

/// The same, or the one that other programs call so; with its right name.
fn find_loosely(parameters: &[Parameter], name: &str) -> Option<(String, Parameter)> {
    let mut names = [name].into_iter().chain(words::flags(name).map(|name| -> &str { name }));
    names.find_map(|name| Some((name.into(), find(parameters, name)?)))
}

impl Draft<'_> {
    pub(super) fn flag(&mut self, word: &str) {
        let (typed, open) = (Typed::of(word), self.open().map_or(&[][..], Stage::parameters));
        let name = typed.name();
        if word == "--" {
            self.keep(word);
            let argument = self.rest.pop_front_if(|next| next != "!");
            return self
                .stages
                .last_mut()
                .into_iter()
                .zip(argument)
                .for_each(|(s, a)| s.give_argument(a));
        }
        if let Some(parameter) = find(open, &name) {
            return self.give(self.stages.len() - 1, typed, &name, &parameter);
        }
        let is_understood = self.file_flag(typed)
            || self.early_flag(typed)
            || self.format_flag(typed.spelt, typed.attached)
            || self.needless_flag(typed)
            || self.flag_of_files(typed)
            || self.stage_as_flag(typed)
            || self.misspelt_flag(typed)
            || self.misplaced_flag(typed)
            || self.foreign_flag(typed);
        if !is_understood {
            self.keep(word);
        }
    }

    /// Gives the stage with this number a flag, under its right name.
    fn give(&mut self, stage: usize, typed: Typed, name: &str, parameter: &Parameter) {
        let words = self.with_value(typed, name, parameter);
        let stage = &mut self.stages[stage];
        if let [_, file] = &words[..]
            && name == "preset"
            && stage.wanted().is_some_and(Parameter::is_path)
            && matches!(&parameter.kind, Kind::Choice { choices, .. } if choices.iter().all(|c| c.0 != *file))
            && exists(file)
        {
            stage.give_argument(file.clone());
            return self.because("a model file is given without --preset");
        }
        if name == "preset" || stage.wanted().is_some_and(|wanted| wanted.name == parameter.name) {
            stage.argument = Some(0);
        }
        stage.words.extend(words);
    }

    fn respell(&mut self, Typed { spelt, .. }: Typed, flag: &str) {
        match spelt.starts_with("--") {
            _ if spelt == flag => {}
            true => self.because(format!("did you mean `{flag}`?")),
            false => self.because(format!("for `{spelt}`, there is `{flag}`")),
        }
    }

    /// The flag and its value, as they should be.
    fn with_value(&mut self, typed: Typed, name: &str, parameter: &Parameter) -> Vec<String> {
        let flag = format!("--{name}");
        self.respell(typed, &flag);
        let attach = |value: &str| vec![format!("{flag}={value}")];
        if matches!(parameter.kind, Kind::Boolean) {
            let Some(value) = self.rest.pop_front_if(|next| is_among(next, "true false")) else {
                return typed.attached.map_or(vec![flag.clone()], attach);
            };
            self.because("a switch takes its value after `=`");
            return attach(&value);
        }
        let is_formula = matches!(parameter.kind, Kind::Text) && !parameter.is_path();
        let Some(mut value) = typed.attached.map(String::from).or_else(|| self.next(is_formula))
        else {
            return vec![flag];
        };
        if matches!(&parameter.kind, Kind::List { item, .. } if matches!(**item, Kind::Number { .. }))
        {
            let mut list = value.clone();
            while let Some(more) = self.rest.pop_front_if(|next| is_number(next)) {
                list = format!("{},{more}", list.trim_end_matches(','));
            }
            if list.split('x').all(is_number) {
                list = list.replace('x', ",");
            }
            if std::mem::replace(&mut value, list) != value {
                self.because("numbers are joined by commas alone");
            }
        }
        if typed.attached.is_some() && typed.spelt == flag {
            attach(&value)
        } else {
            vec![flag, value]
        }
    }

    /// The program's own flag of this name, or the command's.
    fn early(&self, name: &str) -> Option<Arg> {
        let program = Arguments::command();
        let command = match self.intent {
            Intent::Run | Intent::Unstated => "run",
            Intent::Convert => "convert",
            Intent::Info => "info",
            Intent::View => "view",
        };
        let own = program.find_subcommand(command).into_iter().flat_map(|c| c.get_arguments());
        // These become flags of `read` and `write`.
        let own = own.filter(|flag| !is_among(flag.get_id().as_str(), "to out_dir format frame"));
        program.get_arguments().chain(own).find(|flag| flag.get_long() == Some(name)).cloned()
    }

    pub(super) fn is_early(&self, word: &str) -> bool {
        word.starts_with("--") && self.early(&Typed::of(word).name()).is_some()
    }

    fn early_flag(&mut self, typed: Typed) -> bool {
        let name = typed.name();
        let names = [name.as_str()].into_iter().chain(words::flags(&name).map(|n| -> &str { n }));
        let found =
            names.into_iter().find_map(|name| Some((format!("--{name}"), self.early(name)?)));
        let Some((flag, argument)) = found else { return false };
        self.respell(typed, &flag);
        let follows_stage =
            self.stages.len() > 1 || self.stages.iter().any(|s| s.signature.is_some());
        if follows_stage {
            self.because(format!("{flag} goes before the first stage"));
        }
        self.early.push(flag);
        if argument.get_action().takes_values() {
            self.early.extend(typed.attached.map(String::from).or_else(|| self.rest.pop_front()));
        }
        true
    }

    /// Takes `-i FILE` and `-o FILE`.
    fn file_flag(&mut self, typed: Typed) -> bool {
        let name = typed.name();
        let is_output = is_among(&name, words::OUTPUT_FLAGS);
        let file = typed.attached.or(self.rest.front().map(String::as_str)).unwrap_or("!");
        // The `--save` of `run` is for the pipeline itself.
        let is_ours = name == "save" && (self.stages.is_empty() || !self.is_writable(file));
        if !is_output && !is_among(&name, words::INPUT_FLAGS) || file == "!" || is_ours {
            return false;
        }
        let Some(file) = typed.attached.map(String::from).or_else(|| self.next(false)) else {
            return false;
        };
        let takes_it = |stage: &&mut Stage| {
            stage.wanted().is_some_and(Parameter::is_path) && stage.is("write") == is_output
        };
        if let Some(stage) = self.stages[self.group..].last_mut().filter(takes_it) {
            stage.give_argument(file);
        } else {
            self.files.are_final |= is_output && self.stages.is_empty();
            if is_output { &mut self.files.outputs } else { &mut self.files.inputs }.push(file);
            if self.intent == Intent::Run || typed.spelt == "--out-dir" {
                return true;
            }
        }
        self.because("files are named without a flag");
        true
    }

    fn needless_flag(&mut self, typed: Typed) -> bool {
        let name = typed.name();
        self.asks_for_help |= is_among(&name, "h help");
        let is_needless = is_among(&name, words::NEEDLESS_FLAGS);
        if is_needless {
            self.because(format!("{} is not needed", typed.spelt));
        }
        is_needless || is_among(&name, "h help")
    }

    /// A flag for a file that is named without its stage.
    fn flag_of_files(&mut self, typed: Typed) -> bool {
        let has_files = !self.files.bare.is_empty() || !self.files.outputs.is_empty();
        if !has_files && self.intent == Intent::Run {
            return false;
        }
        let parameters = ["read", "write"].map(|stage| self.stage(stage).parameters().to_vec());
        let name = typed.name();
        let Some((meant, parameter)) = find_loosely(&parameters.concat(), &name) else {
            return false;
        };
        // Elsewhere `-s` is also a script, and `-resize` takes a percentage.
        let value = typed.attached.or(self.rest.front().map(String::as_str)).unwrap_or_default();
        let is_size = value.contains(['x', ',']) && value.split(['x', ',']).all(is_number);
        let is_the_stages =
            self.open().is_some_and(|s| find_loosely(s.parameters(), &name).is_some());
        if meant != name && (meant == "size" && !is_size || is_the_stages) {
            return false;
        }
        let words = self.with_value(typed, &meant, &parameter);
        self.files.flags.push((parameter.flag(), words));
        true
    }

    /// Takes `--triangulate` or `-scale 2` as a stage.
    fn stage_as_flag(&mut self, typed: Typed) -> bool {
        let name = typed.name();
        let is_synonym = self.open().is_some_and(|s| find_loosely(s.parameters(), &name).is_some());
        let is_of_files = words::stage(&name).is_some_and(|s| is_among(s.0, "read write"));
        if !self.names_stage(&name) || is_synonym || is_of_files {
            return false;
        }
        if self.open().is_some_and(|stage| stage.is("write")) && self.files.held.is_none() {
            self.files.held = self.stages.pop();
        }
        if words::stage(&name).is_none() {
            self.because(format!("`{name}` is a stage, and not a flag"));
        }
        self.put_back([name.as_str()].into_iter().chain(typed.attached));
        true
    }

    fn misspelt_flag(&mut self, typed: Typed) -> bool {
        let (parameters, name) = (self.open().map_or(&[][..], Stage::parameters), typed.name());
        let flags: Vec<String> = parameters.iter().map(Parameter::flag).collect();
        let has_value = typed.attached.is_some() || self.rest.front().is_some_and(|n| is_number(n));
        let fitting = parameters.iter().filter(|p| !has_value || !matches!(p.kind, Kind::Boolean));
        let completions: Vec<String> =
            fitting.map(Parameter::flag).filter(|flag| flag.starts_with(&name)).collect();
        let likely = match &completions[..] {
            [only] => Some(only.as_str()),
            _ if name.len() > 2 && self.owner(&name).is_none() => {
                closest(&name, flags.iter().map(String::as_str))
            }
            _ => None,
        };
        let found = find_loosely(parameters, &name).or_else(|| find_loosely(parameters, likely?));
        let Some((meant, parameter)) = found else { return false };
        self.give(self.stages.len() - 1, typed, &meant, &parameter);
        true
    }

    /// The last stage so far that has a flag.
    fn owner(&self, name: &str) -> Option<(usize, Parameter)> {
        let mut stages = self.stages.iter().enumerate().rev();
        stages.find_map(|(number, stage)| Some((number, find(stage.parameters(), name)?)))
    }

    fn misplaced_flag(&mut self, typed: Typed) -> bool {
        let name = typed.name();
        if let Some((owner, parameter)) = self.owner(&name) {
            self.because(format!("--{name} is a flag of `{}`", self.stages[owner].words[0]));
            self.give(owner, typed, &name, &parameter);
            return true;
        }
        // Only before the first stage is a flag surely not meant for the stage that it follows.
        let later = self.rest.iter().filter(|word| self.stages.is_empty() && self.is_stage(word));
        let mut later =
            later.map(|word| (word.clone(), find(self.stage(word).parameters(), &name)));
        let Some((owner, Some(parameter))) = later.find(|(_, found)| found.is_some()) else {
            return false;
        };
        self.because(format!("--{name} goes after `{owner}`"));
        let words = self.with_value(typed, &name, &parameter);
        self.files.flags.push((parameter.flag(), words));
        true
    }

    /// Leaves out another converter's short flag, with its values.
    fn foreign_flag(&mut self, typed: Typed) -> bool {
        if self.intent == Intent::Run || typed.spelt.starts_with("--") || self.open().is_some() {
            return false;
        }
        let mut left_out = vec![typed.spelt.to_owned()];
        let is_value = |draft: &Self, word: &str| {
            !word.starts_with(['-', '!']) && !draft.is_writable(word) && !draft.names_stage(word)
        };
        while self.rest.front().is_some_and(|next| is_value(self, next)) {
            left_out.extend(self.rest.pop_front());
        }
        self.because(format!("`{}` has no counterpart here, and is left out", left_out.join(" ")));
        true
    }

    /// Takes `levels=2`, `levels 2` or `solid` as a flag of the open stage.
    pub(super) fn undashed_flag(&mut self, word: &str) -> bool {
        let typed = Typed::of(word);
        let has_formula =
            |s: &&Stage| s.signature.iter().any(|s| s.argument().is_some_and(|a| !a.is_path()));
        let open = self.open().filter(|stage| !has_formula(stage));
        let Some(parameter) = open.and_then(|stage| find(stage.parameters(), &typed.name())) else {
            return false;
        };
        self.give(self.stages.len() - 1, typed, &typed.name(), &parameter);
        true
    }

    /// Takes the `3` of `loop 3` as the stage's first parameter, and a choice as the one that has it.
    pub(super) fn bare_value(&mut self, word: &str) -> bool {
        let Some(stage) = self.open() else { return false };
        let is_numbers = word.split(['x', ',']).all(is_number) || is_number(word);
        let takes_it = |(number, parameter): &(usize, &Parameter)| match &parameter.kind {
            Kind::Choice { choices, .. } => choices.iter().any(|(choice, _)| choice == word),
            Kind::Number { .. } | Kind::List { .. } => *number == 0 && is_numbers,
            _ => false,
        };
        let found = stage.parameters().iter().enumerate().find(takes_it).map(|(_, p)| p.flag());
        let flag = found.map(|flag| format!("--{flag}")).filter(|flag| !stage.words.contains(flag));
        let Some(flag) = flag else { return false };
        self.because(format!("`{word}` needs its flag, {flag}"));
        self.put_back([&flag, word]);
        true
    }
}
