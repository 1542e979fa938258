use geometry::plane::{Lattice, vec2};

use super::*;
use crate::formula::Formula;
use crate::scene::Environment;
use geometry::region::Region;

/// A hole in the mesh hides a first arrival from the scan, and shows it a later one.
#[test]
fn meshes_of_any_fineness_agree_everywhere() {
    let centers = Sources::alike(&const { [vec2(0.1, -0.2)] });
    for speed in [
        "1 - 0.8*exp(-((x - 0.3 + 0.2*t)^2 + (y - 0.2)^2)/0.1)",
        "exp(0.4*sin(5*x + 2*y - 3*t) + 0.3*sin(x - 4*y))",
        "1 + 4*exp(-((x + 0.4)^2 + (y + 0.3)^2)/0.03) + 0.3*y",
    ] {
        let square = Region::rectangle([-1.0, 1.0], [-1.0, 1.0]).unwrap();
        let scene = Scene::new(&Environment::new(square, Formula::parse(speed, &[]).unwrap()));
        let rays = Rays::new(&scene, &crate::metric::Isotropic);
        let horizon = 1.2 * rays.assess(centers, 1e-9).unwrap().radius;
        let lattice = Lattice { window: scene.region.bounds(), columns: 300, rows: 300 };
        let times = |fineness: Fineness| {
            let mut fronts = AllFronts::new(&rays.classes, centers, fineness);
            fronts.extend_to(horizon, &mut Integrators::new(&rays.classes, centers)).unwrap();
            let margin = fronts.mesh().margin();
            let sheets = timer::Sheets::new(fronts.into_mesh(), lattice.window);
            (lattice.nodes().map(|point| sheets.first(point).0).collect::<Vec<_>>(), margin)
        };
        let (finest, _) = times(Fineness::exact(3.0, 0.0));
        for fineness in [Fineness::DRAFT, Fineness::exact(0.0, 0.0), Fineness::exact(1.0, 0.0)] {
            let (coarse, margin) = times(fineness);
            let wrong = coarse
                .iter()
                .zip(&finest)
                .filter(|(a, b)| !(-margin..=margin).contains(&(*a - *b)));
            assert_eq!(wrong.count(), 0, "{speed} with {fineness:?}");
        }
    }
}
