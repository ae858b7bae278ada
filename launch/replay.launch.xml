<!-- ros2 launch slue replay.launch.xml plays the demo. It also takes every argument of camera.launch.xml. -->
<launch>
  <arg name="bag" default="$(find-pkg-share slue)/demo"/>
  <arg name="object" default="$(find-pkg-share slue)/models/racecar"/>
  <arg name="frame" default="camera" description="The images' frame, which RViz takes as fixed"/>

  <include file="$(find-pkg-share slue)/launch/camera.launch.xml">
    <arg name="object" value="$(var object)"/>
    <arg name="use_sim_time" value="true"/>
  </include>
  <node pkg="rviz2" exec="rviz2" args="-d $(find-pkg-share slue)/rviz/slue.rviz -f $(var frame)">
    <param name="use_sim_time" value="true"/>
  </node>
  <executable cmd="ros2 bag play $(var bag) --loop --clock" output="screen"/>
</launch>
