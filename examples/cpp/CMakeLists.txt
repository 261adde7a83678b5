cmake_minimum_required(VERSION 3.21)
project(my_bench LANGUAGES CXX)

find_package(trackbench REQUIRED)

add_executable(my_bench main.cpp)
target_link_libraries(my_bench PRIVATE trackbench::trackbench)
