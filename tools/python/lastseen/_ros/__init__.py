"""What the bag importer and the live node share: from ROS messages to posed frames and visits."""
