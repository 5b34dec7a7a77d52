//! Subdivides a model, swells it by a third party's plugin, cancels a long run, and writes a GLB.
//!
//! usage: outside MODEL.obj PLUGIN_FOLDER OUT.glb

use cellwright::stages::{Auxin, CatmullClark};
use cellwright::{Cancel, Engine, Error, ErrorKind, Log, Result, Summary, ensure};
use std::alloc::{GlobalAlloc, Layout, System};

/// Its blocks start past the system's, so a buffer that the wrong side frees ends the process.
struct Shifted;

#[global_allocator]
static HEAP: Shifted = Shifted;

fn padded(layout: Layout) -> Option<(Layout, usize)> {
    Layout::new::<[u64; 8]>().extend(layout).ok()
}

// SAFETY: each block lies inside one of `System`'s, with the size and alignment that were asked for.
unsafe impl GlobalAlloc for Shifted {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let Some((whole, shift)) = padded(layout) else { return std::ptr::null_mut() };
        // SAFETY: the padding gives the layout a size.
        let block = unsafe { System.alloc(whole) };
        if block.is_null() { block } else { block.wrapping_add(shift) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        let Some((whole, shift)) = padded(layout) else { return };
        // SAFETY: `alloc` got this block from `System`, with this layout.
        unsafe { System.dealloc(block.wrapping_sub(shift), whole) }
    }
}

fn main() -> Result<()> {
    let [model, plugins, output] = &std::env::args().skip(1).collect::<Vec<_>>()[..] else {
        return Err(Error::usage("usage: outside MODEL.obj PLUGIN_FOLDER OUT.glb"));
    };
    let (engine, log) = (Engine::new().with_plugin_folder(plugins), Log::new());
    let job = engine.job(&log);

    let scene = job.read(model)?;
    let corners: usize = scene.objects.iter().map(|object| object.mesh.faces.items().len()).sum();
    let mut twice = CatmullClark::default();
    twice.levels = 2;
    let scene = job.apply(&twice, scene)?;
    let smooth = Summary::of(&scene);
    ensure!(smooth.cells[2] == 4 * corners, "each corner should have become four quads");

    let scene = job.pipeline().input(scene).text("my-stage --amount 0.02")?.run()?;
    ensure!(Summary::of(&scene).measure > smooth.measure, "the plugin should have swollen it");

    let watched = Log::new();
    let outcome = std::thread::scope(|scope| {
        let run = scope.spawn(|| {
            let mut endless = Auxin::default();
            (endless.time, endless.growth) = (1e6, 0.0);
            engine.job(&watched).generate(&endless)
        });
        while watched.fraction_done().is_none() && !run.is_finished() {
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        watched.cancel(Cancel::Now);
        run.join()
    });
    let is_cancelled = matches!(outcome, Ok(Err(error)) if error.kind() == ErrorKind::Interrupted);
    ensure!(is_cancelled, "the long run should have said that it was cancelled");

    job.write(&scene, output)?;
    log.messages().iter().for_each(|(notice, message)| println!("{notice:?}: {message}"));
    job.opened().iter().for_each(|file| println!("read {}", file.display()));
    println!("wrote {} quads to {output}", smooth.cells[2]);
    Ok(())
}
