# Each folder may include only those above it in this list.
lastseen_library(change_detection
  SOURCES options.cpp
          depth/cloud_tools.cpp depth/image_source.cpp depth/self_mask.cpp depth/view.cpp depth/visibility.cpp
          registration/alignment.cpp registration/color_matching.cpp registration/correlative_search.cpp
          registration/joint_icp.cpp registration/light.cpp registration/noise_estimation.cpp
          registration/pose_graph.cpp registration/scan.cpp registration/surfels.cpp
          segmentation/differencing.cpp segmentation/pointing.cpp segmentation/region_growing.cpp
          segmentation/segment.cpp segmentation/separation.cpp segmentation/specimens.cpp
          scoring/evidence.cpp scoring/flicker.cpp scoring/picture_difference.cpp scoring/score.cpp
          memory/key_frames.cpp memory/stay.cpp
          checks/diagnosis.cpp checks/displacement.cpp checks/downsampled_frame.cpp checks/mistakes.cpp
          detector.cpp
  PUBLIC lastseen::core
  PRIVATE TBB::tbb external::opencv_features external::pcl)
target_compile_options(lastseen_change_detection PRIVATE $<$<CONFIG:Release>:-O3 -fno-math-errno -fno-trapping-math>)
set_target_properties(lastseen_change_detection PROPERTIES UNITY_BUILD_BATCH_SIZE 16)
