lastseen_library(formats
  SOURCES *.cpp bytes/*.cpp clouds/cloud_files.cpp images/image_header.cpp meshes/*.cpp networks/*.cpp text/*.cpp
          uploads/*manifest*.cpp uploads/sweep_*.cpp uploads/upload.cpp
  PUBLIC lastseen::core nlohmann_json::nlohmann_json
  PRIVATE LibArchive::LibArchive OpenSSL::Crypto external::protozero external::xxhash external::zlib)

# Apart from the rest, because loading OpenCV's codecs takes longer than most commands do.
lastseen_library(pixel_formats
  SOURCES clouds/pcd.cpp images/fast_png.cpp images/images.cpp uploads/known_upload.cpp
  PUBLIC lastseen::formats
  PRIVATE external::deflate external::lzf external::opencv_codecs)
target_compile_options(lastseen_pixel_formats PRIVATE $<$<CONFIG:Release>:-O3 -fno-math-errno -fno-trapping-math>)
