#include "registry.hpp"

namespace trackbench {

std::vector<TrackerType> builtin_trackers() {
  using namespace trackers;
  std::vector types{gnn_type(),    ekf_imm_type(), particle_type(),   arx_type(), ultrasonic_pf_type(),
                    fusion_type(), legs_type(),    multiclass_type(), pmb_type()};
  for (TrackerType& type : types) type.uses_cameras = type.name == "multiclass";
  return types;
}

}  // namespace trackbench
