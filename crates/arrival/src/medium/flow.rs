//! A signal in moving water, at one place and time.

use geometry::plane::Vec2;

/// Whether a signal can travel at this speed. Anything else is a wall.
#[inline]
pub fn passable(speed: f64) -> bool {
    speed > 0.0 && speed < f64::INFINITY
}

/// The signal's own speed f and the current w.
#[derive(Clone, Copy, Debug, Default)]
pub struct Flow {
    pub speed: f64,
    pub drift: Vec2,
}

impl Flow {
    /// The speed over the ground in this unit direction. Zero if no way can be made good.
    #[inline(always)]
    pub fn along(self, direction: Vec2) -> f64 {
        if self.drift == Vec2::zeros() || !passable(self.speed) {
            return self.speed;
        }
        let square = self.speed.powi(2) - self.drift.perp(&direction).powi(2);
        (self.drift.dot(&direction) + square.sqrt()).max(0.0)
    }

    /// The greatest speed over the ground.
    pub fn downstream(self) -> f64 {
        self.speed + self.drift.norm()
    }

    /// The heading that makes good this unit direction. It is also the normal of the front.
    #[inline]
    pub fn heading_for(self, direction: Vec2) -> Vec2 {
        (direction * self.along(direction) - self.drift) / self.speed
    }

    /// How fast a front moves along its unit normal `heading`.
    #[inline]
    pub fn front_speed(self, heading: Vec2) -> f64 {
        self.speed + heading.dot(&self.drift)
    }

    #[inline]
    pub fn lerp(self, other: Self, share: f64) -> Self {
        Self {
            speed: self.speed + (other.speed - self.speed) * share,
            drift: self.drift.lerp(&other.drift, share),
        }
    }

    /// Whether the current is at least as fast as a signal that is not in a wall.
    pub fn overpowers(self) -> bool {
        passable(self.speed) && self.drift.norm() >= self.speed
    }
}
