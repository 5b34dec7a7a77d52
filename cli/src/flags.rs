//! Parameters as clap's flags, for the commands that take a format's options and for help.

use cellwright::Input;
use cellwright::catalog::{Kind, Parameter, Signature};
use clap::{Arg, ArgAction, ArgMatches, Command};

/// Each text that a flag was given, with the flag's name.
pub(crate) type Given = Vec<(String, String)>;

/// Gives a command a flag for each parameter. Their texts are read by [`given`].
pub(crate) fn add(command: Command, parameters: &[Parameter]) -> Command {
    parameters.iter().fold(command, |command, parameter| {
        let id = format!("--{}", parameter.flag());
        let flag = Arg::new(&id).long(parameter.flag()).help(parameter.help());
        let value = if parameter.is_path() { "FILE".into() } else { placeholder(&parameter.kind) };
        let flag = flag.value_name(value).action(ArgAction::Append);
        if !matches!(parameter.kind, Kind::Boolean) {
            return command.arg(flag.allow_hyphen_values(true));
        }
        let negation = format!("no-{}", parameter.flag());
        let off = Arg::new(format!("--{negation}")).long(&negation).action(ArgAction::SetTrue);
        let command =
            command.arg(flag.num_args(0..=1).require_equals(true).default_missing_value("true"));
        let taken = parameters.iter().any(|other| other.flag() == negation);
        if taken { command } else { command.arg(off.hide(true).conflicts_with(id)) }
    })
}

fn placeholder(kind: &Kind) -> String {
    match kind {
        Kind::Boolean => "BOOL".into(),
        Kind::Number { whole: true, .. } => "N".into(),
        Kind::Number { .. } => "X".into(),
        Kind::Choice { .. } => "NAME".into(),
        Kind::List { item, .. } if matches!(**item, Kind::Text) => placeholder(item),
        Kind::List { item, fewest, most, .. } => match (placeholder(item), fewest, most) {
            (one, 3, Some(3)) if one == "X" => "X,Y,Z".into(),
            (one, 2..=4, Some(most)) if most == fewest => vec![one; *most as usize].join(","),
            (one, ..) => format!("{one},..."),
        },
        _ => "TEXT".into(),
    }
}

/// What the flags of [`add`] were given.
pub(crate) fn given(matches: &ArgMatches) -> Given {
    let mut given = Given::new();
    for id in matches.ids().map(clap::Id::as_str) {
        let Some(flag) = id.strip_prefix("--") else { continue };
        if let Ok(off) = matches.try_get_one::<bool>(id) {
            given
                .extend((off == Some(&true)).then(|| (flag["no-".len()..].into(), "false".into())));
        } else {
            let texts = matches.get_many::<String>(id).into_iter().flatten();
            given.extend(texts.map(|text| (flag.to_owned(), text.clone())));
        }
    }
    given
}

/// A stage as a command line of its own, to explain.
pub(crate) fn command(stage: &Signature, parameters: &[Parameter]) -> Command {
    let command = Command::new(stage.name().to_owned()).no_binary_name(true);
    let command = add(command.about(stage.about()).disable_help_flag(true), parameters);
    let is_listed = |argument: &&Parameter| parameters.iter().any(|p| p.name == argument.name);
    let Some(argument) = stage.argument().filter(is_listed) else { return command };
    let flag = format!("--{}", argument.flag());
    let unflagged = Arg::new("argument").value_name(argument.flag().to_uppercase());
    let unflagged = unflagged.help(argument.help()).conflicts_with(&flag);
    let command =
        command.arg(unflagged.allow_negative_numbers(true)).mut_arg(flag, |flag| flag.hide(true));
    let Some(further) = further(parameters) else { return command };
    let unflagged = Arg::new("further").value_name(further.flag().to_uppercase());
    let command = command.arg(unflagged.help(further.help()).action(ArgAction::Append));
    command.mut_arg(format!("--{}", further.flag()), |flag| flag.hide(true))
}

fn further(parameters: &[Parameter]) -> Option<&Parameter> {
    parameters.iter().find(|parameter| parameter.takes_further_arguments)
}

/// A stage's place in a pipeline and its argument: `... ! select [CONDITION]`.
pub(crate) fn usage(stage: &Signature, name: &str) -> String {
    let before = match stage.input() {
        Input::Required => "... ! ",
        Input::Optional => "[... !] ",
        Input::Ignored => "",
    };
    let argument =
        stage.argument().map(|argument| format!(" [{}]", argument.flag().to_uppercase()));
    let further = further(stage.parameters()).filter(|_| argument.is_some());
    let further = further.map(|further| format!(" [{}]...", further.flag().to_uppercase()));
    format!("{before}{name}{}{}", argument.unwrap_or_default(), further.unwrap_or_default())
}
