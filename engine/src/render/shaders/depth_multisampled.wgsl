@group(2) @binding(0) var depth: texture_depth_multisampled_2d;
