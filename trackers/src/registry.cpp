#include "registry.hpp"

namespace trackbench {

std::vector<TrackerType> builtin_trackers() { return {trackers::gnn_type(), trackers::ekf_imm_type()}; }

}  // namespace trackbench
