find_package(Eigen3 3.4 REQUIRED NO_MODULE)

trackbench_module(detectors USES core LINKS trackbench::lbfgs trackbench::vl $<BUILD_INTERFACE:Eigen3::Eigen>)
trackbench_embed(trackbench_detectors bundled_models ${CMAKE_CURRENT_SOURCE_DIR}/models)
