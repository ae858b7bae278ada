<!-- ros2 launch slue replay.launch.xml plays the demo. It also takes every argument of camera.launch.xml. -->
<launch>
  <arg name="bag" default="$(find-pkg-share slue)/demo"/>
  <arg name="frame" default="camera" description="The outputs' frame, which RViz takes as fixed"/>

  <!-- The demo's car is the object only if no argument or parameter file names one. -->
  <set_env name="SLUE_OBJECT" value="$(find-pkg-share slue)/models/racecar"/>
  <include file="$(find-pkg-share slue)/launch/camera.launch.xml">
    <!-- The bag is played with its clock. -->
    <arg name="use_sim_time" value="true"/>
  </include>
  <node pkg="rviz2" exec="rviz2" args="-d $(find-pkg-share slue)/rviz/slue.rviz -f $(var frame)">
    <param name="use_sim_time" value="true"/>
  </node>
  <executable cmd="ros2 bag play $(var bag) --loop --clock" output="screen"/>
</launch>
