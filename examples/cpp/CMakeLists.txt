cmake_minimum_required(VERSION 3.21)
project(my_bench LANGUAGES CXX)

# Builds trackbench too if TRACKBENCH_GIT is its URL, and otherwise uses the installed one.
if(TRACKBENCH_GIT)
  include(FetchContent)
  FetchContent_Declare(trackbench GIT_REPOSITORY ${TRACKBENCH_GIT} GIT_TAG main)
  FetchContent_MakeAvailable(trackbench)
else()
  find_package(trackbench REQUIRED)
endif()

add_executable(my_bench main.cpp)
target_link_libraries(my_bench PRIVATE trackbench::trackbench)

find_package(Catch2 QUIET)
if(TARGET Catch2::Catch2WithMain)
  enable_testing()
  add_executable(my_tests test.cpp)
  target_link_libraries(my_tests PRIVATE trackbench::trackbench Catch2::Catch2WithMain)
  add_test(NAME my_tests COMMAND my_tests)
endif()
