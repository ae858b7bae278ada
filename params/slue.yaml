# Every parameter, at its default. Copy this file, and give it as --params-file.
/**:
  ros__parameters:
    # The object folder, with its object.yaml. Empty means the environment's SLUE_OBJECT.
    object: ""
    # The calibration file. Empty means the object folder's own.
    calibration: ""
    # Several object folders, in place of object. [""] is none, since ROS cannot write an empty list.
    objects: [""]
    # A calibration file for each of objects. None means their own.
    calibrations: [""]

    # These three may change while the node runs.
    # The share of frames that the bound may miss. 0 means the calibration's.
    alpha: 0.0
    # Seconds between order-2 bounds on ~/ellipsoid_refined. 0 is off.
    refine_period: 1.0
    # Also bound translation and rotation alone: smaller marginals, for three solves in place of one.
    split: false

    # The namespaces of several cameras, as in [left, right], each with its own image and camera_info. They give one answer.
    cameras: [""]
    # true for a topic like image_rect, which CameraInfo's P describes. Raw images go with K and D.
    rectified: false
    # true if rectified images' frame has the raw camera's axes: a pixel is then P(Rx, 1), and not ROS's P(x, 1).
    apply_r: false
    # true if the images are a crop, to accept a principal point far from their middle.
    cropped: false
    # raw, compressed, or auto: raw images where they are published, and compressed ones otherwise.
    image_transport: auto
    # Of the camera's subscriptions: auto (match the publishers), reliable or best_effort.
    reliability: auto
    # The detector's threads.
    threads: 1
    # ONNX Runtime's execution provider: cpu, cuda, tensorrt or openvino.
    provider: cpu
    # The object's TF frame. Empty means its name.
    child_frame: ""
    # true keeps poses whose probability is 0 out of ~/pose, ~/odometry, ~/detections and /tf, which cannot say so.
    promised_only: false
    # The TF frame of the outputs, such as odom. Empty means the image's.
    # The probability is 0 unless tf_error is set, or the calibration was made in this frame.
    target_frame: ""
    # Limits on TF's error in the camera's position, attitude and clock, as in [0.01, 0.25, 0.005]: metres, degrees and
    # seconds. The bound grows by them. [0, 0, 0] vouches for TF, and [""] states nothing.
    tf_error: [""]
    # Seconds from an image's arrival for which TF to target_frame is awaited.
    transform_timeout: 0.2
    # How often ~/state and ~/odometry are sent, in each second of the node's clock. 0 is off.
    state_rate: 30.0
    # Limits on the object's speed, acceleration and turn rate in the outputs' frame, as in [2, 4, 90]: m/s, m/s^2 and
    # degrees a second. The state then rests on these, and needs no labelled flights. [""] states nothing.
    limits: [""]
    # Take the node's clock, which times the state and diagnostics, from /clock. All else carries the image's stamp.
    use_sim_time: false
