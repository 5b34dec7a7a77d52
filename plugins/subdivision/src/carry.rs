//! Carrying attributes from one level to the next.

use cellwright_core::scene::{Scalar, names};
use cellwright_core::{Attribute, DVec3, Domain, Mesh, Rule, with_values};

/// A linear rule from the points of one level to those of the next.
pub(crate) type PointRule<'a> = dyn Fn(&[DVec3]) -> Vec<DVec3> + Sync + 'a;

/// An attribute's numbers sent through a rule, three at a time. Colours keep their number type.
pub(crate) fn through(attribute: &Attribute, rule: &PointRule) -> Attribute {
    let (width, mut numbers) = (attribute.width, Vec::new());
    for first in (0..width).step_by(3) {
        let number = |row, i| if first + i < width { attribute.get(row, first + i) } else { 0.0 };
        let old: Vec<DVec3> =
            (0..attribute.len()).map(|row| [0, 1, 2].map(|i| number(row, i)).into()).collect();
        let new = rule(&old);
        numbers.resize(new.len() * width, 0.0);
        for (row, point) in numbers.chunks_exact_mut(width).zip(new) {
            row[first..]
                .iter_mut()
                .zip(point.to_array())
                .for_each(|(number, value)| *number = value);
        }
    }
    let mut values = cellwright_core::scene::Values::zeros(attribute.values.scalar_type(), 0);
    with_values!(&mut values, all => *all = numbers.into_iter().map(Scalar::from_f64).collect());
    attribute.with_values(values)
}

/// Carries the vertices' attributes. The old vertices come first, and `sources` gives an old vertex
/// for each one after them.
pub(crate) fn vertices(
    coarse: &Mesh,
    fine: &mut Mesh,
    rule: &PointRule,
    sources: impl Fn() -> Vec<u32>,
) {
    for attribute in coarse.attributes.iter().filter(|a| a.domain == Domain::VERTICES) {
        fine.attributes.push(match attribute.rule {
            Rule::Interpolate if attribute.name != names::CREASE => through(attribute, rule),
            Rule::Copy if attribute.name != names::CREASE => {
                attribute.gather(&(0..coarse.count(0) as u32).chain(sources()).collect::<Vec<_>>())
            }
            _ => {
                let mut kept = attribute.clone();
                kept.values.resize(fine.count(0) * kept.width);
                kept
            }
        });
    }
    fine.points.clone_from(&coarse.points);
}

/// Carries the attributes of the cells of a dimension. Cells after those that have parents get zeros.
pub(crate) fn cells(coarse: &Mesh, fine: &mut Mesh, dim: usize, parents: impl Fn() -> Vec<u32>) {
    let mut columns =
        coarse.attributes.iter().filter(|a| a.domain == Domain::Cells(dim)).peekable();
    if columns.peek().is_some() {
        fine.attributes.extend(columns.cloned());
        fine.inherit_attributes(dim, &parents());
        fine.pad_attributes();
    }
}

/// `children` times each of the numbers below `count`.
pub(crate) fn each_repeated(count: usize, children: usize) -> Vec<u32> {
    (0..count * children).map(|child| (child / children) as u32).collect()
}
