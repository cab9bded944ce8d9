cmake_minimum_required(VERSION 3.22)
project(released CXX)
find_package(lastseen 0.1 REQUIRED COMPONENTS tracker)
add_executable(released program.cpp)
target_link_libraries(released PRIVATE lastseen::change_detection lastseen::core lastseen::motion lastseen::perception
                      lastseen::shapes lastseen::tracker)
