# docker build -t slue . && docker run --rm slue
#
# On Debian, ROS 2 Jazzy comes from wheels. For another ROS 2, name its image: --build-arg BASE=ros:humble
ARG BASE=debian:12
FROM ${BASE}

WORKDIR /opt/slue
# The system's packages come first, so that a change to SLUE does not install them again.
COPY scripts/debian.sh scripts/
COPY scripts/requirements/debian.txt scripts/requirements/
RUN xargs scripts/debian.sh ca-certificates <scripts/requirements/debian.txt && rm -rf /var/lib/apt/lists/*

COPY . .
RUN --mount=type=cache,target=/root/.cache --mount=type=cache,target=/root/go \
    scripts/entrypoint.sh make build && rm -rf build/toolchain

# ROS keeps its logs here, so any user can run the node.
ENV ROS_HOME=/tmp/ros
ENTRYPOINT ["/opt/slue/scripts/entrypoint.sh"]
CMD ["python", "-m", "rig.demo", "--picture", "/tmp/demo.png"]
