//! Which guards can hold together at one moment.
//!
//! Only the order of the values matters to a comparison. So it is enough to try each name at each constant
//! and in each gap between them, with room in a gap for all the names.

use indexmap::{IndexMap, IndexSet};
use petgraph::unionfind::UnionFind;

use super::comparison::{Comparison, Side};
use super::without_spaces;

/// The guards of one relation. `docs/notation.md` lists these limits.
const MOST_GUARDS: usize = 128;
/// The placements of the names of one relation.
const MOST_PLACEMENTS: usize = 50_000;
/// Its rows.
const MOST_ROWS: usize = 512;

/// Guards that do not take their values independently.
pub struct Relation<'a> {
    /// What they are about, such as `amount`.
    pub subject: String,
    pub guards: Vec<&'a str>,
    /// Each way in which they can hold and fail together.
    pub rows: Vec<Vec<bool>>,
}

type Read<'a> = (&'a str, Comparison);

/// All that ties these guards to each other. No guard is in two relations.
pub fn relations<'a>(guards: impl IntoIterator<Item = &'a str>) -> Vec<Relation<'a>> {
    let mut guards: Vec<&str> = guards.into_iter().collect();
    guards.sort_unstable();
    let (mut comparisons, mut opaque) = (Vec::new(), IndexMap::<String, Vec<&str>>::new());
    for guard in guards {
        match Comparison::read(guard) {
            Some(comparison) => comparisons.push((guard, comparison)),
            None => opaque.entry(without_spaces(guard)).or_default().push(guard),
        }
    }
    let alike = |guards: Vec<&'a str>| {
        let rows = vec![vec![false; guards.len()], vec![true; guards.len()]];
        Relation { subject: guards[0].to_owned(), guards, rows }
    };
    let mut found: Vec<Relation> = opaque.into_values().map(alike).collect();
    for component in components(&comparisons) {
        match tabulate(&component) {
            Some(relation) => found.push(relation),
            None => {
                let pairs = by_pair(&component);
                found.extend(pairs.iter().flat_map(|pair| pair.chunks(MOST_GUARDS)).filter_map(tabulate));
            }
        }
    }
    found.retain(|relation| relation.rows.len().ilog2() < relation.guards.len() as u32);
    found
}

fn names(comparison: &Comparison) -> impl Iterator<Item = &String> {
    comparison.sides.iter().filter_map(|side| if let Side::Name(name) = side { Some(name) } else { None })
}

fn has_word(comparison: &Comparison) -> bool {
    comparison.sides.iter().any(|side| matches!(side, Side::Word(_)))
}

/// The comparisons that are linked by the names in them.
fn components<'r, 'a>(comparisons: &'r [Read<'a>]) -> impl Iterator<Item = Vec<&'r Read<'a>>> {
    let (mut sets, mut first_use) = (UnionFind::new(comparisons.len()), IndexMap::new());
    for (index, (_, comparison)) in comparisons.iter().enumerate() {
        names(comparison).for_each(|name| _ = sets.union(*first_use.entry(name).or_insert(index), index));
    }
    let mut components = IndexMap::<usize, Vec<_>>::new();
    for (index, read) in comparisons.iter().enumerate() {
        components.entry(sets.find_mut(index)).or_default().push(read);
    }
    components.into_values()
}

/// Those that compare the same two names, or one name with constants of one kind.
fn by_pair<'r, 'a>(component: &[&'r Read<'a>]) -> Vec<Vec<&'r Read<'a>>> {
    let mut pairs = IndexMap::<_, Vec<_>>::new();
    for &read in component {
        pairs.entry((names(&read.1).min(), names(&read.1).max(), has_word(&read.1))).or_default().push(read);
    }
    pairs.into_values().collect()
}

/// `None` past a limit, and where words meet numbers, which some languages convert to each other.
fn tabulate<'a>(group: &[&Read<'a>]) -> Option<Relation<'a>> {
    let mut sides: IndexSet<&Side> = group.iter().flat_map(|(_, comparison)| &comparison.sides).collect();
    sides.sort();
    let constants = sides.partition_point(|side| !matches!(side, Side::Name(_)));
    let gap = sides.len() - constants + 1;
    let places = (constants + 1) * gap - 1;
    let placements = places.checked_pow(gap as u32 - 1).filter(|&count| count <= MOST_PLACEMENTS)?;
    let has_numbers = matches!(sides[0], Side::Number(_)) || group.iter().any(|read| read.1.is_order());
    if group.len() > MOST_GUARDS || has_numbers && group.iter().any(|read| has_word(&read.1)) {
        return None;
    }
    let indices = |read: &&Read| read.1.sides.each_ref().map(|side| sides.get_index_of(side).unwrap_or(0));
    let operands: Vec<[usize; 2]> = group.iter().map(indices).collect();
    let row = |placement: usize| -> Vec<bool> {
        let place = |side: usize| match side.checked_sub(constants) {
            None => (side + 1) * gap - 1,
            Some(name) => placement / places.pow(name as u32) % places,
        };
        let holds =
            |(read, &[a, b]): (&&Read, &[usize; 2])| read.1.holds_for.contains(&place(a).cmp(&place(b)));
        group.iter().zip(&operands).map(holds).collect()
    };
    let rows: IndexSet<Vec<bool>> = (0..placements).map(row).collect();
    let subjects: IndexSet<&str> = group.iter().flat_map(|read| names(&read.1)).map(String::as_str).collect();
    (rows.len() <= MOST_ROWS).then(|| Relation {
        subject: Vec::from_iter(subjects).join(" and "),
        guards: group.iter().map(|read| read.0).collect(),
        rows: rows.into_iter().collect(),
    })
}

impl Relation<'_> {
    /// Whether its guards can have these values, where `None` is any.
    pub fn admits(&self, value: impl Fn(&str) -> Option<bool>) -> bool {
        let values: Vec<_> = self.guards.iter().map(|guard| value(guard)).collect();
        self.rows.iter().any(|row| row.iter().zip(&values).all(|(own, value)| *value != Some(!own)))
    }
}

#[test]
fn guards_hold_together_exactly_where_some_values_let_them() {
    let can_hold = |literals: &str| {
        let literal = |text| (str::trim_start_matches(text, "not "), !text.starts_with("not "));
        let literals: IndexMap<&str, bool> = literals.split("; ").map(literal).collect();
        relations(literals.keys().copied()).iter().all(|found| found.admits(|guard| Some(literals[guard])))
    };
    for impossible in [
        "amount > 100; amount <= 100",
        "not amount > 100; not 100 >= amount",
        "t ≥ 1; t ≤ 1.0; t != 0x1",
        "t < -2.5; t > - 2.25",
        "a < b; b < c; c < a",
        "retries <= max; max < 3; retries == 3",
        "mode == \"eco\"; mode === 'sport'",
        "a == b; a == 'x'; b <> 'x'",
        "on == true; on == False",
        "q->size() + 1 < n[i]; q->size()+1 >= n[ i ]",
        "f(a, b); not f(a,b)",
        "x < x",
        "n > 9007199254740993; not n > 9007199254740992",
        "a < m; b < m; c < m; d < m; e < m; f < m; g < m; a >= m",
    ] {
        assert!(!can_hold(impossible), "{impossible}");
    }
    for possible in [
        "t > 1; t < 2",
        "1 < a; a < b; b < c; c < 1.001",
        "n > 9007199254740992; n < 9007199254740993",
        "mode == ECO; mode == SPORT",
        "x == '1'; x == 1",
        "x == 010; x == 8",
        "not x > 0 and y; not x <= 0 and y",
        "not t > 30 for 5 s; not t <= 30 for 5 s",
        "not a & 1 == 0; not a & 1 != 0",
        "not 0 < x < 5; not 0 >= x < 5",
        "x << 1; x >> 1",
        "is('a b'); not is('ab')",
    ] {
        assert!(can_hold(possible), "{possible}");
    }
}
