trackbench_module(detectors USES core LINKS trackbench::lbfgs trackbench::vl)
trackbench_embed(trackbench_detectors bundled_models ${CMAKE_CURRENT_SOURCE_DIR}/models)
