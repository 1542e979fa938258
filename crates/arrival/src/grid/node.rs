//! What a march keeps for each node. The march waits on memory, so two nodes share a cache line.

use geometry::plane::{Vec2, vec2};

use super::mesh_speed::finite;
use super::step::Front;
use super::tuning::node::CALM_CONTRAST;
use super::tuning::step::KINK_COSINE;

/// A launch direction is stored in units of one over this.
const LAUNCH_SCALE: f64 = 16384.0;

/// Whether a ray hardly bends between two neighbours with these speeds.
#[inline(always)]
pub(crate) fn alike(speed: f64, other: f64) -> bool {
    (speed - other).abs() < CALM_CONTRAST * speed
}

/// A packed [`Front`]. Only its time needs every digit.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub(crate) struct Node {
    pub time: f64,
    speed: f32,
    heading: [f32; 2],
    gain: f32,
    launch: [i16; 2],
    center: u16,
    /// How often its time has been taken as final.
    pub settlings: u8,
    flags: u8,
}

impl Node {
    /// Open cells of nearly one speed surround it, and, once it is settled, the front had no kink
    /// there. Such a node leads to one other only.
    pub const CALM: u8 = 1;
    /// It is a corner of a triangle.
    pub const TRIANGULATED: u8 = 2;
    /// The march must go on until it is settled.
    pub const NEEDED: u8 = 4;
    /// Its time has fallen since it was last settled.
    pub const QUEUED: u8 = 8;
    /// It lies in a wall that is not worth waiting at.
    pub const WALL: u8 = 16;
    /// It lies on a rim of the window beyond which a path may go on.
    pub const RIM: u8 = 32;

    #[inline]
    pub fn unreached(speed: f64) -> Self {
        Self {
            time: f64::INFINITY,
            speed: speed as f32,
            heading: [0.0; 2],
            gain: 0.0,
            launch: [0; 2],
            center: 0,
            settlings: 0,
            flags: 0,
        }
    }

    #[inline]
    pub fn is(&self, flag: u8) -> bool {
        self.flags & flag != 0
    }

    #[inline]
    pub fn mark(&mut self, flag: u8, value: bool) {
        self.flags = if value { self.flags | flag } else { self.flags & !flag };
    }

    #[inline]
    pub fn speed(&self) -> f64 {
        self.speed.into()
    }

    #[inline(always)]
    pub fn heading(&self) -> Vec2 {
        vec2(self.heading[0].into(), self.heading[1].into())
    }

    /// Whether `other` is settled on the same smooth front, at much the same speed.
    #[inline(always)]
    pub fn follows(&self, other: &Self) -> bool {
        (other.settlings > 0)
            & (self.center == other.center)
            & (self.heading().dot(&other.heading()) > KINK_COSINE)
            & alike(self.speed(), other.speed())
    }

    #[inline(always)]
    pub fn set(&mut self, front: &Front) {
        let fixed = |value: f64| (value * LAUNCH_SCALE + 0.5f64.copysign(value)) as i16;
        (self.time, self.center) = (front.time, front.center);
        (self.speed, self.gain) = (finite(front.speed) as f32, front.gain as f32);
        self.heading = [front.heading.x as f32, front.heading.y as f32];
        self.launch = [fixed(front.launch.x), fixed(front.launch.y)];
    }

    #[inline(always)]
    pub fn front(&self, point: Vec2) -> Front {
        Front {
            point,
            time: self.time,
            speed: self.speed(),
            heading: self.heading(),
            center: self.center,
            launch: vec2(self.launch[0].into(), self.launch[1].into()) * (1.0 / LAUNCH_SCALE),
            gain: self.gain.into(),
        }
    }
}
