find_package(Boost 1.74 REQUIRED)
find_package(CLI11 REQUIRED)
find_package(CURL REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)  # 3.4 or later; asking for that would refuse Eigen 5.
find_package(LibArchive REQUIRED)
find_package(OpenSSL 3 REQUIRED)
find_package(SQLite3 3.37 REQUIRED)
find_package(TBB REQUIRED)
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json 3.10 REQUIRED)
find_package(spdlog REQUIRED)

# import_libraries(name HEADER file [SUFFIXES dirs...] [LIBRARIES names...]) makes the target external::name.
# The package files of OpenCV and PCL demand every module, with Qt and VTK; this finds only what we link.
function(import_libraries name)
  cmake_parse_arguments(ARG "" "HEADER" "SUFFIXES;LIBRARIES" ${ARGN})
  find_path(${name}_INCLUDE_DIR ${ARG_HEADER} PATH_SUFFIXES ${ARG_SUFFIXES} REQUIRED)
  add_library(external::${name} INTERFACE IMPORTED)
  target_include_directories(external::${name} INTERFACE ${${name}_INCLUDE_DIR})
  foreach(library IN LISTS ARG_LIBRARIES)
    find_library(${library}_LIBRARY ${library} REQUIRED)
    target_link_libraries(external::${name} INTERFACE ${${library}_LIBRARY})
  endforeach()
endfunction()

import_libraries(cctz HEADER cctz/time_zone.h LIBRARIES cctz)
import_libraries(cereal HEADER cereal/cereal.hpp)
import_libraries(ceres HEADER ceres/ceres.h LIBRARIES ceres glog)
# From glog 0.7 on, its headers need what its package file would define.
target_compile_definitions(external::ceres INTERFACE GLOG_USE_GLOG_EXPORT)
import_libraries(deflate HEADER libdeflate.h LIBRARIES deflate)
import_libraries(zlib HEADER zlib.h LIBRARIES z)
import_libraries(lzf HEADER lzf.h SUFFIXES liblzf LIBRARIES lzf)
import_libraries(mimalloc HEADER mimalloc.h SUFFIXES mimalloc-2.0 mimalloc-2.1 LIBRARIES mimalloc)
import_libraries(opencv_codecs HEADER opencv2/imgcodecs.hpp SUFFIXES opencv4 LIBRARIES opencv_core opencv_imgcodecs opencv_imgproc)
import_libraries(opencv_dnn HEADER opencv2/dnn.hpp SUFFIXES opencv4 LIBRARIES opencv_core opencv_dnn opencv_imgproc)
import_libraries(opencv_features HEADER opencv2/features2d.hpp SUFFIXES opencv4
                 LIBRARIES opencv_core opencv_features2d opencv_imgproc)
import_libraries(opencv_motion HEADER opencv2/video/tracking.hpp SUFFIXES opencv4
                 LIBRARIES opencv_core opencv_calib3d opencv_features2d opencv_imgproc opencv_video)
import_libraries(pcl HEADER pcl/point_cloud.h SUFFIXES pcl-1.15 pcl-1.14 pcl-1.13 pcl-1.12
                 LIBRARIES pcl_common pcl_kdtree pcl_octree pcl_sample_consensus)
import_libraries(protozero HEADER protozero/pbf_writer.hpp)
import_libraries(pugixml HEADER pugixml.hpp LIBRARIES pugixml)
import_libraries(toml HEADER toml.hpp)
import_libraries(utf8proc HEADER utf8proc.h LIBRARIES utf8proc)
import_libraries(xxhash HEADER xxhash.h LIBRARIES xxhash)
import_libraries(yaml HEADER yaml-cpp/yaml.h LIBRARIES yaml-cpp)

include(${CMAKE_CURRENT_LIST_DIR}/openvino.cmake)
