find_package(nlohmann_json 3 REQUIRED)
find_path(TRACKBENCH_RANDOM123_INCLUDE Random123/philox.h REQUIRED)

trackbench_module(core LINKS JPEG::JPEG PNG::PNG tomlplusplus::tomlplusplus $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
target_include_directories(trackbench_core SYSTEM PRIVATE ${TRACKBENCH_RANDOM123_INCLUDE})
