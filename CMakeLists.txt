cmake_minimum_required(VERSION 3.21)
project(trackbench VERSION 0.1.0 LANGUAGES CXX DESCRIPTION "Simulator and benchmark for multi-object trackers")

option(TRACKBENCH_STRICT "Treat warnings in trackbench's own code as errors" OFF)
option(TRACKBENCH_TESTS "Build the tests and benchmarks" OFF)
option(TRACKBENCH_UNITY "Compile the sources of each folder as one unit" ON)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/Module.cmake)

add_subdirectory(core)
add_subdirectory(sim)
add_subdirectory(sensors)
add_subdirectory(metrics)
add_subdirectory(detectors)
add_subdirectory(trackers)
add_subdirectory(sick)
add_subdirectory(recordings)
add_subdirectory(harness)

if(TRACKBENCH_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

if(PROJECT_IS_TOP_LEVEL)
  include(cmake/Package.cmake)
endif()

include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/trackbench)
write_basic_package_version_file(trackbench-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT trackbench NAMESPACE trackbench:: FILE Targets.cmake DESTINATION ${package_folder})
install(FILES cmake/trackbench-config.cmake cmake/Dependencies.cmake ${PROJECT_BINARY_DIR}/trackbench-config-version.cmake
        DESTINATION ${package_folder})
