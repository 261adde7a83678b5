trackbench_module(recordings USES core LINKS BZip2::BZip2 ZLIB::ZLIB trackbench::lz4)
