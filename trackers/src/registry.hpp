#pragma once

#include "trackbench/trackers/tracker.hpp"

namespace trackbench::trackers {

TrackerType gnn_type();
TrackerType ekf_imm_type();
TrackerType particle_type();
TrackerType arx_type();
TrackerType ultrasonic_pf_type();
TrackerType fusion_type();
TrackerType legs_type();

}  // namespace trackbench::trackers
