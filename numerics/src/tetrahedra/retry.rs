//! Filling again with smaller faces where slivers are left. In a thin cell only that makes room.

use super::Fault;
use super::attempt::Attempt;
use super::surface::Surface;
use cellwright_core::{Context, ErrorKind};

const RETRIES: usize = 6;
/// They end after so many in a row that brought nothing,
const PATIENCE: usize = 2;
/// or once they have made so many tetrahedra,
const MOST_WORK: usize = 400_000;
/// or once the surface has this many times its first vertices, and so many more.
const MOST_GROWTH: [usize; 2] = [3, 40_000];

pub(super) fn best(
    mut surface: Surface,
    attempt: impl Fn(&Surface) -> Result<Attempt, Fault>,
    context: &Context,
) -> Result<Attempt, Fault> {
    let most = MOST_GROWTH[0] * surface.positions.len() + MOST_GROWTH[1];
    let mut best = attempt(&surface)?;
    let (mut wishes, mut failures, mut work) = (best.wishes.clone(), 0, 0);
    for _ in 0..RETRIES {
        let is_over = wishes.is_empty() || failures == PATIENCE || work > MOST_WORK;
        if is_over || !surface.refine_at(&wishes, most, context)? {
            break;
        }
        let next = match attempt(&surface) {
            Ok(next) => next,
            Err(Fault::Other(error)) if error.kind() == ErrorKind::Interrupted => {
                return Err(error.into());
            }
            Err(_) => break,
        };
        let is_better = next.is_better_than(&best);
        failures = if is_better || 2 * next.wishes.len() < wishes.len() { 0 } else { failures + 1 };
        work += next.mesh.count();
        wishes.clone_from(&next.wishes);
        if is_better {
            best = next;
        }
    }
    Ok(best)
}
