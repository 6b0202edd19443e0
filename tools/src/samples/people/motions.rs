//! The generated people's clips, each a posture as a function of how far through it is.

use std::f32::consts::{PI, TAU};

use glam::{Quat, Vec3};
use ovation_engine::{Animation, Channel, Curve, Interpolation};

use super::{
    ease,
    posture::{Arm, Foot, Posture},
    skeleton::{BONES, PELVIS, SIDES, Skeleton},
};

const KEYS_PER_SECOND: f32 = 30.0;

type Motion = fn(&mut Posture, f32);

pub fn animations(skeleton: &Skeleton) -> Vec<Animation> {
    let motions: [(&str, f32, Motion); 11] = [
        ("Idle", 3.6, idle),
        ("Walk", 1.0, walk),
        ("Clap", 3.4, clap),
        ("Cheer", 2.6, cheer),
        ("Idle2", 4.0, hand_on_hip),
        ("Clap2", 2.8, clap_high),
        ("Wave", 2.6, wave),
        ("Flinch", 1.4, flinch),
        ("Talk", 4.0, talk),
        ("Turn", 1.0, shuffle),
        ("Run", 0.6, run),
    ];
    motions.into_iter().map(|(name, duration, motion)| keyframe(skeleton, name, duration, motion)).collect()
}

fn keyframe(skeleton: &Skeleton, name: &str, duration: f32, motion: Motion) -> Animation {
    let intervals = (duration * KEYS_PER_SECOND).round() as u32;
    let phases = || (0..=intervals).map(|key| key as f32 / intervals as f32);
    let keys = phases().map(|phase| {
        let mut posture = Posture::at_ease(skeleton);
        motion(&mut posture, phase);
        (skeleton.head(PELVIS) + posture.pelvis_shift, posture.solve(skeleton))
    });
    let (places, rotations): (Vec<Vec3>, Vec<[Quat; BONES]>) = keys.unzip();
    let times = || phases().map(|phase| phase * duration).collect();
    let turns = (0..BONES).map(|bone| {
        let curve = Curve::new(times(), rotations.iter().map(|key| key[bone]).collect(), Interpolation::Linear);
        (bone, Channel::Rotation(curve.expect("a key for each time")))
    });
    let shift = Channel::Translation(Curve::new(times(), places, Interpolation::Linear).expect("a key for each time"));
    Animation { name: name.to_owned(), duration, channels: turns.chain([(PELVIS, shift)]).collect() }
}

/// Rises from 0 to 1 and back, `count` times over the clip.
fn pulses(phase: f32, count: f32) -> f32 {
    (phase * count * PI).sin().powi(2)
}

/// 0 at both ends of the clip, and 1 once `ramp` of it has passed.
fn envelope(phase: f32, ramp: f32) -> f32 {
    ease(phase.min(1.0 - phase) / ramp)
}

/// Moves an arm `amount` of the way to `raised`, swinging forward rather than through the body.
fn raise(arm: &mut Arm, raised: Arm, amount: f32) {
    let swing = Vec3::Z * (raised.wrist.y - arm.wrist.y) * 1.3 * amount * (1.0 - amount);
    *arm = Arm {
        wrist: arm.wrist.lerp(raised.wrist, amount) + swing,
        elbow: arm.elbow.lerp(raised.elbow, ease(2.0 * amount)),
        hand: (raised.hand.0, raised.hand.1 * amount * amount),
    };
}

/// Two breaths, a shift of weight to each side, and a glance about.
fn idle(posture: &mut Posture, phase: f32) {
    let (sway, breath) = ((phase * TAU).sin() * envelope(phase, 0.15), pulses(phase, 2.0));
    posture.pelvis_shift += Vec3::new(0.028 * sway, -0.005 * sway * sway, 0.0);
    posture.pelvis = Vec3::new(0.0, 0.04, 0.03) * sway;
    posture.chest = Vec3::new(-0.03 * breath, 0.03 * sway, -0.035 * sway);
    posture.head = Vec3::new(0.04 * breath, 0.3 * sway * pulses(phase, 1.0), 0.0);
    for (arm, sign) in posture.arms.iter_mut().zip(SIDES) {
        arm.wrist += Vec3::new(0.006 * breath, 0.004 * breath, 0.015 * sway * sign);
    }
}

/// The weight stays on one leg, so this never passes through the pose that the others share.
fn hand_on_hip(posture: &mut Posture, phase: f32) {
    let (sway, breath) = ((phase * TAU).sin(), pulses(phase, 1.0));
    posture.pelvis_shift += Vec3::new(0.04 + 0.012 * sway, -0.012, 0.0);
    posture.pelvis = Vec3::new(0.0, -0.08 + 0.02 * sway, 0.06);
    posture.chest = Vec3::new(-0.035 * breath, 0.06, -0.085 - 0.012 * sway);
    posture.head = Vec3::new(0.03 * breath, -0.1 + 0.12 * (phase * TAU).cos(), 0.06);
    let hand = Quat::from_rotation_z(-0.5) * Quat::from_rotation_x(-0.7);
    let wrist = Vec3::new(posture.arms[0].wrist.x - 0.035, 1.04 + 0.004 * breath, 0.0);
    posture.arms[0] = Arm { wrist, elbow: Vec3::new(1.0, 0.0, -0.5), hand: (hand, 1.0) };
    posture.arms[1].wrist += Vec3::new(-0.012, 0.0, 0.01 * sway);
}

/// The hands are up and make a point now and then, with a nod.
fn talk(posture: &mut Posture, phase: f32) {
    idle(posture, phase);
    let (emphasis, beat) = (pulses(phase, 1.0), pulses(phase, 5.0));
    posture.head = Vec3::new(0.09 * beat * emphasis, 0.22 * (phase * TAU).sin(), 0.04 * (phase * TAU).cos());
    for (arm, eagerness) in posture.arms.iter_mut().zip([0.35 * pulses(phase + 0.2, 1.0), 0.75 + 0.25 * emphasis]) {
        let wrist = Vec3::new(0.19 + 0.07 * emphasis, 1.10 + 0.05 * beat * emphasis, 0.25);
        let hand = Quat::from_rotation_z(-0.8 * emphasis) * Quat::from_rotation_x(-1.6);
        raise(arm, Arm { wrist, elbow: Vec3::new(0.4, -1.0, -0.6), hand: (hand, 0.8) }, eagerness);
    }
}

/// Each foot lifts in turn.
fn shuffle(posture: &mut Posture, phase: f32) {
    let lean = (phase * TAU).sin();
    posture.pelvis_shift += Vec3::new(-0.025 * lean, -0.008 * lean * lean, 0.0);
    for (foot, sign) in posture.feet.iter_mut().zip(SIDES) {
        let lift = (sign * lean).max(0.0).powi(2);
        *foot = Foot { shift: foot.shift + Vec3::Y * 0.06 * lift, pitch: 0.2 * lift };
    }
}

/// A duck behind the forearms, and a slow recovery.
fn flinch(posture: &mut Posture, phase: f32) {
    let fright = ease(phase / 0.17) * ease((1.0 - phase) / 0.55);
    posture.pelvis_shift += Vec3::new(0.0, -0.07, -0.06) * fright;
    posture.pelvis.x = 0.12 * fright;
    posture.chest = Vec3::new(0.16, 0.25, 0.06) * fright;
    posture.head = Vec3::new(0.25, 0.35, 0.0) * fright;
    for (arm, height) in posture.arms.iter_mut().zip([1.44, 1.56]) {
        raise(
            arm,
            Arm { wrist: Vec3::new(0.09, height, 0.26), elbow: Vec3::new(0.5, -1.0, 0.3), hand: (Quat::IDENTITY, 0.0) },
            fright,
        );
    }
}

/// The right hand goes up, and swings from the elbow.
fn wave(posture: &mut Posture, phase: f32) {
    let (raised, swing) = (envelope(phase, 0.24), (phase * 5.0 * TAU).sin());
    posture.pelvis_shift.x += 0.02 * raised;
    posture.chest = Vec3::new(-0.04, 0.0, -0.09 + 0.012 * swing) * raised;
    posture.head = Vec3::new(-0.1, 0.0, 0.08) * raised;
    let wrist = Vec3::new(0.36 + 0.09 * swing, 1.80 - 0.03 * swing, 0.12);
    raise(&mut posture.arms[1], Arm { wrist, elbow: Vec3::new(1.0, -0.7, 0.2), hand: (Quat::IDENTITY, 0.0) }, raised);
}

/// Two steps, starting as the left heel lands.
fn walk(posture: &mut Posture, phase: f32) {
    let (lean, swing) = (phase * TAU).sin_cos();
    posture.pelvis_shift = Vec3::new(0.016 * lean, -0.036 + 0.028 * pulses(phase - 0.02, 2.0), 0.0);
    posture.pelvis = Vec3::new(0.02, -0.09 * swing, 0.025 * lean);
    posture.chest = Vec3::new(0.03, 0.17 * swing, -0.025 * lean);
    posture.head = Vec3::new(-0.03, -0.08 * swing, 0.0);
    for (side, sign) in SIDES.into_iter().enumerate() {
        posture.feet[side] = step((phase + 0.5 * side as f32).fract());
        let forward = -swing * sign;
        posture.arms[side].wrist +=
            Vec3::new(-0.012 * forward, 0.018 + 0.022 * forward + 0.03 * forward * forward, 0.16 * forward);
    }
}

/// One foot's cycle: it lands on the heel, rolls flat, leaves from the toe and swings through.
fn step(phase: f32) -> Foot {
    const STRIDE: f32 = 1.2;
    const STANCE: f32 = 0.6;
    let planted = |phase: f32| {
        let pitch = -0.3 * ease(1.0 - phase / 0.12) + 0.8 * ((phase - 0.34).max(0.0) / (STANCE - 0.34)).powi(2);
        // Rolling about the heel or the toe keeps that point still on the ground.
        let contact = Vec3::new(0.0, -0.08, if pitch < 0.0 { -0.06 } else { 0.17 });
        Foot { shift: Vec3::Z * (0.29 - STRIDE * phase) + contact - Quat::from_rotation_x(pitch) * contact, pitch }
    };
    if phase < STANCE {
        return planted(phase);
    }
    let (from, to, progress) = (planted(STANCE), planted(0.0), (phase - STANCE) / (1.0 - STANCE));
    // It leaves and lands moving with the ground, so neither is a jolt.
    let drift = -0.6 * STRIDE * (1.0 - STANCE) * (progress - ease(progress));
    let shift = from.shift.lerp(to.shift, ease(progress)) + Vec3::new(0.0, 0.035 * (progress * PI).sin(), drift);
    Foot { shift, pitch: from.pitch + (to.pitch - from.pitch) * ease(progress) }
}

/// Two bounds, leaning forward with the elbows bent.
fn run(posture: &mut Posture, phase: f32) {
    let swing = ((phase + 0.08) * TAU).cos();
    posture.pelvis_shift = Vec3::new(0.0, -0.095 + 0.06 * pulses(phase - 0.14, 2.0), 0.03);
    posture.pelvis = Vec3::new(0.16, -0.12 * swing, 0.0);
    posture.chest = Vec3::new(0.1, 0.3 * swing, 0.0);
    posture.head = Vec3::new(-0.2, -0.18 * swing, 0.0);
    for (side, sign) in SIDES.into_iter().enumerate() {
        posture.feet[side] = bound((phase + 0.5 * side as f32).fract());
        let forward = -swing * sign;
        posture.arms[side].wrist = Vec3::new(0.22 - 0.04 * forward, 1.14 + 0.1 * forward, 0.13 + 0.19 * forward);
    }
}

/// One foot's cycle in a run: it pushes back briefly, kicks up behind, and reaches forward.
fn bound(phase: f32) -> Foot {
    const STRIDE: f32 = 2.5;
    const STANCE: f32 = 0.27;
    let planted = |phase: f32| {
        let (pitch, toe) = (0.8 * (phase / STANCE).powi(3), Vec3::new(0.0, -0.08, 0.17));
        Foot { shift: Vec3::Z * (0.28 - STRIDE * phase) + toe - Quat::from_rotation_x(pitch) * toe, pitch }
    };
    if phase < STANCE {
        return planted(phase);
    }
    let (from, to, progress) = (planted(STANCE), planted(0.0), (phase - STANCE) / (1.0 - STANCE));
    let lift = (progress.powf(0.75) * PI).sin().max(0.0);
    let swing = Vec3::new(0.0, 0.3 * lift, -0.17 * (progress * TAU).sin());
    Foot { shift: from.shift.lerp(to.shift, ease(progress)) + swing, pitch: from.pitch * (1.0 - progress) + 0.4 * lift }
}

/// The hands come up, meet about seven times, and go down.
fn clap(posture: &mut Posture, phase: f32) {
    clap_at(posture, Vec3::new(0.0, 1.25, 0.27), -2.25, envelope(phase, 0.16), (phase * 10.0 * PI).sin().abs());
    posture.head.z = 0.05 * (phase * TAU).sin() * envelope(phase, 0.16);
}

/// The same, over the head and more slowly.
fn clap_high(posture: &mut Posture, phase: f32) {
    clap_at(posture, Vec3::new(0.0, 1.74, 0.25), -2.9, envelope(phase, 0.24), (phase * 7.0 * PI).sin().abs());
    posture.chest.x -= 0.1 * envelope(phase, 0.24);
}

fn clap_at(posture: &mut Posture, wrists: Vec3, pitch: f32, raised: f32, apart: f32) {
    posture.chest.x = raised * (0.03 - 0.012 * apart);
    posture.head.x = raised * (-0.08 + 0.02 * apart);
    posture.pelvis_shift.y -= 0.004 * raised * (1.0 - apart);
    for (arm, sign) in posture.arms.iter_mut().zip(SIDES) {
        let hand = Quat::from_rotation_x(pitch + 0.15 * sign) * Quat::from_rotation_z(0.3 * apart);
        let wrist = wrists + Vec3::new(0.018 + 0.095 * apart, 0.0, -0.015 * apart);
        raise(arm, Arm { wrist, elbow: Vec3::new(0.7, -1.0, -0.4), hand: (hand, 1.0) }, raised);
    }
}

/// Both arms go up and pump, with a bounce at the knees.
fn cheer(posture: &mut Posture, phase: f32) {
    let (raised, pump) = (envelope(phase, 0.22), pulses(phase, 5.0));
    posture.pelvis_shift.y -= 0.03 * raised * (1.0 - pump);
    posture.chest = Vec3::new(-0.1, 0.0, 0.06 * (phase * 2.0 * TAU).sin()) * raised;
    posture.head.x = -0.18 * raised;
    for arm in &mut posture.arms {
        let wrist = Vec3::new(0.30 + 0.03 * pump, 1.74 + 0.14 * pump, 0.13);
        raise(arm, Arm { wrist, elbow: Vec3::new(1.0, -0.6, 0.1), hand: (Quat::IDENTITY, 0.0) }, raised);
    }
}
