<!-- ros2 launch slue camera.launch.xml object:=DIR image:=/camera/image_raw camera_info:=/camera/camera_info -->
<launch>
  <arg name="object" description="The object folder"/>
  <arg name="calibration" default="$(var object)/calibration.json"/>
  <arg name="image" default="image" description="The image topic; its /compressed is heard too"/>
  <arg name="camera_info" default="camera_info"/>
  <arg name="rectified" default="false" description="Whether the images are rectified"/>
  <arg name="params" default="$(find-pkg-share slue)/params/slue.yaml" description="The other parameters"/>
  <arg name="use_sim_time" default="false"/>

  <set_env name="FASTRTPS_DEFAULT_PROFILES_FILE"
           value="$(env FASTRTPS_DEFAULT_PROFILES_FILE $(find-pkg-share slue)/params/fastdds.xml)"/>
  <node pkg="slue" exec="slue_node" name="slue" output="screen">
    <param from="$(var params)"/>
    <param name="object" value="$(var object)"/>
    <param name="calibration" value="$(var calibration)"/>
    <param name="rectified" value="$(var rectified)"/>
    <param name="use_sim_time" value="$(var use_sim_time)"/>
    <remap from="image" to="$(var image)"/>
    <remap from="camera_info" to="$(var camera_info)"/>
  </node>
</launch>
