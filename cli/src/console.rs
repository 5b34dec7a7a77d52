//! Everything that the user reads: results on standard output, the rest on standard error.

use cellwright::Notice;
use cellwright::text::printable;
use cellwright::{Error, Result};
use indicatif::{ProgressBar, ProgressStyle};
use std::io::{IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

fn bar() -> MutexGuard<'static, Option<ProgressBar>> {
    BAR.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Prints a result. Unlike `print!`, it does not panic when the reader has gone.
pub(crate) fn print(text: &str) -> Result<()> {
    clear_progress();
    let mut out = crate::stdout::writer();
    out.write_all(text.as_bytes())?;
    Ok(out.flush()?)
}

pub(crate) fn print_json(value: &impl serde::Serialize) -> Result<()> {
    print(&(serde_json::to_string_pretty(value)? + "\n"))
}

/// Prints a line to standard error, as it is.
pub(crate) fn remark(line: &str) {
    clear_progress();
    // There is nowhere left to report that standard error has failed.
    let _ = std::io::stderr().write_all(format!("{line}\n").as_bytes());
}

pub(crate) fn notify(notice: Notice, message: &str) {
    remark(&match notice {
        Notice::Note => labelled("note", 36, message),
        _ => labelled("warning", 33, message),
    });
}

pub(crate) fn error(error: &Error) {
    let hint = error.advice().map(|hint| format!("\n{}", labelled("  hint", 32, hint)));
    remark(&(labelled("error", 31, error.message()) + &hint.unwrap_or_default()));
}

/// Later lines are indented, so that a name with a line break cannot pass for a message of ours.
fn labelled(label: &str, colour: u8, message: &str) -> String {
    let lines: Vec<_> = message.split('\n').map(printable).collect();
    let message = lines.join("\n    ");
    if std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none() {
        format!("\x1b[1;{colour}m{label}:\x1b[0m {message}")
    } else {
        format!("{label}: {message}")
    }
}

/// Shows a bar with an estimate, on a terminal, once the work has taken a noticeable time.
pub(crate) fn show_progress(label: &str, fraction: f64, elapsed: Duration) {
    const STEPS: u64 = 1000;
    if elapsed < Duration::from_millis(400) || !std::io::stderr().is_terminal() {
        return;
    }
    let mut bar = bar();
    let bar = bar.get_or_insert_with(|| {
        let style = ProgressStyle::with_template("{prefix} [{bar:30}] {percent:>3}% {msg}");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
        ProgressBar::new(STEPS).with_style(style)
    });
    let left = Duration::try_from_secs_f64(elapsed.as_secs_f64() * (1.0 - fraction) / fraction);
    bar.set_prefix(printable(label).into_owned());
    bar.set_message(
        left.map_or(String::new(), |t| format!("{} left", indicatif::HumanDuration(t))),
    );
    bar.set_position((fraction * STEPS as f64) as u64);
}

pub(crate) fn clear_progress() {
    if let Some(bar) = bar().take() {
        bar.finish_and_clear();
    }
}

/// Text with blanks after it, up to a width. That of `format!` panics above 65,535.
pub(crate) fn padded(text: &str, width: usize) -> String {
    text.to_owned() + &" ".repeat(width.saturating_sub(text.chars().count()))
}

/// Rows of text in aligned columns.
pub(crate) fn table<const N: usize>(indent: &str, rows: &[[String; N]]) -> String {
    let rows: Vec<[_; N]> = rows.iter().map(|row| row.each_ref().map(|c| printable(c))).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: [usize; N] = std::array::from_fn(|column| width(column).unwrap_or(0));
    let line = |row: &[std::borrow::Cow<str>; N]| {
        let cells = row.iter().zip(widths).map(|(cell, width)| padded(cell, width + 2));
        format!("{indent}{}\n", cells.collect::<String>().trim_end())
    };
    rows.iter().map(line).collect()
}
