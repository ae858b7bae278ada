"""What is known of an object before anything is rendered: its mesh, keypoints, symmetry and views."""
