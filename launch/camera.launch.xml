<!-- ros2 launch slue camera.launch.xml object:=DIR image:=/camera/image_raw camera_info:=/camera/camera_info -->
<launch>
  <!-- The group keeps these defaults from a launch file that includes this one. -->
  <group>
    <arg name="image" default="image" description="The raw image topic; its /compressed is heard if it is not published"/>
    <arg name="camera_info" default="camera_info"/>
    <arg name="depth" default="depth" description="The raw depth topic; its /compressedDepth is heard if it is not published"/>
    <arg name="depth_info" default="depth_info"/>
    <arg name="params" default="$(find-pkg-share slue)/params/slue.yaml" description="The parameter file"/>

    <!-- Each of these sets its parameter only if it is given, and then wins over the file. -->
    <arg name="object" default="" description="The object folder"/>
    <arg name="objects" default="" description="Several object folders, as [first,second]"/>
    <arg name="calibration" default="" description="The calibration file"/>
    <arg name="rectified" default="" description="Whether the images are rectified"/>
    <arg name="target_frame" default="" description="The TF frame of the outputs"/>
    <arg name="tf_error" default="" description="Limits on TF's error, as [metres,degrees,seconds]"/>
    <arg name="state_rate" default="" description="How often the state is sent, in Hz"/>
    <arg name="limits" default="" description="Limits on the object's motion, as [speed,acceleration,turn]"/>
    <arg name="use_sim_time" default="" description="Whether the node's clock is /clock"/>

    <node pkg="slue" exec="slue_node" name="slue" output="screen"
          args="--override object:=$(var object)
                --override objects:=$(var objects)
                --override calibration:=$(var calibration)
                --override rectified:=$(var rectified)
                --override target_frame:=$(var target_frame)
                --override tf_error:=$(var tf_error)
                --override state_rate:=$(var state_rate)
                --override limits:=$(var limits)
                --override use_sim_time:=$(var use_sim_time)">
      <!-- For this node alone: others keep their own transports. -->
      <env name="FASTRTPS_DEFAULT_PROFILES_FILE"
           value="$(env FASTRTPS_DEFAULT_PROFILES_FILE $(find-pkg-share slue)/params/fastdds.xml)"/>
      <param from="$(var params)"/>
      <remap from="image" to="$(var image)"/>
      <remap from="camera_info" to="$(var camera_info)"/>
      <remap from="depth" to="$(var depth)"/>
      <remap from="depth_info" to="$(var depth_info)"/>
    </node>
  </group>
</launch>
