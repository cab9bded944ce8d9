lastseen_library(formats
  SOURCES archive.cpp clip_manifest.cpp cloud_files.cpp csv.cpp diagnosis_text.cpp digest.cpp image_header.cpp
          json.cpp json_geometry.cpp limits.cpp
          manifest.cpp manifest_parts.cpp meshes/mesh_builder.cpp meshes/mesh_reader.cpp
          meshes/mesh_writer.cpp meshes/ply_reader.cpp meshes/prior_file.cpp
          onnx_graph.cpp resnet.cpp safetensors.cpp sweep_folder.cpp sweep_writer.cpp
          trajectory_files.cpp upload.cpp
  PUBLIC lastseen::core nlohmann_json::nlohmann_json
  PRIVATE LibArchive::LibArchive OpenSSL::Crypto external::protozero external::xxhash)

# Apart from the rest, because loading OpenCV's codecs takes longer than most commands do.
lastseen_library(pixel_formats
  SOURCES fast_png.cpp images.cpp known_upload.cpp pcd.cpp
  PUBLIC lastseen::formats
  PRIVATE external::deflate external::lzf external::opencv_codecs)
target_compile_options(lastseen_pixel_formats PRIVATE $<$<CONFIG:Release>:-O3 -fno-math-errno -fno-trapping-math>)
