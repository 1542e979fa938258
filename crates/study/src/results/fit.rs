//! The line that a single center follows as t0 changes.

use geometry::plane::Vec2;
use nalgebra::Matrix2;

use crate::experiment::{Check, CheckValue, Experiment, Quantity, Series, Variable};
use crate::runner::Outcome;

/// No center is known better than this fraction of the region's size.
const CENTER_NOISE: f64 = 1e-7;
/// A line that leaves an axis only by noise, and by less than this angle, lies along it.
const AXIS_ANGLE: f64 = 1e-5;

/// Any two points lie on a line, so a fit needs more.
pub const FEWEST_POINTS: usize = 3;

/// The fit of one series of one-circle cases over t0.
#[derive(Clone, Debug)]
pub struct Fit {
    pub series: Series,
    /// How many start times it has.
    pub points: usize,
    /// The line, or why there is none: a case failed, or the center does not move.
    pub line: Result<Line, String>,
    /// The slope that a check quotes as published for this series.
    pub published_slope: Option<f64>,
}

/// The line with the least sum of squared distances from some points.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    /// The mean of the points.
    pub through: [f64; 2],
    /// A unit vector.
    pub direction: [f64; 2],
    /// Infinite for a vertical line.
    pub slope: f64,
    /// `None` for a vertical line.
    pub intercept: Option<f64>,
    /// From the x axis, above -90 and up to 90.
    pub angle_degrees: f64,
    pub rms_distance: f64,
}

/// A fit for each of the experiment's tracks.
pub fn fits(experiment: &Experiment, outcomes: &[Outcome]) -> Vec<Fit> {
    let size = experiment.size();
    let fit = |(track, series): (usize, &Series)| Fit {
        series: series.clone(),
        points: experiment.count_numbers(Variable::T0, &series.cases).unwrap_or(0),
        line: line(series, outcomes, size),
        published_slope: published_slope(experiment, track),
    };
    experiment.tracks.iter().enumerate().map(fit).collect()
}

/// Those of `fits` that have at least `fewest` points, or whose slope a check asks for.
pub fn meaningful(experiment: &Experiment, fits: Vec<Fit>, fewest: usize) -> Vec<Fit> {
    let is_checked = |track: usize| slope_checks(experiment, track).next().is_some();
    let kept = (0..).zip(fits).filter(|(track, fit)| fit.points >= fewest || is_checked(*track));
    kept.map(|(_, fit)| fit).collect()
}

fn slope_checks(experiment: &Experiment, track: usize) -> impl Iterator<Item = &Check> {
    let slopes = experiment.checks.iter().filter(|check| check.quantity == Quantity::Slope);
    slopes.filter(move |check| check.subjects.contains(&track))
}

fn published_slope(experiment: &Experiment, track: usize) -> Option<f64> {
    slope_checks(experiment, track).find_map(|check| match check.published {
        Some((CheckValue::Number(slope), _)) => Some(slope),
        _ => None,
    })
}

fn line(series: &Series, outcomes: &[Outcome], size: f64) -> Result<Line, String> {
    let mut points = Vec::with_capacity(series.cases.len());
    for &case in &series.cases {
        let covering = outcomes[case].as_ref().map_err(|_| format!("case {} failed", case + 1))?;
        points.extend(covering.centers.iter().copied().map(Vec2::from));
    }
    Line::fitted(&points, CENTER_NOISE * size).ok_or_else(|| "the center does not move".into())
}

impl Line {
    /// Total least squares: the main axis of the points' scatter. Movement within `noise` is none.
    fn fitted(points: &[Vec2], noise: f64) -> Option<Self> {
        let count = points.len() as f64;
        let first = *points.first()?;
        let mean = first + points.iter().map(|point| point - first).sum::<Vec2>() / count;
        let offsets = || points.iter().map(|point| (point - mean) / noise);
        let scatter =
            offsets().map(|offset| offset * offset.transpose()).sum::<Matrix2<f64>>() / count;
        let axes = scatter.symmetric_eigen();
        let is_still = |own: f64, other: f64| own <= 1.0 && own <= other * AXIS_ANGLE.powi(2);
        let direction: Vec2 = match (scatter.m11, scatter.m22) {
            (across, up) if across.max(up) <= 1.0 => return None,
            (across, up) if is_still(across, up) => Vec2::y(),
            (across, up) if is_still(up, across) => Vec2::x(),
            _ => axes.eigenvectors.column(axes.eigenvalues.imax()).into(),
        };
        let direction = direction * direction.x.signum();
        let slope = direction.y / direction.x + 0.0;
        // Summed afresh, because the smaller eigenvalue has lost half of its digits.
        let squares: f64 = offsets().map(|offset| direction.perp(&offset).powi(2)).sum();
        Some(Self {
            through: mean.into(),
            direction: direction.into(),
            slope,
            intercept: slope.is_finite().then_some(mean.y - slope * mean.x),
            angle_degrees: slope.atan().to_degrees(),
            rms_distance: noise * (squares / count).sqrt(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fitted(points: &[[f64; 2]]) -> Option<Line> {
        Line::fitted(&points.iter().copied().map(Vec2::from).collect::<Vec<_>>(), 1e-7)
    }

    #[test]
    fn distances_are_measured_across_the_line() {
        // Regressing y on x would give a slope of 0.6.
        let line = fitted(&[[-2.0, -1.0], [2.0, 3.0], [1.0, 0.0], [-1.0, 2.0]]).unwrap();
        assert!((line.slope - 1.0).abs() < 1e-12 && (line.angle_degrees - 45.0).abs() < 1e-10);
        assert!((line.intercept.unwrap() - 1.0).abs() < 1e-12);
        assert!((line.rms_distance - 1.0).abs() < 1e-12);
    }

    #[test]
    fn a_vertical_line_has_an_angle_but_no_intercept() {
        let line = fitted(&[[3.0, 2.0], [3.0 + 1e-12, 1.0], [3.0, -5.0]]).unwrap();
        assert_eq!((line.slope, line.intercept, line.angle_degrees), (f64::INFINITY, None, 90.0));
    }

    #[test]
    fn a_short_steep_line_is_not_taken_for_a_vertical_one() {
        let line = fitted(&[[0.0, 0.0], [1e-7, 4e-7]]).unwrap();
        assert!((line.slope - 4.0).abs() < 1e-9);
    }

    #[test]
    fn noise_gives_no_line() {
        assert!(fitted(&[[1.0, 1.0], [1.0 + 1e-10, 1.0 - 2e-10]]).is_none());
    }
}
