<?xml version="1.0" encoding="UTF-8"?>
<!--
  Fast DDS's default shared-memory segment is smaller than one 640x480 colour image, so best-effort subscribers
  lose frames. Name this file in FASTRTPS_DEFAULT_PROFILES_FILE (on Kilted, FASTDDS_DEFAULT_PROFILES_FILE) for both
  the camera driver and the node.

  It only adds a larger segment. A network transport here would be kept beside those that ROS and the user choose,
  and on Humble would defeat ROS_LOCALHOST_ONLY. slue_node leaves out a profile that is named "slue" if you have
  chosen transports or another profile, so rename it in a copy that you change.
-->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>images</transport_id>
      <type>SHM</type>
      <segment_size>33554432</segment_size>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="slue" is_default_profile="true">
    <rtps>
      <userTransports>
        <transport_id>images</transport_id>
      </userTransports>
    </rtps>
  </participant>
</profiles>
