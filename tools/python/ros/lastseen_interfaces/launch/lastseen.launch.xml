<launch>
  <arg name="depth" default="/camera/camera/aligned_depth_to_color/image_raw" description="By default a RealSense's."/>
  <arg name="color" default="/camera/camera/color/image_raw"/>
  <arg name="cut" default="stop" description="A sweep for each stop, or for each stay inside an outline."/>
  <arg name="robot" default="robot"/>
  <arg name="flags" default="" description="Any others of lastseen-ros."/>

  <executable cmd="lastseen-ros --depth $(var depth) --color $(var color) --by-$(var cut) --robot $(var robot) $(var flags)"
              output="screen" respawn="true" respawn_delay="5"/>
</launch>
