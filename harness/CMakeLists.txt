find_package(CLI11 2 REQUIRED)

trackbench_module(harness USES core sim sensors sick recordings detectors trackers metrics
                  LINKS pugixml::pugixml $<BUILD_INTERFACE:CLI11::CLI11>)
target_compile_definitions(trackbench_harness PRIVATE TRACKBENCH_VERSION="${PROJECT_VERSION}")
trackbench_embed(trackbench_harness bundled_scenarios ${PROJECT_SOURCE_DIR}/scenarios)
trackbench_embed(trackbench_harness bundled_page ${CMAKE_CURRENT_SOURCE_DIR}/page)
# What a program that adds its own tracker links.
set_target_properties(trackbench_harness PROPERTIES EXPORT_NAME trackbench)
add_library(trackbench::trackbench ALIAS trackbench_harness)

add_executable(trackbench app/main.cpp)
trackbench_own_flags(trackbench)
target_link_libraries(trackbench PRIVATE trackbench_harness)
install(TARGETS trackbench)
install(FILES app/completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME trackbench)
