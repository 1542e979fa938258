//! The first arrival on a lattice over the region's box, as NumPy's `.npz`.

use std::io::{self, Cursor};

use npyz::WriterBuilder;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::maps::{CaseView, Circles, lattice_over};

pub(super) const NODES: usize = 160_000;
/// Times go up to this many radii, which gets to the corners of a disk's box.
pub(super) const HORIZON: f64 = 1.5;

struct Archive(ZipWriter<Cursor<Vec<u8>>>);

pub(super) fn archive(view: &CaseView) -> Result<Vec<u8>, String> {
    let lattice = lattice_over(view.geography.bounds(), NODES);
    let level = HORIZON * view.end;
    let firsts = Circles::trace(view, lattice, level)?.firsts(level);
    let nodes = || lattice.nodes().map(<[f64; 2]>::from);
    // A node on the boundary is inside.
    let hair = 1e-9 * lattice.window.size().max();
    let holds = |region: &solve::Region, [x, y]: [f64; 2]| {
        let sides = [-hair, hair];
        sides.iter().any(|across| sides.iter().any(|up| region.contains([x + across, y + up])))
    };
    let is_afloat = |node| view.problem.domain().is_none_or(|domain| holds(domain, node));
    let firsts = firsts.into_iter().zip(nodes());
    let firsts: Vec<_> = firsts.map(|(first, node)| first.filter(|_| is_afloat(node))).collect();
    let shape @ [rows, columns] = [lattice.rows, lattice.columns];
    let write = || {
        let mut archive = Archive(ZipWriter::new(Cursor::default()));
        archive.add("x", &[columns], nodes().take(columns).map(|[x, _]| x))?;
        archive.add("y", &[rows], nodes().step_by(columns).map(|[_, y]| y))?;
        let times = firsts.iter().map(|first| first.map_or(f64::INFINITY, |first| first.1));
        archive.add("time", &shape, times)?;
        let circles = firsts.iter().map(|first| first.map_or(0, |first| first.0 as i32 + 1));
        archive.add("circle", &shape, circles)?;
        archive.add("inside", &shape, nodes().map(|node| holds(view.problem.region(), node)))?;
        if let Some(map) = &view.geography.map.projection {
            archive.add("lon", &shape, nodes().map(|node| map.to_degrees(node)[0]))?;
            archive.add("lat", &shape, nodes().map(|node| map.to_degrees(node)[1]))?;
        }
        io::Result::Ok(archive.0.finish()?.into_inner())
    };
    write().map_err(|error| error.to_string())
}

impl Archive {
    fn add<T: npyz::AutoSerialize>(
        &mut self,
        name: &str,
        shape: &[usize],
        values: impl Iterator<Item = T>,
    ) -> io::Result<()> {
        let shape: Vec<u64> = shape.iter().map(|&side| side as u64).collect();
        let (options, mut bytes) = (npyz::WriteOptions::new().default_dtype(), Vec::new());
        let mut array = options.shape(&shape).writer(&mut bytes).begin_nd()?;
        array.extend(values)?;
        array.finish()?;
        self.0.start_file(format!("{name}.npy"), SimpleFileOptions::default())?;
        io::Write::write_all(&mut self.0, &bytes)
    }
}
