trackbench_module(metrics USES core)
