//! Why a problem has no radius.

use arrival::EngineError;
use geometry::numbers::{place, rounded, short};

use geometry::frame::Frame;

/// Why a problem has no radius. Points, times and speeds are in the problem's own units.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The speed is zero, negative or undefined inside the region, and does not recover there.
    #[error(
        "the speed is {} at {} at t = {}, inside the region before it is covered, so part of the region is never reached; the speed must stay positive there",
        speed_text(*value), place(*point), short(*time)
    )]
    #[non_exhaustive]
    BadSpeed {
        /// Where.
        point: [f64; 2],
        /// When, on the clock of the speed field.
        time: f64,
        /// The speed there and then.
        value: f64,
    },
    /// The current is as fast as the signal or faster, at a center or on the region.
    #[error(
        "the current is {} at {} at t = {}, and the signal's own speed is {}; the current must be the slower, at the centers and on the region until it is covered",
        short(rounded(*current, 7)), place(*point), short(rounded(*time, 12)), short(rounded(*speed, 7))
    )]
    #[non_exhaustive]
    StrongCurrent {
        /// Where.
        point: [f64; 2],
        /// When, on the clock of the speed field.
        time: f64,
        /// The speed of the current there and then.
        current: f64,
        /// That of the signal, with its sensor's factor.
        speed: f64,
    },
    /// The signal dies out, or walls keep it from part of the region.
    #[error("part of the region is never reached, near {}: {reason}", place(*point))]
    #[non_exhaustive]
    NeverReached {
        /// A point that no signal reaches.
        point: [f64; 2],
        /// What keeps the signal away.
        reason: String,
    },
    /// A center stands where no signal can start.
    #[error("center {number} at {} {reason}", place(*point))]
    #[non_exhaustive]
    BadCenter {
        /// Which center, counted from 1.
        number: usize,
        /// Where it stands.
        point: [f64; 2],
        /// What is wrong with that place.
        reason: String,
    },
    /// No number of circles that can be searched meets the deadline.
    #[error("{}{reason}", point.map(|point| format!("the point {} is reached too late: ", place(point.map(|value| rounded(value, 7))))).unwrap_or_default())]
    #[non_exhaustive]
    TooLate {
        /// A point that is reached too late, if one is known.
        point: Option<[f64; 2]>,
        /// How late that is.
        reason: String,
    },
    /// The chosen engine or method cannot solve this kind of problem.
    #[error("{0}")]
    Unsuited(String),
    /// A setting or an argument is out of range, or the data run out.
    #[error("{0}")]
    Invalid(String),
    /// The arguments are sound, but the computation broke down or reached a limit of its own.
    #[error("{0}")]
    Numerical(String),
    /// The task's [`Cancellation`](crate::Cancellation) was used.
    #[error("the solve was cancelled")]
    Cancelled,
}

impl SolveError {
    /// An engine's error in the user's units.
    pub(crate) fn of(error: EngineError, frame: Frame) -> Self {
        // Eight digits of the region's size, so that the frame's rounding does not show.
        let unit = 10.0_f64.powf(frame.scale.log10().floor() - 8.0);
        let place = |point: [f64; 2]| {
            frame.to_user(point.into()).map(|value| (value / unit).round() * unit).into()
        };
        match error {
            EngineError::BadSpeed { point, time, value } => Self::BadSpeed {
                point: place(point),
                time: time + frame.t0,
                value: value * frame.scale,
            },
            EngineError::StrongCurrent { point, time, current, speed } => Self::StrongCurrent {
                point: place(point),
                time: time + frame.t0,
                current: current * frame.scale,
                speed: speed * frame.scale,
            },
            EngineError::NeverReached { point, reason } => {
                Self::NeverReached { point: place(point), reason }
            }
            EngineError::BadCenter { number, point, reason } => {
                Self::BadCenter { number, point: place(point), reason }
            }
            EngineError::Unsuited(limit) => Self::Unsuited(limit.to_string()),
            EngineError::Invalid(reason) => Self::Invalid(reason),
            EngineError::Numerical(reason) => Self::Numerical(reason),
            EngineError::Cancelled => Self::Cancelled,
        }
    }
}

fn speed_text(value: f64) -> String {
    if value.is_nan() { "undefined (NaN)".into() } else { short(value) }
}
