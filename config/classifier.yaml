# The defaults. Pass an edited copy as `--config FILE`, or `config:=FILE` to ros2 launch.
/**/classifier:
  ros__parameters:
    # Probability that a fault must keep before it is cued (0.5 to 1).
    cue_probability: 0.75
    # Trunk sway above this is a fault; 0 leaves it to the profile.
    max_trunk_sway_deg: 0.0
    # Clearance below this is a fault (needs a calibration); 0 leaves it to the profile.
    min_clearance_m: 0.0
    # Step width below this is a fault (needs a calibration); 0 leaves it to the profile.
    min_step_width_m: 0.0
    # Proximity counts above this are low clearance; 0 leaves it to the profile.
    max_clearance_raw: 0.0
    # IR counts above this are a narrow step; 0 leaves it to the profile.
    max_step_width_raw: 0.0
