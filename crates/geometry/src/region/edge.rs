//! One piece of a boundary: a segment or a circular arc.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use crate::plane::{Rect, Vec2, left_of, unit_at};

/// A piece of boundary with the region on its left, measured by length from its start.
#[derive(Clone, Copy, Debug)]
pub enum Edge {
    Segment {
        from: Vec2,
        to: Vec2,
    },
    /// A quarter circle, anticlockwise from the angle `start`, which lies along an axis.
    Arc {
        center: Vec2,
        radius: f64,
        start: f64,
    },
}

impl Edge {
    pub fn length(&self) -> f64 {
        match *self {
            Self::Segment { from, to } => (to - from).norm(),
            Self::Arc { radius, .. } => radius * FRAC_PI_2,
        }
    }

    pub fn start(&self) -> Vec2 {
        match *self {
            Self::Segment { from, .. } => from,
            Self::Arc { .. } => self.at(0.0).0,
        }
    }

    pub fn end(&self) -> Vec2 {
        match *self {
            Self::Segment { to, .. } => to,
            Self::Arc { .. } => self.at(self.length()).0,
        }
    }

    /// The point and unit tangent at `along`, which may lie beyond either end.
    pub fn at(&self, along: f64) -> (Vec2, Vec2) {
        match *self {
            Self::Segment { from, to } => {
                let tangent = (to - from).normalize();
                (from + tangent * along, tangent)
            }
            Self::Arc { center, radius, start } => {
                let outward = unit_at(start + along / radius);
                (center + outward * radius, left_of(outward))
            }
        }
    }

    /// How fast the tangent turns left.
    pub fn curvature(&self) -> f64 {
        match *self {
            Self::Segment { .. } => 0.0,
            Self::Arc { radius, .. } => 1.0 / radius,
        }
    }

    /// Where the edge's whole line or circle comes nearest to `point`.
    pub fn project(&self, point: Vec2) -> f64 {
        match *self {
            Self::Segment { from, to } => (point - from).dot(&(to - from).normalize()),
            Self::Arc { center, radius, start } => {
                let offset = point - center;
                let from_middle = offset.y.atan2(offset.x) - start - FRAC_PI_2 / 2.0;
                ((from_middle + PI).rem_euclid(TAU) - PI + FRAC_PI_2 / 2.0) * radius
            }
        }
    }

    pub fn nearest(&self, point: Vec2) -> Vec2 {
        match *self {
            Self::Segment { from, to } => {
                from + (to - from)
                    * ((point - from).dot(&(to - from)) / (to - from).norm_squared())
                        .clamp(0.0, 1.0)
            }
            Self::Arc { .. } => self.at(self.project(point).clamp(0.0, self.length())).0,
        }
    }

    /// Whether it passes through `window`, erring toward yes.
    pub fn crosses(&self, window: Rect) -> bool {
        let window = window.grown(1e-12);
        self.bounds().meets(window)
            && match *self {
                Self::Segment { from, to } => {
                    let (run, half) = (to - from, window.size() / 2.0);
                    run.perp(&(window.middle() - from)).abs()
                        <= run.x.abs() * half.y + run.y.abs() * half.x
                }
                Self::Arc { center, radius, .. } => {
                    let farthest = (center - window.middle()).abs() + window.size() / 2.0;
                    (window.clamp(center) - center).norm() <= radius && farthest.norm() >= radius
                }
            }
    }

    pub fn bounds(&self) -> Rect {
        Rect::at(self.start()).including(self.end())
    }
}
