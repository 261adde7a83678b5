find_package(Eigen3 3.4 REQUIRED NO_MODULE)

trackbench_module(recordings USES core detectors metrics sick
                  LINKS BZip2::BZip2 SQLite::SQLite3 ZLIB::ZLIB trackbench::GeographicLib trackbench::lz4 trackbench::zstd
                        $<BUILD_INTERFACE:Eigen3::Eigen>)
trackbench_embed(trackbench_recordings bundled_messages ${CMAKE_CURRENT_SOURCE_DIR}/messages)
