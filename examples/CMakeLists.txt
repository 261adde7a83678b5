# Builds the examples with trackbench's own warnings. To start a project of your own, copy cpp/.
add_executable(example_cpp cpp/main.cpp)
trackbench_own_flags(example_cpp)
target_link_libraries(example_cpp PRIVATE trackbench::trackbench)

add_library(example_cpp_test OBJECT cpp/test.cpp)
trackbench_own_flags(example_cpp_test)
target_link_libraries(example_cpp_test PRIVATE trackbench::trackbench)
