//! The spellings of one action.

use super::{is_in_name, without_spaces};

/// A text that two actions share if they are one: `n++`, `n += 1` and `n = n + 1` all give `n+=1`.
pub fn action_key(action: &str) -> String {
    let mut words = action.split_whitespace().zip(action.split_whitespace().skip(1));
    if words.any(|(left, right)| left.ends_with(is_in_name) && right.starts_with(is_in_name)) {
        return action.to_owned();
    }
    let text = without_spaces(action).replacen(":=", "=", 1);
    let is_name = |name: &&str| !name.is_empty() && name.chars().all(is_in_name);
    let stepped = [("++", '+'), ("--", '-')].into_iter().find_map(|(step, operator)| {
        let name = text.strip_suffix(step).or(text.strip_prefix(step)).filter(is_name)?;
        Some(format!("{name}{operator}=1"))
    });
    let assigned = || {
        let (name, value) = text.split_once('=').filter(|(name, _)| is_name(name))?;
        let at = value.find(['+', '-', '*', '/'])?;
        let (left, operator, right) = (&value[..at], &value[at..=at], &value[at + 1..]);
        let is_commuted = right == name && "+*".contains(operator);
        let operand = Some(right).filter(|_| left == name).or(is_commuted.then_some(left)).filter(is_name)?;
        Some(format!("{name}{operator}={operand}"))
    };
    stepped.or_else(assigned).unwrap_or(text)
}

#[test]
fn only_spellings_of_one_action_share_a_key() {
    let actions = [
        &["n++", "++n", "n += 1", "n+=1", "n = n + 1", "n := 1 + n"][..],
        &["n--", "n -= 1", "n = n - 1"],
        &["n = 1 - n"],
        &["n = m + 1"],
        &["n = n * 2 + 1"],
        &["n *= 2 + 1"],
        &["send(a, b)", "send(a,b)"],
        &["say('a ')"],
        &["say('a')"],
        &["log in"],
        &["login"],
    ];
    let keys: Vec<_> = actions.iter().map(|spellings| action_key(spellings[0])).collect();
    for (kind, spellings) in actions.iter().enumerate() {
        for spelling in *spellings {
            assert_eq!(keys.iter().position(|key| *key == action_key(spelling)), Some(kind), "{spelling}");
        }
    }
}
