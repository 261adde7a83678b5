trackbench_module(metrics USES core LINKS Threads::Threads)
