//! The abstract domain: clauses of two literals, affine equations, intervals and congruences.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::vocabulary::Vocabulary;
use crate::logic::{Linear, apply, eq, le, not, or};
use crate::model::{Op, Term, Type};

/// A congruence modulo more than this is an accident of the samples.
const LARGEST_STRIDE: u32 = 1024;

/// The values of a vocabulary in one configuration.
pub struct Sample {
    pub atoms: Vec<Option<bool>>,
    pub quantities: Vec<BigInt>,
    pub measures: Vec<BigInt>,
}

/// The strongest conjunction over a vocabulary that holds of the samples so far.
#[derive(Clone, PartialEq)]
pub struct Cell {
    /// For each literal, the set of literals that were seen with it. Atom `i` has the literals
    /// `2i` and, negated, `2i + 1`.
    together: Vec<Vec<bool>>,
    /// Each is a factor for every quantity and then a constant, which sum to 0.
    equations: Vec<Vec<BigInt>>,
    ranges: Vec<Range>,
}

#[derive(Clone, PartialEq)]
struct Range {
    low: Option<BigInt>,
    high: Option<BigInt>,
    first: BigInt,
    /// All values differ from the first by a multiple of this.
    stride: BigInt,
}

impl Cell {
    /// The cell of one sample.
    pub fn new(sample: &Sample, vocabulary: &Vocabulary) -> Cell {
        let fixed = |(index, value): (usize, &BigInt)| {
            let mut equation = vec![BigInt::zero(); sample.quantities.len()];
            equation[index] = BigInt::one();
            equation.push(-value);
            equation
        };
        let point = |v: &BigInt| Range {
            low: Some(v.clone()),
            high: Some(v.clone()),
            first: v.clone(),
            stride: BigInt::zero(),
        };
        let mut cell = Cell {
            together: vec![vec![false; 2 * sample.atoms.len()]; 2 * sample.atoms.len()],
            equations: sample.quantities.iter().enumerate().map(fixed).collect(),
            ranges: sample.measures.iter().map(point).collect(),
        };
        cell.admit(sample, vocabulary);
        cell
    }

    /// Weakens the cell so that it holds of `sample`.
    pub fn admit(&mut self, sample: &Sample, vocabulary: &Vocabulary) {
        let may_hold = |literal: &usize| sample.atoms[literal / 2] != Some(literal % 2 == 1);
        let literals: Vec<usize> = (0..self.together.len()).filter(may_hold).collect();
        for &a in &literals {
            literals.iter().for_each(|&b| self.together[a][b] = true);
        }
        self.admit_point(&sample.quantities);
        for ((range, value), (_, bounds)) in
            self.ranges.iter_mut().zip(&sample.measures).zip(&vocabulary.measures)
        {
            if range.low.as_ref().is_some_and(|low| value < low) {
                range.low = bounds.range(..=value).next_back().cloned();
            }
            if range.high.as_ref().is_some_and(|high| value > high) {
                range.high = bounds.range(value..).next().cloned();
            }
            range.stride = range.stride.gcd(&(value - &range.first));
        }
    }

    /// Karr's affine join: one equation that the point breaks is eliminated from the others.
    fn admit_point(&mut self, point: &[BigInt]) {
        let one = BigInt::one();
        let error = |equation: &[BigInt]| {
            equation.iter().zip(point.iter().chain([&one])).map(|(a, b)| a * b).sum::<BigInt>()
        };
        let Some(broken) = self.equations.iter().position(|equation| !error(equation).is_zero()) else {
            return;
        };
        let pivot = self.equations.remove(broken);
        let pivot_error = error(&pivot);
        for equation in &mut self.equations {
            let own_error = error(equation);
            let mended: Vec<BigInt> =
                equation.iter().zip(&pivot).map(|(a, p)| a * &pivot_error - p * &own_error).collect();
            let content =
                mended.iter().fold(BigInt::zero(), |gcd, factor| gcd.gcd(factor)).max(BigInt::one());
            *equation = mended.into_iter().map(|factor| factor / &content).collect();
        }
    }

    /// The conjuncts, the plainest first.
    pub fn formulas(&self, vocabulary: &Vocabulary) -> Vec<Term> {
        let mut formulas = Vec::new();
        for equation in &self.equations {
            let terms = vocabulary.quantities.iter().cloned().chain([Term::int(1)]);
            formulas.push(
                terms
                    .zip(equation)
                    .fold(Linear::default(), |sum, (term, factor)| sum.plus(&term, factor))
                    .is_zero(),
            );
        }
        let denied = |literal: usize| {
            let atom = &vocabulary.atoms[literal / 2];
            if literal % 2 == 1 { atom.clone() } else { not(atom) }
        };
        let (seen, unseen): (Vec<usize>, Vec<usize>) =
            (0..self.together.len()).partition(|&a| self.together[a][a]);
        formulas.extend(unseen.into_iter().map(denied));
        for (range, (measure, _)) in
            self.ranges.iter().zip(&vocabulary.measures).filter(|(range, _)| !range.stride.is_zero())
        {
            formulas.extend(range.low.iter().map(|low| le(&Term::int(low.clone()), measure)));
            formulas.extend(range.high.iter().map(|high| le(measure, &Term::int(high.clone()))));
            if !range.stride.is_one()
                && range.stride <= LARGEST_STRIDE.into()
                && vocabulary.quantities.contains(measure)
            {
                let remainder =
                    apply(Op::Mod, vec![measure.clone(), Term::int(range.stride.clone())], &Type::Int);
                formulas.push(eq(&remainder, &Term::int(range.first.mod_floor(&range.stride))));
            }
        }
        let varying: Vec<usize> =
            seen.iter().copied().filter(|&a| vocabulary.has_clauses && self.together[a ^ 1][a ^ 1]).collect();
        for (index, &a) in varying.iter().enumerate() {
            let apart = varying[..index].iter().filter(|&&b| a / 2 != b / 2 && !self.together[a][b]);
            formulas.extend(apart.map(|&b| or([denied(b), denied(a)])));
        }
        formulas
    }
}
