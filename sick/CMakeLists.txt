find_path(TRACKBENCH_ASIO_INCLUDE asio.hpp REQUIRED)

trackbench_module(sick USES core LINKS Threads::Threads ZLIB::ZLIB)
target_include_directories(trackbench_sick SYSTEM PRIVATE ${TRACKBENCH_ASIO_INCLUDE})
