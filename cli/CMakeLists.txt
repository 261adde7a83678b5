find_package(CLI11 2 REQUIRED)

# What a program that adds its own tracker links. Users know it as trackbench::trackbench and trackbench::harness.
trackbench_module(harness USES jobs LINKS $<BUILD_INTERFACE:CLI11::CLI11>)
target_compile_definitions(trackbench_harness PRIVATE TRACKBENCH_VERSION="${PROJECT_VERSION}")
set_target_properties(trackbench_harness PROPERTIES EXPORT_NAME trackbench)
add_library(trackbench::trackbench ALIAS trackbench_harness)

add_executable(trackbench app/main.cpp)
trackbench_own_flags(trackbench)
target_link_libraries(trackbench PRIVATE trackbench_harness)
install(TARGETS trackbench)
install(FILES app/completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME trackbench)
