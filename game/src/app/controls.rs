//! Steers the camera from the keyboard and the mouse.

use std::collections::HashSet;

use glam::{EulerRot, Quat, Vec2, Vec3};
use ovation_engine::Camera;
use winit::keyboard::KeyCode;

const RADIANS_PER_POINT: f32 = 0.004;
const STEEPEST: f32 = 1.55;
const METRES_PER_SECOND: f32 = 6.0;
const LOWEST_EYE: f32 = 0.3;
pub const EYE_ON_FOOT: f32 = 1.7;
/// Someone who starts to walk in mid-air comes down onto rubble from no higher than this.
const HIGHEST_LANDING: f32 = 12.0;
const WALKING_METRES_PER_SECOND: f32 = 2.0;
/// Short enough that no step passes through a person.
const LONGEST_PACE: f32 = 0.2;

/// What dragging turns the camera about.
#[derive(Clone, Copy, PartialEq)]
pub enum Steering {
    /// The eye. The keys move it.
    Fly,
    /// The same, on foot.
    Walk,
    /// What it looks at. The wheel zooms.
    Orbit,
}

pub struct Controls {
    steering: Steering,
    eye: Vec3,
    /// On foot, the height that the eye is easing towards.
    standing_height: f32,
    /// From the eye to what it orbits.
    reach: f32,
    yaw: f32,
    pitch: f32,
    held: HashSet<KeyCode>,
}

impl Controls {
    pub fn new(steering: Steering, [eye, target]: [Vec3; 2]) -> Self {
        let forward = (target - eye).normalize_or(Vec3::NEG_Z);
        let (yaw, pitch) = (f32::atan2(-forward.x, -forward.z), forward.y.asin().clamp(-STEEPEST, STEEPEST));
        Self {
            steering,
            eye,
            standing_height: EYE_ON_FOOT,
            reach: eye.distance(target),
            yaw,
            pitch,
            held: HashSet::new(),
        }
    }

    pub fn camera(&self) -> Camera {
        let mut camera = Camera::looking(Vec3::ZERO, self.forward());
        camera.eye = self.eye;
        camera
    }

    pub fn toggle_walking(&mut self) {
        self.standing_height = self.eye.y.clamp(EYE_ON_FOOT, HIGHEST_LANDING);
        self.steering = match self.steering {
            Steering::Fly => Steering::Walk,
            Steering::Walk => Steering::Fly,
            Steering::Orbit => Steering::Orbit,
        };
    }

    pub fn set_held(&mut self, key: KeyCode, is_held: bool) {
        _ = if is_held { self.held.insert(key) } else { self.held.remove(&key) };
    }

    pub fn release_all(&mut self) {
        self.held.clear();
    }

    pub fn drag(&mut self, points: Vec2) {
        let target = self.eye + self.forward() * self.reach;
        self.yaw -= points.x * RADIANS_PER_POINT;
        self.pitch = (self.pitch - points.y * RADIANS_PER_POINT).clamp(-STEEPEST, STEEPEST);
        if self.steering == Steering::Orbit {
            self.eye = target - self.forward() * self.reach;
        }
    }

    pub fn scroll(&mut self, notches: f32) {
        let step = self.reach * (1.0 - 0.88_f32.powf(notches));
        if self.steering == Steering::Orbit {
            (self.eye, self.reach) = (self.eye + self.forward() * step, self.reach - step);
        }
    }

    /// `collide` gives the nearest place to an eye that someone on foot can be.
    pub fn advance(&mut self, seconds: f32, collide: impl Fn(Vec3) -> Vec3) {
        if self.steering == Steering::Orbit {
            return;
        }
        let axis = |plus: KeyCode, minus: KeyCode| {
            f32::from(self.held.contains(&plus)) - f32::from(self.held.contains(&minus))
        };
        let way = self.forward() * axis(KeyCode::KeyW, KeyCode::KeyS)
            + self.camera().right() * axis(KeyCode::KeyD, KeyCode::KeyA)
            + Vec3::Y * axis(KeyCode::Space, KeyCode::KeyC);
        let hurry =
            if self.held.contains(&KeyCode::ShiftLeft) || self.held.contains(&KeyCode::ShiftRight) { 5.0 } else { 1.0 };
        if self.steering == Steering::Walk {
            let walk = way.with_y(0.0).normalize_or_zero() * WALKING_METRES_PER_SECOND * f32::min(hurry, 3.0) * seconds;
            let paces = (walk.length() / LONGEST_PACE).ceil().max(1.0);
            let reached =
                (0..paces as u32).fold(self.eye.with_y(self.standing_height), |eye, _| collide(eye + walk / paces));
            self.standing_height = reached.y;
            self.eye = reached.with_y(self.eye.y + (reached.y - self.eye.y) * (8.0 * seconds).min(1.0));
            return;
        }
        // Faster when high up, where the ground would otherwise seem to stand still.
        self.eye += way.normalize_or_zero() * (METRES_PER_SECOND + 0.4 * self.eye.y) * hurry * seconds;
        self.eye.y = self.eye.y.max(LOWEST_EYE);
    }

    fn forward(&self) -> Vec3 {
        Quat::from_euler(EulerRot::YXZ, self.yaw, self.pitch, 0.0) * Vec3::NEG_Z
    }
}
