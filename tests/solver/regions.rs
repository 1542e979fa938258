//! Shapes that are accepted, and shapes that are refused with the place.

use isocover::Region;

use crate::{assert_exact, disk, evaluate, square};

fn refusal(vertices: &[[f64; 2]]) -> String {
    Region::polygon(vertices).unwrap_err().to_string()
}

fn block(x: f64, y: f64, side: f64) -> Vec<[f64; 2]> {
    vec![[x, y], [x + side, y], [x + side, y + side], [x, y + side]]
}

#[test]
fn winding_repeats_and_collinear_points_change_nothing() {
    let untidy = [
        [1.0, 1.0],
        [1.0, 0.0],
        [1.0, -1.0],
        [1.0, -1.0],
        [-1.0, -1.0],
        [-1.0, 1.0],
        [0.5, 1.0],
        [1.0, 1.0],
    ];
    let radius = |region: Region| evaluate(region, "2 + x*y", &[[0.2, 0.1]]).unwrap();
    let tidy = radius(square());
    assert_exact(Ok(radius(Region::polygon(&untidy).unwrap())), tidy.radius, tidy.radius_error);
}

#[test]
fn a_disk_is_round_and_a_hole_is_not_covered() {
    assert_exact(evaluate(disk(), "1", &[[0.3, 0.4]]), 1.5, 0.0);
    let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
    let frame = square().with_holes(&[block(-0.5, -0.5, 1.0)]).unwrap();
    assert_exact(evaluate(frame, "1", &corners), 1.0_f64.hypot(0.5), 0.0);
    assert_exact(
        evaluate(Region::regular_polygon([0.0, 0.0], 7, 2.0).unwrap(), "1", &[[0.0, 0.0]]),
        2.0,
        0.0,
    );
}

#[test]
fn a_bad_ring_is_refused_with_the_place() {
    assert_eq!(
        refusal(&[[0.0, 0.0], [2.0, 2.0], [2.0, 0.0], [0.0, 2.0]]),
        "the outline crosses itself at (1, 1)"
    );
    assert!(
        refusal(&[[0.0, 0.0], [1.0, 1.0], [3.0, 2.0], [3.0, 0.0], [1.0, 1.0], [0.0, 3.0]])
            .ends_with("itself at (1, 1)")
    );
    assert!(
        refusal(&[[0.0, 0.0], [3.0, 0.0], [2.0, 0.0], [1.0, 1.0]])
            .ends_with("doubles back on itself at (3, 0)")
    );
    assert!(refusal(&[[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]]).contains("no area"));
    assert!(refusal(&[[0.0, 0.0], [1.0, f64::NAN], [2.0, 0.0]]).starts_with("vertex 2"));
}

#[test]
fn holes_must_lie_inside_and_apart() {
    let refusal =
        |region: Region, holes: &[Vec<[f64; 2]>]| region.with_holes(holes).unwrap_err().to_string();
    assert!(refusal(square(), &[block(2.0, 2.0, 1.0)]).starts_with("hole 1 lies outside"));
    assert!(refusal(square(), &[block(0.2, 0.2, 1.0)]).starts_with("hole 1 crosses the outline"));
    assert!(refusal(disk(), &[block(0.0, 0.0, 0.9)]).starts_with("hole 1 crosses the outline"));
    assert!(
        refusal(square(), &[block(-0.5, -0.5, 1.0), block(-0.1, -0.1, 0.2)])
            .starts_with("hole 2 overlaps")
    );
    assert!(square().with_holes(&[block(-3.0, -3.0, 6.0)]).is_err());
    assert!(square().with_holes(&[block(-0.5, -0.5, 0.5), block(0.0, 0.0, 0.5)]).is_ok());
}

#[test]
fn parts_may_not_overlap() {
    let part = |x: f64, side: f64| Region::polygon(&block(x, x, side)).unwrap();
    assert!(Region::from_parts(&[part(0.0, 3.0), part(1.0, 1.0)]).is_err());
    let apart = Region::from_parts(&[part(0.0, 1.0), part(3.0, 1.0)]).unwrap();
    assert_exact(evaluate(apart, "1", &[[0.5, 0.5], [3.5, 3.5]]), 0.5_f64.sqrt(), 0.0);
}
