// Version 3 of Catch2 links its own main.
#if !__has_include(<catch2/catch_test_macros.hpp>)
#define CATCH_CONFIG_MAIN
#include "support/catch.hpp"
#endif
