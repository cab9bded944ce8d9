lastseen_library(client
  SOURCES client/child_daemon.cpp client/client.cpp client/command_line.cpp client/display.cpp client/send_sweep.cpp
  PUBLIC CLI11::CLI11 lastseen::formats
  PRIVATE CURL::libcurl)

lastseen_library(import
  SOURCES import/calibration.cpp import/conversion.cpp import/detection_csv.cpp import/detection_lines.cpp
          import/detection_rows.cpp import/examination.cpp import/image_frames.cpp import/lens.cpp import/leveling.cpp
          import/mesh_folder.cpp
          import/nav2_map.cpp import/own_sweep.cpp import/pcd_files.cpp import/recording.cpp import/redwood.cpp
          import/scannet.cpp import/seven_scenes.cpp import/strands.cpp import/text_files.cpp
          import/timestamps.cpp import/top_view.cpp import/trajectory.cpp import/tum.cpp
          import/clips/child_output.cpp import/clips/clip_writer.cpp import/clips/footage.cpp
          import/clips/image_sequence.cpp import/clips/kitti.cpp import/clips/kitti_calibration.cpp
          import/clips/kitti_labels.cpp import/clips/oxts.cpp import/clips/shot_poses.cpp import/clips/video.cpp
  PUBLIC external::yaml lastseen::change_detection lastseen::pixel_formats
  PRIVATE external::pugixml lastseen::shapes)
set_target_properties(lastseen_import PROPERTIES UNITY_BUILD_BATCH_SIZE 11)

lastseen_library(simulator
  SOURCES simulator/building.cpp simulator/footage.cpp simulator/patrol.cpp simulator/render.cpp simulator/scene.cpp
          simulator/desk.cpp simulator/desk_film.cpp simulator/shape_views.cpp simulator/traffic.cpp
  PUBLIC lastseen::import lastseen::shapes
  PRIVATE TBB::tbb)
target_compile_options(lastseen_simulator PRIVATE $<$<CONFIG:Release>:-O3>)

add_executable(lastseen cli/admin_commands.cpp cli/advice_commands.cpp cli/alert_commands.cpp
                        cli/clip_commands.cpp cli/correction_commands.cpp cli/export_commands.cpp cli/known_commands.cpp
                        cli/main.cpp
               cli/object_commands.cpp cli/search_commands.cpp cli/site_commands.cpp cli/sweep_commands.cpp)
target_link_libraries(lastseen PRIVATE lastseen::client)

# The subcommands that work on pixels. `lastseen` hands over to it, so that the others start at once.
add_executable(lastseen-data data/check_command.cpp data/clip_importer.cpp data/clip_parts.cpp
                             data/demo_command.cpp data/hub.cpp data/import_command.cpp
                             data/folder_commands.cpp data/main.cpp data/models_command.cpp data/poses_command.cpp
                             data/recording_arguments.cpp data/shapes_command.cpp data/simulate_command.cpp
                             data/sweep_sink.cpp data/tokens_command.cpp)
target_link_libraries(lastseen-data PRIVATE CURL::libcurl lastseen::client lastseen::engine lastseen::simulator)

add_executable(lastseen-bench bench/appearance_bench.cpp bench/boxes_bench.cpp bench/change_bench.cpp
                              bench/lifting_bench.cpp bench/load_bench.cpp bench/main.cpp bench/octree_detector.cpp
                              bench/odometry_bench.cpp bench/search_bench.cpp bench/tracker_bench.cpp
                              bench/landmarks_bench.cpp bench/shapes_bench.cpp bench/tracking_scores.cpp
                              bench/rooms/patrol.cpp bench/rooms/planting.cpp bench/rooms/recordings.cpp
                              bench/rooms/rooms_bench.cpp bench/rooms/score_fit.cpp bench/rooms/staging.cpp)
target_link_libraries(lastseen-bench PRIVATE external::pcl lastseen::client lastseen::engine lastseen::simulator
                      spdlog::spdlog TBB::tbb)
