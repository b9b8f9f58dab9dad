//! A second opinion on scripts, from cvc5 in a process of its own.

use std::io::{self, Read, Seek, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use super::Reply;
use crate::model::joined;

/// Options for each attempt. They differ in how they instantiate quantifiers.
const ATTEMPTS: [&[(&str, &str)]; 3] =
    [&[], &[("full-saturate-quant", "true")], &[("mbqi", "true"), ("cegqi-all", "true")]];
const ALWAYS: [(&str, &str); 3] = [("strings-exp", "true"), ("arrays-exp", "true"), ("tlimit-per", "10000")];
/// cvc5 does not always keep to its own limit.
const PATIENCE: Duration = Duration::from_secs(20);

/// What can keep cvc5 from an answer, by how it shows in a script.
const THEORIES: [(&[&str], &str); 5] = [
    (&["(forall ", "(exists "], "quantifiers"),
    (&["(Seq "], "sequences"),
    (&["(as const "], "constant arrays"),
    (&["(Array "], "arrays"),
    (&["(div ", "(mod "], "integer division"),
];

/// An installed cvc5.
#[derive(Clone, Copy)]
pub enum Cvc5 {
    Program,
    /// The module from PyPI, in the Python with this name.
    Module(&'static str),
}

impl Cvc5 {
    /// The `cvc5` program on the path, or else the module of a Python on the path.
    pub fn find() -> Option<Cvc5> {
        let candidates = [Cvc5::Program, Cvc5::Module("python3"), Cvc5::Module("python")];
        let probes = ["false", "true"].map(|fact| format!("(set-logic ALL)(assert {fact})(check-sat)\n"));
        candidates.into_iter().find(|cvc5| {
            cvc5.attempt(&[&probes[0], &probes[1]], &[], &|| false) == [Reply::Unsat, Reply::Sat]
        })
    }

    /// The reply to each script.
    pub fn ask(self, scripts: &[&str], is_spent: &dyn Fn() -> bool) -> Vec<Reply> {
        // cvc5 aborts where its answer differs from the stated one.
        let scripts: Vec<String> =
            scripts.iter().map(|script| script.replace("\n(set-info :status unsat)\n", "\n\n")).collect();
        let mut replies = vec![Reply::Unknown(String::new()); scripts.len()];
        for options in ATTEMPTS {
            let open: Vec<usize> =
                (0..scripts.len()).filter(|&index| matches!(replies[index], Reply::Unknown(_))).collect();
            let asked: Vec<&str> = open.iter().map(|&index| &*scripts[index]).collect();
            for (index, reply) in open.into_iter().zip(self.attempt(&asked, options, is_spent)) {
                replies[index] = reply;
            }
        }
        for (reply, script) in replies.iter_mut().zip(&scripts).filter(|_| !is_spent()) {
            if let Reply::Unknown(cause) = reply {
                *cause += &theories(script);
            }
        }
        replies
    }

    fn attempt(self, scripts: &[&str], options: &[(&str, &str)], is_spent: &dyn Fn() -> bool) -> Vec<Reply> {
        let options = [&ALWAYS[..], options].concat();
        let mut replies = Vec::new();
        while replies.len() < scripts.len() && !is_spent() {
            let rest = &scripts[replies.len()..];
            let said = match self {
                Cvc5::Program => {
                    let flags = options.iter().map(|(name, value)| match *value {
                        "true" => format!("--{name}"),
                        value => format!("--{name}={value}"),
                    });
                    let said = output(Command::new("cvc5").arg("--lang=smt2").args(flags), rest[0], is_spent);
                    said.map(|said| joined(said.split_whitespace(), " "))
                }
                Cvc5::Module(python) => {
                    let job = serde_json::json!({ "options": options, "scripts": rest }).to_string();
                    output(Command::new(python).args(["-c", include_str!("ask_cvc5.py")]), &job, is_spent)
                }
            };
            match said {
                Ok(said) if !said.is_empty() => replies.extend(said.lines().take(rest.len()).map(reply)),
                Ok(_) => replies.push(Reply::Unknown("it ended with no answer".into())),
                Err(error) => replies.push(Reply::Unknown(format!("it could not be run: {error}"))),
            }
        }
        replies.resize(scripts.len(), Reply::Unknown("the time ran out".into()));
        replies
    }
}

/// Anything but the bare word, such as an error before it, is no answer.
fn reply(line: &str) -> Reply {
    match line {
        "unsat" => Reply::Unsat,
        "sat" => Reply::Sat,
        other => Reply::Unknown(format!("it said `{}`", other.chars().take(200).collect::<String>())),
    }
}

fn theories(script: &str) -> String {
    let code = script.lines().filter(|line| !line.starts_with(';'));
    let code = joined(code.flat_map(str::split_whitespace), " ");
    let used = THEORIES.iter().filter(|(signs, _)| signs.iter().any(|sign| code.contains(sign)));
    let is_numeral =
        |factor: &str| factor.trim_start_matches("(- ").starts_with(|c: char| c.is_ascii_digit());
    let products = (!code.split("(* ").skip(1).all(is_numeral)).then_some("nonlinear arithmetic");
    let used = joined(used.map(|(_, name)| *name).chain(products), ", ");
    if used.is_empty() { used } else { format!("; the obligation uses {used}") }
}

/// What a command prints before it ends, falls silent for too long, or the time is up.
fn output(command: &mut Command, input: &str, is_spent: &dyn Fn() -> bool) -> io::Result<String> {
    let (mut given, mut printed) = (tempfile::tempfile()?, tempfile::tempfile()?);
    given.write_all(input.as_bytes())?;
    given.rewind()?;
    let mut child = command.stdin(given).stdout(printed.try_clone()?).stderr(Stdio::null()).spawn()?;
    let (mut length, mut last_heard) = (0, Instant::now());
    while child.try_wait()?.is_none() {
        let now = printed.metadata().map_or(length, |metadata| metadata.len());
        if now > length {
            (length, last_heard) = (now, Instant::now());
        }
        if is_spent() || last_heard.elapsed() > PATIENCE {
            child.kill()?;
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    let mut bytes = Vec::new();
    printed.rewind()?;
    printed.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
