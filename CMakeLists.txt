cmake_minimum_required(VERSION 3.16)
project(slue)

option(SLUE_MESSAGES_ONLY "Build only slue/msg and slue/srv, for machines that just listen: needs no Go, OpenCV or ONNX Runtime" OFF)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(std_msgs REQUIRED)

set(interfaces
  msg/NamedPoint.msg msg/NamedPoints.msg msg/PoseEllipsoid.msg msg/PoseEllipsoidArray.msg msg/State.msg
  srv/Locate.srv srv/LocateWithin.srv)
list(TRANSFORM interfaces PREPEND "${CMAKE_CURRENT_SOURCE_DIR}/msgs:")
rosidl_generate_interfaces(slue ${interfaces} DEPENDENCIES builtin_interfaces geometry_msgs std_msgs)

if(NOT SLUE_MESSAGES_ONLY)
  set(out "${CMAKE_CURRENT_BINARY_DIR}/go")
  add_custom_target(programs ALL
    COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/scripts/onnxruntime.sh" "${out}/lib"
    COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/scripts/programs.sh" "${out}/bin"
    VERBATIM)
  # lib/slue is where ros2 run and launch look; bin puts slue on PATH.
  install(PROGRAMS "${out}/bin/slue" "${out}/bin/slue_node" DESTINATION lib/slue)
  install(DIRECTORY "${out}/lib/" DESTINATION lib/slue)
  # Made in place, since --symlink-install refuses a link that dangles in the build folder.
  install(CODE [[
    set(bin "$ENV{DESTDIR}${CMAKE_INSTALL_PREFIX}/bin")
    file(MAKE_DIRECTORY "${bin}")
    foreach(program slue slue_node)
      file(CREATE_LINK "../lib/slue/${program}" "${bin}/${program}" SYMBOLIC)
    endforeach()
  ]])
  install(DIRECTORY launch models params rviz bags/demo DESTINATION share/slue)
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
