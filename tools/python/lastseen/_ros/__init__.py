"""What the bag importer and the live node share, and the node itself. Only `node` imports ROS."""
