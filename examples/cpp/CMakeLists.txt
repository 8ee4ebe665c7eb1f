cmake_minimum_required(VERSION 3.16)
project(mean_tension LANGUAGES CXX)

find_package(tensio REQUIRED)
add_executable(mean_tension mean_tension.cpp)
target_link_libraries(mean_tension PRIVATE tensio::client)
