// A card stands this share of its height nearer the eye, so that the ground does not cut off its feet.
const STAND_OFF: f32 = 0.25;
