# Defines trackbench::trackbench, and a target for each module such as trackbench::metrics.
include(${CMAKE_CURRENT_LIST_DIR}/Dependencies.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/Targets.cmake)
