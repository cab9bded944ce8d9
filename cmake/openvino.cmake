# Makes the target external::openvino. No supported system has OpenVINO as a package, so it is taken from the wheel that
# its makers publish, which holds the C++ headers and libraries too. No Python is needed, and nothing of its telemetry.
set(LASTSEEN_OPENVINO_WHEEL "" CACHE FILEPATH "A copy of OpenVINO's wheel, for building without a network")

set(openvino_version 2026.2.1)
set(openvino_abi 2621)
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  set(wheel_folder 6d/09/6e5c9485e70bef82a43cd9499539dd671f49c850f4dbcb21fcbadf3f22cc)
  set(wheel_platform manylinux_2_28_x86_64)
  set(wheel_sha256 3a7f4ec8ed2a7ae4069a96ded7f9ff9b7a97230e411141db8b68669ba43c0bde)
elseif(CMAKE_SYSTEM_PROCESSOR STREQUAL "aarch64")
  set(wheel_folder 74/e3/4c8c164cf98f7db7c3131d55ee31e5d59aff685a7c77bcfc03661ea601e4)
  set(wheel_platform manylinux_2_35_aarch64)
  set(wheel_sha256 8d839065ba0b1098cdcce7049d0f1c4fb97f422e6450b9aea63f1aedea1a2154)
else()
  message(FATAL_ERROR "lastseen needs OpenVINO, which is published for x86_64 and aarch64, not ${CMAKE_SYSTEM_PROCESSOR}")
endif()

set(openvino_folder ${PROJECT_BINARY_DIR}/openvino-${openvino_version})
if(NOT EXISTS ${openvino_folder}/unpacked)
  set(wheel ${LASTSEEN_OPENVINO_WHEEL})
  set(wheel_name openvino-${openvino_version}-21919-cp311-cp311-${wheel_platform}.whl)
  set(wheel_url https://files.pythonhosted.org/packages/${wheel_folder}/${wheel_name})
  if(NOT wheel)
    set(wheel ${PROJECT_BINARY_DIR}/${wheel_name})
    file(DOWNLOAD ${wheel_url} ${wheel} INACTIVITY_TIMEOUT 120 STATUS outcome)
  endif()
  file(SHA256 ${wheel} found_sha256)
  if(NOT found_sha256 STREQUAL wheel_sha256)
    message(FATAL_ERROR "${wheel} is not the whole of ${wheel_url} (${outcome}). Try again, or download it elsewhere "
                        "and give its path with -DLASTSEEN_OPENVINO_WHEEL=")
  endif()
  # Without its copy of TBB: a process can hold only one, and the system's has all that OpenVINO calls.
  file(ARCHIVE_EXTRACT INPUT ${wheel} DESTINATION ${openvino_folder}
       PATTERNS openvino/include */licenses */libopenvino.so.* */libopenvino_*_cpu_plugin.so
                */libopenvino_ir_frontend.so.* */libopenvino_onnx_frontend.so.*)
  file(TOUCH ${openvino_folder}/unpacked)
endif()

add_library(external::openvino INTERFACE IMPORTED)
target_include_directories(external::openvino INTERFACE ${openvino_folder}/openvino/include)
target_link_libraries(external::openvino INTERFACE ${openvino_folder}/openvino/libs/libopenvino.so.${openvino_abi})
