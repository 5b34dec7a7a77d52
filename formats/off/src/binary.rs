//! `OFF BINARY`: the same numbers as big-endian 32-bit integers and floats.

use crate::header::Keyword;
use crate::table::Table;
use cellwright_core::{Context, Result, bail, ensure};

/// `body` is what follows the keyword's line in the file.
pub(crate) fn table(
    keyword: Keyword,
    file: &[u8],
    body: &[u8],
    context: &Context,
) -> Result<Table> {
    let mut rest = body;
    let table = read(keyword, &mut rest, context);
    table.map_err(|error| error.at(format!("byte {}", file.len() - rest.len())))
}

fn integer(rest: &mut &[u8]) -> Result<u32> {
    let Some((word, after)) = rest.split_first_chunk() else { bail!("the file ends early") };
    *rest = after;
    Ok(u32::from_be_bytes(*word))
}

fn floats(rest: &mut &[u8], count: usize) -> Result<Vec<f64>> {
    ensure!(count <= rest.len() / 4, "the file ends early");
    (0..count).map(|_| Ok(f32::from_bits(integer(rest)?).into())).collect()
}

fn read(keyword: Keyword, rest: &mut &[u8], context: &Context) -> Result<Table> {
    let dimension = if keyword.has_dimension { integer(rest)? as usize } else { 3 };
    let mut table = Table::new(keyword, dimension, keyword.has_fourth)?;
    let (vertices, faces, _edges) = (integer(rest)?, integer(rest)?, integer(rest)?);
    table.vertices = floats(rest, (vertices as usize).saturating_mul(table.width))?;
    ensure!(faces as usize <= rest.len() / 8, "the file ends early");
    context.allow_cells(f64::from(vertices) + f64::from(faces))?;
    for _ in 0..faces {
        let list: Vec<u32> = (0..integer(rest)?).map(|_| integer(rest)).collect::<Result<_>>()?;
        if let Some(beyond) = list.iter().find(|&&vertex| vertex >= vertices) {
            bail!("vertex {beyond} is used, but there are only {vertices}");
        }
        table.cells.push(list);
        let channels = integer(rest)? as usize;
        table.color_last(&floats(rest, channels)?);
    }
    Ok(table)
}
