find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_ROOT
                OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
nanobind_add_module(_native NB_SUPPRESS_WARNINGS NOMINSIZE ${sources})
trackbench_own_flags(_native)
trackbench_unite(_native ${sources})
target_include_directories(_native PRIVATE ${PROJECT_SOURCE_DIR}/harness/src)
target_link_libraries(_native PRIVATE trackbench_harness fmt::fmt)
target_link_options(_native PRIVATE LINKER:--exclude-libs,ALL)
install(TARGETS _native LIBRARY DESTINATION trackbench COMPONENT python EXCLUDE_FROM_ALL)
