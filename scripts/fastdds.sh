# Source this, with the path of params/fastdds.xml as its argument, to use that profile unless the user has chosen
# a profile or transports.
if [ -z "${FASTRTPS_DEFAULT_PROFILES_FILE:-}${FASTDDS_DEFAULT_PROFILES_FILE:-}${FASTDDS_BUILTIN_TRANSPORTS:-}" ]; then
  # Fast DDS 3, which came with Kilted, renamed the variable.
  case ${ROS_DISTRO:-jazzy} in
    humble | iron | jazzy) export FASTRTPS_DEFAULT_PROFILES_FILE=$1 ;;
    *) export FASTDDS_DEFAULT_PROFILES_FILE=$1 ;;
  esac
fi
