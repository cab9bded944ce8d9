"""`lastseen-ros`, the live ROS 2 node. Only `node` imports ROS."""
