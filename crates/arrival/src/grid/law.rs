//! How the speed runs between two nodes: some power of it is linear there.

/// With the power 1 a sampled speed is exact. With 2, so is the root of a sampled depth, up to the
/// shore. Either is second order for any smooth speed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SpeedLaw {
    pub power: f64,
}

impl SpeedLaw {
    pub const LINEAR: Self = Self { power: 1.0 };

    /// Whether a shore, where the speed falls to zero, is reached in a finite time.
    pub fn has_shores(self) -> bool {
        self.power > 1.0
    }

    /// The power of `speed` that is linear.
    #[inline]
    pub fn straightened(self, speed: f64) -> f64 {
        if self.power == 1.0 {
            speed
        } else if self.power == 2.0 {
            speed * speed.abs()
        } else {
            speed.abs().powf(self.power).copysign(speed)
        }
    }

    /// The mean of 1/f along a line between two speeds.
    #[inline(always)]
    pub fn slowness(self, from: f64, to: f64) -> f64 {
        let inverse = 1.0 / (from + to);
        let square = ((to - from) * inverse).powi(2);
        if self.power == 1.0 && square < 0.01 {
            inverse * (2.0 + square * (2.0 / 3.0 + square * 0.4))
        } else if self.power == 2.0 {
            2.0 * inverse
        } else {
            self.rare_slowness(from, to, square)
        }
    }

    #[inline(never)]
    fn rare_slowness(self, from: f64, to: f64, square: f64) -> f64 {
        let (power, ratio) = (self.power, to / from);
        if power == 1.0 {
            ratio.ln() / (to - from)
        } else if square < 1e-4 {
            (2.0 + square * (2.0 - power) * 2.0 / 3.0) / (from + to)
        } else {
            power * (ratio.powf(power - 1.0) - 1.0)
                / ((power - 1.0) * (ratio.powf(power) - 1.0) * from)
        }
    }

    /// The speed `share` of the way along such a line, or beyond its ends. NaN past a shore.
    #[inline(always)]
    pub fn between(self, from: f64, to: f64, share: f64) -> f64 {
        if self.power == 1.0 {
            from + (to - from) * share
        } else if self.power == 2.0 {
            (from * from + (to * to - from * from) * share).sqrt()
        } else {
            from * (1.0 + ((to / from).powf(self.power) - 1.0) * share).powf(1.0 / self.power)
        }
    }
}
