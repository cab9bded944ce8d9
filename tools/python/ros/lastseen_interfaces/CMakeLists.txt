cmake_minimum_required(VERSION 3.8)
project(lastseen_interfaces)

find_package(ament_cmake REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME} srv/FinishSweep.srv srv/StartSweep.srv srv/Where.srv DEPENDENCIES geometry_msgs)
install(DIRECTORY launch config DESTINATION share/${PROJECT_NAME})
ament_export_dependencies(rosidl_default_runtime)
ament_package()
