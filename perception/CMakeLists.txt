lastseen_library(perception
  SOURCES appearance/color_and_shape.cpp appearance/cutouts.cpp appearance/metric_learning.cpp describer.cpp
          labels/color_words.cpp labels/person.cpp labels/vocabulary.cpp networks/detector.cpp networks/detr.cpp
          networks/dinov2.cpp networks/onnx_network.cpp networks/siglip.cpp networks/transformer.cpp
          networks/word_pieces.cpp
  PUBLIC lastseen::core
  PRIVATE TBB::tbb external::blas external::opencv_dnn external::protozero)
# Eigen's solvers are slow to compile, and so build beside the rest.
set_source_files_properties(appearance/metric_learning.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_subdirectory(motion)
add_subdirectory(shapes)
