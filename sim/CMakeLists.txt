trackbench_module(sim USES core LINKS box2d::box2d pugixml::pugixml)
